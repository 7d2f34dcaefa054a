#include "bgcrodr/policy/Controller.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>

namespace bgcrodr::detail {

// Checkpoints hold these names, so none may change.
template <class Visit>
void Controller::forEachLearnt(Visit visit) {
  visit("systems", systems_);
  visit("last steps", lastSteps_);
  visit("removes null vectors", removesNullVectors_);
  sizes.forEachLearnt(visit);
  space.forEachLearnt(visit);
  guess.forEachLearnt(visit);
  precision.forEachLearnt(visit);
  opaque.forEachLearnt(visit);
}

Controller::Controller(const Learnt& learnt) {
  forEachLearnt([&](const char* name, auto& field) {
    const auto found = learnt.find(name);
    if (found != learnt.end() && std::isfinite(found->second) && found->second >= 0)
      field = static_cast<std::decay_t<decltype(field)>>(found->second);
  });
  sizes.checkLearnt();
}

Controller::Learnt Controller::learnt() {
  Learnt numbers;
  forEachLearnt([&](const char* name, double value) { numbers[name] = value; });
  return numbers;
}

void Controller::beginSolve(const SolveStart& start) {
  solve_ = {start.options, start.costs, start.columns, start.width, start.rows, start.columns};
  if (systems_ == 0 && !start.hasSpace && start.options.sequenceName.empty())
    solve_.explain(
        "nothing to recycle: the sequence starts here; keep the manager, or set \"Sequence Name\"");
  space.beginSolve(start.hasSpace, start.isUnchanged);
  sizes.beginSolve();
  guess.beginSolve();
  if (start.costs.firstOperatorShare(start.width) >= kDominant)
    solve_.explain("few applies before cheap steps: the operator dominates, or is taken to");
}

void Controller::beginGroup(int columns) {
  solve_.columnsLeft -= columns;
  blamed_.reset();
  attempts_ = 0;
  beginAttempt();
}

void Controller::beginAttempt() {
  recovery = Recovery(solve_.options, lastSteps_);
  sizes.beginAttempt();
  ++attempts_;
}

// The search and its attempts double the cost of a failure. Where they have not helped several
// groups in a row, the sequence is likely hopeless, and they are only repeated now and then.
bool Controller::looksForNullVectors(Reason reason) const {
  constexpr int kFailuresOfHopeless = 2;
  constexpr int kRetryPeriod = 16;
  return recovery.suspectsNullVectors(reason) &&
         (failedGroups_ < kFailuresOfHopeless || failedGroups_ % kRetryPeriod == 0);
}

void Controller::beginAttemptRemoving(bool removes) {
  removesNullVectors_ = removes;
  beginAttempt();
}

void Controller::beginCycle(int recycled) {
  if (solve_.inherited < 0) solve_.inherited = recycled;
  if (recycled == 0) space.noteCycleWithoutSpace();
}

std::vector<Sizes> Controller::sizesAfter(const FullCycle& cycle) {
  precision.noteFullCycle(cycle);
  // A long solve shows a preconditioner to be weaker, and so cheaper, than was assumed. The
  // forecasts of the first cycles are gloomy.
  const CostModel likely =
      solve_.costs.assuming(opaque.cost(solve_.options, cycle.steps + cycle.stepsAhead / 2));
  FullCycle revised = cycle;
  revised.operatorShare *= likely.apply(solve_.width) / solve_.costs.apply(solve_.width);
  return sizes.sizesAfter(revised);
}

void Controller::noteGrowth(const Growth& growth) {
  sizes.noteGrowth(growth.sizes);
  recovery.resetStagnationWindow(growth.steps, growth.norms);
}

RestartPlan Controller::planRestart(const CycleEnd& end) {
  sizes.countCycle();
  return space.planRestart(end, sizes.isLight(end.steps + end.stepsAhead));
}

// A matrix in float is the first suspect, so nothing else is changed along with it.
Remedy Controller::remedyFor(const Shortfall& shortfall) {
  if (!precision.blamesMatrix(shortfall)) return noted(recovery.remedyFor(shortfall));
  recovery.resetStagnationWindow(shortfall.steps, shortfall.norms);
  Remedy remedy;
  remedy.exactMatrix = remedy.rebuilds = true;
  return noted(remedy);
}

// The one way back: from the user's guess, in full precision, and with nothing from earlier solves.
std::optional<Remedy> Controller::secondAttemptAfter(const AttemptEnd& end) {
  if (blamed_ || !recovery.blamesAids(end)) return std::nullopt;
  blamed_ = end.aids;
  beginAttempt();
  solve_.explain("started again from the given guess: the first attempt went wrong");
  Remedy plain;
  plain.dropsSpace = plain.exactMatrix = plain.ownPreconditioner = true;
  plain.fullPrecision = end.aids.precision || end.aids.copy;
  plain.exactProducts = end.isSketched;
  return noted(plain);
}

Remedy Controller::noted(Remedy remedy) {
  if (remedy.exactProducts)
    solve_.explain("exact inner products from here on: the sketch may be at fault");
  if (remedy.exactMatrix) precision.noteExactMatrix();
  if (remedy.fullPrecision && precision.noteFailure()) space.noteFullPrecision();
  return remedy;
}

bool Controller::endGroup(const GroupEnd& end) {
  solve_.longestGroup = std::max(solve_.longestGroup, end.steps);
  solve_.columnSteps += end.columnSteps;
  solve_.digits += end.digits;
  solve_.work += end.work;
  solve_.speedUp = std::max(solve_.speedUp, end.speedUp);
  const bool isSolved = end.reason == Reason::Converged;
  failedGroups_ = isSolved ? 0 : failedGroups_ + 1;
  if (blamed_ && blamed_->start) {
    // An inexact operator confirms no residual, so each later guess would risk a second attempt.
    guess.noteMisled((isSolved && !recovery.hasMetTrouble()) || recovery.hasMetInexactOperator());
  } else if (isSolved) {
    guess.noteSuccess();
  }
  precision.noteGroup(end);
  return space.staysAfterGroup(end.reason, end.hasSpace);
}

bool Controller::endSolve(const SolveEnd& end) {
  ++systems_;
  copies.noteSolve(end);
  renewal.endSolve(end.reason == Reason::Converged);
  if (end.reason != Reason::Converged) return true;
  lastSteps_ = solve_.longestGroup;
  // Later solves compare their work with this one's, so it is counted by the costs that they will
  // assume.
  if (attempts_ == 1) opaque.noteSolve(solve_);
  const CostModel revised = solve_.costs.assuming(opaque.cost(solve_.options));
  solve_.work -= solve_.columnSteps / solve_.width *
                 (solve_.costs.apply(solve_.width) - revised.apply(solve_.width));
  guess.judgeSolve();
  const bool keepsSpace = space.staysAfterSolve();
  if (sizes.chooseNextSizes()) precision.noteLightCycles();
  return keepsSpace;
}

}  // namespace bgcrodr::detail
