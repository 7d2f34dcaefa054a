#pragma once

#include <optional>
#include <vector>

#include "bgcrodr/policy/GuessPolicy.hpp"
#include "bgcrodr/recycle/EarlierSolutions.hpp"
#include "bgcrodr/solver/Solution.hpp"
#include "bgcrodr/solver/Targets.hpp"

namespace bgcrodr::detail {

/// Whether a guess has left any residual larger than it was, beyond rounding.
bool hasDoneHarm(const std::vector<double>& before, const std::vector<double>& after);

/// X <- X + D y for one group, with y minimizing the true residual over earlier solutions, and the
/// group's own entry among them. No preconditioner is applied.
template <class Scalar>
class Guess {
 public:
  /// `earlier` may be null. `lastSteps` are those of the last solve.
  Guess(EarlierSolutions<Scalar>* earlier, Solution<Scalar>& solution, GuessPolicy& policy,
        bool hasMatrixChanged, double lastSteps)
      : earlier_(earlier),
        solution_(solution),
        policy_(policy),
        plan_(policy.planGroup(
            earlier != nullptr
                ? HistoryState{earlier->size(), earlier->capacity(), hasMatrixChanged}
                : HistoryState(),
            lastSteps)) {}

  /// The norms of the residuals of the user's guess. They may be those that the system has brought
  /// along, unless they `setTheScale`.
  std::vector<double> firstResiduals(bool setTheScale);
  /// Whether they are, so that they must not decide anything.
  bool isUnchecked() const { return isUnchecked_; }
  /// Whether the residuals after `improve` rest on such norms, or on the images under an earlier
  /// matrix.
  bool hasTrusted() const { return hasTrusted_; }
  /// The norms of `firstResiduals`, computed here.
  std::vector<double> checkedResiduals();
  void noteChecked() { isUnchecked_ = false; }

  /// Takes the norms of the residuals that are in the staging block, and leaves others there that
  /// are no larger.
  std::vector<double> improve(const std::vector<double>& norms, const Targets& targets);
  /// After the group has converged, with its last residuals in the staging block.
  void record(const std::vector<double>& norms);
  /// Tells the policy how the group has gone.
  void report() { policy_.noteGroup(plan_.draws, effect_, hasTrusted_); }
  /// Drops a history that has moved X, and records nothing of this group.
  void forget();

  /// Nothing unless X has been changed.
  const std::optional<GuessEffect>& effect() const { return effect_; }
  /// The directions that it drew on.
  int directions() const { return directions_; }
  /// Beyond those for residuals.
  std::int64_t applies() const { return applies_; }

 private:
  using Fit = typename EarlierSolutions<Scalar>::Fit;

  void drawOnHistory(const Targets& targets);
  double workOf(int applies) const { return policy_.workOf(earlier_->size(), count(), applies); }
  bool take(const Fit& fit, const Targets& targets);
  void trust(const Fit& fit);
  int count() const { return static_cast<int>(initial_.size()); }

  EarlierSolutions<Scalar>* earlier_;
  Solution<Scalar>& solution_;
  GuessPolicy& policy_;
  GuessPlan plan_;
  bool isUnchecked_ = false;
  bool hasTrusted_ = false;
  std::vector<double> initial_;
  std::vector<double> start_;  ///< After the guess.
  Matrix<Scalar> coefficients_;
  std::optional<GuessEffect> effect_;
  int directions_ = 0;
  std::int64_t applies_ = 0;
};

}  // namespace bgcrodr::detail
