#pragma once

#include <vector>

#include "bgcrodr/policy/Policy.hpp"
#include "bgcrodr/recycle/EarlierSolutions.hpp"
#include "bgcrodr/solver/Solution.hpp"
#include "bgcrodr/solver/Targets.hpp"

namespace bgcrodr::detail {

/// X <- X + D y for one group, with y minimizing the true residual over earlier solutions, and the
/// group's own entry among them. No preconditioner is applied.
template <class Scalar>
class Guess {
 public:
  /// Both calls do nothing if `earlier` is null.
  Guess(EarlierSolutions<Scalar>* earlier, Solution<Scalar>& solution, Policy& policy,
        const Options& options)
      : earlier_(earlier), solution_(solution), policy_(policy), options_(options) {}

  /// Takes the norms of the residuals that are in the staging block, and leaves others there that
  /// are no larger.
  std::vector<double> improve(const std::vector<double>& norms, const Targets& targets);
  /// After the group has converged, with its last residuals in the staging block.
  void record(const std::vector<double>& norms);

  /// Whether X has been changed.
  bool hasMoved() const { return hasMoved_; }
  /// Drops a history that has moved X, and records nothing of this group.
  void forget();

  std::int64_t applies() const { return applies_; }

 private:
  using Fit = typename EarlierSolutions<Scalar>::Fit;

  void drawOnHistory(const Targets& targets);
  GuessCost costOf(int applies) const;
  void renewImages();
  bool take(const Fit& fit);
  void trust(const Fit& fit);
  int count() const { return static_cast<int>(initial_.size()); }

  EarlierSolutions<Scalar>* earlier_;
  Solution<Scalar>& solution_;
  Policy& policy_;
  const Options& options_;
  std::vector<double> initial_;
  std::vector<double> start_;  ///< After the guess.
  Matrix<Scalar> coefficients_;
  std::int64_t applies_ = 0;
  bool hasMoved_ = false;
};

}  // namespace bgcrodr::detail
