#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "bgcrodr/policy/Outcome.hpp"
#include "bgcrodr/policy/Policy.hpp"
#include "bgcrodr/policy/Progress.hpp"
#include "bgcrodr/policy/Recovery.hpp"
#include "bgcrodr/recycle/Recycler.hpp"
#include "bgcrodr/solver/Cycle.hpp"
#include "bgcrodr/solver/Guess.hpp"
#include "bgcrodr/solver/Sizing.hpp"
#include "bgcrodr/solver/Solution.hpp"
#include "bgcrodr/solver/Targets.hpp"

namespace bgcrodr::detail {

/// Runs cycles on one group of right-hand sides until the true residual decides.
template <class Scalar>
class GroupSolver {
 public:
  /// What outlives the group. `earlier` may be null.
  struct Sequence {
    Workspace<Scalar>& workspace;
    Recycler<Scalar>& recycler;
    EarlierSolutions<Scalar>* earlier;
    Policy& policy;
    const Capacity& capacity;
  };

  GroupSolver(const Sequence& sequence, Solution<Scalar>& solution, Options options,
              std::vector<double> tolerances);

  Outcome solve();

  /// Computes the residual of X and leaves it at that.
  void measureOnly();

  /// Finds the residual of X and the targets; see Solution::begin. Throws NonFiniteValue.
  void begin(bool mayTrust);
  /// Starts a cycle from the last true residual.
  void startCycle();
  void step();
  /// Ends the cycle and adds its update to X.
  void commitCycle();

  const Cycle<Scalar>& cycle() const { return cycle_; }
  const Targets& targets() const { return targets_; }
  const std::vector<double>& tolerances() const { return tolerances_; }
  int width() const { return width_; }
  int iterations() const { return iterations_; }
  /// By the guess, beyond its residuals.
  std::int64_t guessApplies() const { return guess_.applies(); }
  bool isInCycle() const { return inCycle_; }
  int cycles() const { return cycles_; }
  bool isAtLimit() const { return iterations_ >= options_.maxIterations; }
  bool needsRefinement() const {
    return workspace_.columns.isSingle() && targets_.areExhaustedBy(cycle_.estimates());
  }
  /// Per column, relative estimates from the start on.
  const std::vector<std::vector<double>>& history() const { return history_; }

 private:
  Outcome improve();
  Outcome guarded(const std::function<Outcome()>& attempt);
  void beginFromMemory();
  Outcome solvePlainly();
  void goBack();
  Pause makeSteps();
  Pause runCycles();
  bool isLight() const;
  double stepsAhead() const;
  bool lengthenCycle();
  bool restart(Pause pause);
  int handedOn();
  void prepareSpace();
  void conclude(Outcome& outcome);
  std::optional<Pause> review();
  void commit();
  void salvage();
  std::optional<Outcome> reconsider(Pause pause, const std::vector<double>& bestBefore);
  std::optional<Outcome> limitReached(Pause pause) const;
  bool findsNoise();
  void keepIterates(const std::vector<int>& columns);
  Shortfall observe(Pause pause, const std::vector<double>& bestBefore) const;
  void apply(const Remedy& remedy);
  void dropSpace();
  bool wantsSingle() const;
  void updateThresholds(const std::vector<double>& distortion);
  void recordHistory(const std::vector<double>& norms);
  int wantedWidth() const;
  Scaling scaling() const {
    return options_.scaling(workspace_.staging.has(Factor::LeftPreconditioner));
  }
  int size() const { return static_cast<int>(tolerances_.size()); }

  Workspace<Scalar>& workspace_;
  Recycler<Scalar>& recycler_;
  Policy& policy_;
  Solution<Scalar>& solution_;
  Monitor& monitor_;
  const Options options_;
  const std::vector<double> tolerances_;

  Cycle<Scalar> cycle_;
  Guess<Scalar> guess_;
  Sizing<Scalar> sizing_;
  Targets targets_;
  Progress progress_;
  Recovery recovery_;
  Residuals residuals_;
  std::vector<std::vector<double>> history_;
  std::vector<double> distances_;  ///< To the thresholds, over this cycle's steps.
  std::vector<double> start_;      ///< The residual norms from which the cycles began.
  double fullSteps_ = 0;
  double checkedAt_ = 0;  ///< The full-width steps at the last true residual.
  int width_ = 0;
  int iterations_ = 0;
  int cycles_ = 0;
  bool inCycle_ = false;
  bool isStartUnchecked_ = false;  ///< The residual of the user's guess is the problem's word.
};

}  // namespace bgcrodr::detail
