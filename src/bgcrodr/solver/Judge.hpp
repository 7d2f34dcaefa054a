#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "bgcrodr/policy/Events.hpp"
#include "bgcrodr/solver/Solution.hpp"
#include "bgcrodr/solver/Targets.hpp"

namespace bgcrodr::detail {

/// Has the verdict on a group. A column is solved if its plain residual meets the target, and a
/// further test shows that the plain norm was blind to no field. Cycles can aim at one norm only.
/// So a group is solved in *rounds*: the judge picks a norm and targets in it, the cycles reach
/// them, and the judge examines the result. Most groups take one round, in the plain norm.
template <class Scalar>
class Judge {
 public:
  /// Carries the sequence's vectors over to another norm. It overwrites the staging block.
  using ChangeNorm = std::function<void(Norm<Scalar>)>;

  Judge(Staging<Scalar>& staging, Solution<Scalar>& solution, ChangeNorm changeNorm)
      : staging_(staging), solution_(solution), changeNorm_(std::move(changeNorm)) {}
  Judge(const Judge&) = delete;
  Judge& operator=(const Judge&) = delete;
  virtual ~Judge() = default;

  /// Before the group's first residual.
  virtual void prepare() {}
  /// Takes the plain targets, with the residuals of the user's guess in the staging block.
  void begin(const Targets& plain);
  bool hasBegun() const { return plain_.has_value(); }

  /// Takes the `norms` of the plain residuals of X, which are in the staging block, and turns both
  /// into those of the round's norm. Returns its targets. Columns that it does not suit rest.
  Targets beginRound(std::vector<double>& norms);
  /// With the best iterates in X and the `targets` as the round left them. Returns the group's
  /// outcome, or nothing if another round is due.
  std::optional<Outcome> endRound(const Outcome& outcome, const Targets& targets);

  const Targets& plainTargets() const { return *plain_; }
  /// Of the residuals of X, after `endRound`.
  const std::vector<double>& plainNorms() const { return norms_; }
  /// About how much larger a plain norm is than that of the round.
  double plainOverWorking() const { return plainOverWorking_; }
  /// What the report says of a norm that is not the plain one.
  virtual std::string describeNorm() const = 0;

 protected:
  struct Column {
    bool isOpen = true;
    bool isActive = false;  ///< In the last round.
    int rounds = 0;
    bool hasMetNorm = false;  ///< It has had a round in the present norm.
  };

  /// Reads the residuals of the user's guess.
  virtual void takeScales() {}
  /// May call `changeNorm`. Returns the open columns that the norm then suits; at least one.
  virtual std::vector<int> chooseNorm() = 0;
  /// In the round's norm, in which the column's residual now has this `norm`.
  struct Aim {
    double target = 0;  ///< At which the column is likely to pass all tests.
    double rhsNorm = 0;
  };
  virtual Aim aimOf(int column, double norm) = 0;
  /// Whether there is anything to examine beyond the plain norm. It may `loseResiduals`.
  virtual bool seesMore() = 0;
  /// Per column, what is unsolved; empty if nothing is. It may `loseResiduals`.
  virtual std::vector<std::string> examine() = 0;
  /// Whether a column that has failed in this norm might be solved in another.
  virtual bool deservesAnotherNorm(int column) const = 0;

  void changeNorm(Norm<Scalar> norm);
  /// Puts the plain residuals of X in the staging block, unless they are there.
  void holdResiduals();
  void loseResiduals() { holdsResiduals_ = false; }
  /// Also leaves them in the back of the staging block.
  std::vector<double> measureRounding();
  int size() const { return static_cast<int>(columns_.size()); }
  std::vector<int> openColumns() const;

  Staging<Scalar>& staging_;
  Solution<Scalar>& solution_;
  std::vector<Column> columns_;
  double plainOverWorking_ = 1;

 private:
  std::optional<Outcome> settle(const Outcome& outcome);
  std::vector<char> plainMisses();
  void fallBack();

  ChangeNorm changeNorm_;
  std::optional<Targets> plain_;
  std::vector<double> norms_;
  std::optional<Outcome> failure_;  ///< Of the first column that was given up.
  /// The iterates of a failure in the plain norm, while another norm is tried.
  std::unique_ptr<Vectors<Scalar>> fallback_;
  std::vector<double> fallbackNorms_;
  bool holdsResiduals_ = false;
};

}  // namespace bgcrodr::detail
