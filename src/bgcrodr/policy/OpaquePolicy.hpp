#pragma once

#include "bgcrodr/policy/SolveLog.hpp"

namespace bgcrodr::detail {

/// Decides what a preconditioner is taken to cost if we cannot count its entries, and whether the
/// preconditioned vectors are kept. Costs are in products with the matrix.
class OpaquePolicy {
 public:
  /// The user's figure, or what the slowest solve so far suggests, or a solve in hand of so many
  /// steps.
  double cost(const Options& options, double steps = 0) const;
  /// After a solve that has converged.
  void noteSolve(const SolveLog& solve);

  /// For a right preconditioner that runs its own apply. Keeping the vectors saves its apply at the
  /// end of a solve and for each recycled vector, and lets it vary. It doubles the workspace.
  bool keepsVectors(const CostModel& costs, int width) const {
    return varies_ || costs.firstOperatorShare(width) >= kCostly;
  }
  /// A preconditioner that has been allowed to vary must be tested before it is no longer.
  bool needsTest() const { return hasKeptVectors_ && !isTested_; }
  void noteKeptVectors() { hasKeptVectors_ = true; }
  void noteTest(bool varies) {
    isTested_ = true;
    varies_ = varies;
  }

  template <class Visit>
  void forEachLearnt(Visit visit) {
    visit("most steps", mostSteps_);
    visit("preconditioner varies", varies_);
  }

 private:
  double mostSteps_ = 0;
  bool varies_ = false;
  bool hasKeptVectors_ = false;
  bool isTested_ = false;
};

}  // namespace bgcrodr::detail
