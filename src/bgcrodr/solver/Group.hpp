#pragma once

#include <optional>
#include <vector>

#include "bgcrodr/solver/Cycle.hpp"
#include "bgcrodr/solver/Guess.hpp"
#include "bgcrodr/solver/Judge.hpp"
#include "bgcrodr/solver/Solution.hpp"
#include "bgcrodr/solver/Storage.hpp"
#include "bgcrodr/solver/Targets.hpp"

namespace bgcrodr::detail {

/// Up to L right-hand sides that share a Krylov space: their iterates, residuals, cycle and counts.
/// It carries out single moves and measures them; which move comes next is up to SequenceSolver.
template <class Scalar>
class Group {
 public:
  /// For these columns of the system, with one tolerance each. See Solution for the rest.
  Group(Storage<Scalar>& storage, const Capacity& capacity, const Options& options,
        const CostModel& costs, const std::vector<int>& columns, std::vector<double> tolerances,
        WorkingCopies<Scalar>* copies, bool usesViews);

  /// Finds the residual of X, and the targets. Like most moves it throws NonFiniteValue.
  void begin();
  /// The same for the Judge's next round, and then improves X from earlier solutions.
  void beginRound(GuessPolicy& policy, double lastSteps);
  /// Begins again from the user's guess, without aids.
  void goBack();

  /// Puts the preconditioned residuals in the update block, where a cycle starts from.
  void loadResiduals();
  /// With a block of this width, once the recycle space is ready.
  void startCycle(int width);
  void step();
  /// See Cycle. Returns false if the operator is singular on the search space.
  bool restart(bool goesOn, const Strategy<Scalar>* strategy, int kept);
  /// Computes the true residual while the cycle is still open. Returns whether it misses the
  /// targets and the cycle can go on, now with lower thresholds.
  bool missesTargets();
  /// Adds the cycles' update to X, and computes its true residual.
  void commit();
  /// Keeps the steps that were made before an operator failed, if their residual can be computed.
  void salvage();
  void abandonCycle() { isInCycle_ = false; }
  /// Leaves the best iterates in X. If they are `solved`, they join the history.
  void endCycles(bool solved);
  /// After that: the group's outcome, or nothing if another round is due.
  std::optional<Outcome> judge(const Outcome& outcome);
  /// Raises the targets to the rounding errors of the last true residual, if that would meet them.
  void allowForRounding();

  /// What the policies are told.
  FullCycle fullCycle() const;
  Restarted restarted();
  Shortfall shortfall(Pause pause);
  /// The same after a second computation of the residual, which tells an inexact operator.
  Shortfall remeasure(Pause pause);
  GroupEnd summary(Reason reason) const;
  AttemptEnd attemptEnd(Reason reason) const;
  Headway headway() const;
  /// A forecast, at the end of a full cycle.
  double stepsAhead() const;
  /// The same in the midst of one.
  double stepsAheadSoFar() const;

  /// The open columns of X become the best iterates, whatever their residuals.
  void keepIterates();
  /// Takes the thresholds that the next cycle aims at from the last `restarted`.
  void aim() { updateThresholds(distortion_); }
  /// Adds the work of so many steps of this width, each against so many vectors.
  void countSteps(double steps, int width, double vectors);
  void countCycles(int cycles) { cycles_ += cycles; }
  /// The steps and cycles so far, the present one included, no longer count towards the limits.
  void forgiveSteps() {
    forgivenSteps_ = iterations_;
    cycles_ = -1;
  }

  /// Without `isAccepted`, only residuals of 0 will do.
  bool isSolved(bool isAccepted) const;
  /// See Targets::wantStepAfter.
  bool owesStep() const { return owesStep_; }
  bool estimatesPass() const { return !owesStep_ && targets_.areSuggestedBy(cycle_.estimates()); }
  bool needsRefinement() const {
    return !owesStep_ && workspace_.columns.isSingle() &&
           targets_.areExhaustedBy(cycle_.estimates());
  }

  Cycle<Scalar>& cycle() { return cycle_; }
  const Cycle<Scalar>& cycle() const { return cycle_; }
  Solution<Scalar>& solution() { return solution_; }
  Targets& targets() { return targets_; }
  const Targets& targets() const { return targets_; }
  const std::optional<Guess<Scalar>>& guess() const { return guess_; }
  /// At the end: the targets in the plain norm, and the residuals of X in it.
  const Targets& plainTargets() const {
    return judge_->hasBegun() ? judge_->plainTargets() : targets_;
  }
  const std::vector<double>& plainNorms() const {
    return judge_->hasBegun() ? judge_->plainNorms() : solution_.bestNorms();
  }
  /// Of the cycle, as near to the plain norm as is known.
  std::vector<double> plainEstimates() const;
  std::string describeNorm() const { return judge_->describeNorm(); }
  /// Of the matrix, outside the cycles.
  std::int64_t applies() const { return solution_.applies() + guessApplies_; }
  /// Per column, relative estimates from the start on.
  const std::vector<std::vector<double>>& history() const { return history_; }
  Scaling scaling() const {
    return options_.scaling(workspace_.staging.has(OperatorRole::LeftPreconditioner));
  }
  int size() const { return static_cast<int>(tolerances_.size()); }
  int width() const { return width_; }
  int iterations() const { return iterations_; }
  int countedSteps() const { return iterations_ - forgivenSteps_; }
  /// Narrow steps count by their share of the width.
  double fullSteps() const { return fullSteps_; }
  int cycles() const { return cycles_; }
  bool isInCycle() const { return isInCycle_; }

 private:
  template <class Work>
  void count(Work workIn);
  void aimFrom(const std::vector<double>& norms);
  void setScales();
  void returnToUsersGuess();
  double lateLogGain() const;
  double forecast(int steps) const;
  void updateThresholds(const std::vector<double>& distortion);
  void steerByThresholds();
  void recordHistory(const std::vector<double>& norms);

  Workspace<Scalar>& workspace_;
  const Recycler<Scalar>& recycler_;
  EarlierSolutions<Scalar>* earlier_;
  const Options& options_;
  const CostModel& costs_;
  const std::vector<double> tolerances_;
  Solution<Scalar> solution_;
  Cycle<Scalar> cycle_;
  std::unique_ptr<Judge<Scalar>> judge_;
  std::optional<Guess<Scalar>> guess_;
  Targets targets_;
  Residuals residuals_;
  Aids aids_;
  std::vector<std::vector<double>> history_;
  std::vector<double> distances_;   ///< To the thresholds, over this cycle's steps.
  std::vector<double> distortion_;  ///< True norms over sketched ones, at the last restart.
  std::vector<double> start_;       ///< The residual norms from which the cycles began.
  std::vector<double> bestBefore_;  ///< Those of the best iterates when the last cycle started from
                                    ///< a true residual.
  double fullSteps_ = 0;
  double checkedAt_ = 0;  ///< The full-width steps at the last true residual.
  double columnSteps_ = 0;
  double work_ = 0;
  double savedByFloat_ = 0;
  double digits_ = 0;  ///< That the cycles of all rounds have gained.
  std::int64_t guessApplies_ = 0;
  int width_ = 0;
  int iterations_ = 0;
  int forgivenSteps_ = 0;
  int cycles_ = 0;
  bool isInCycle_ = false;
  bool owesStep_ = false;
  bool hasUpdatedX_ = false;  ///< With this cycle's correction, before the cycle was closed.
};

}  // namespace bgcrodr::detail
