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
  attempts.forEachLearnt(visit);
  sizes.forEachLearnt(visit);
  space.forEachLearnt(visit);
  guess.forEachLearnt(visit);
  precision.forEachLearnt(visit);
  opaque.forEachLearnt(visit);
}

Controller::Controller(const Learnt& learnt) {
  forEachLearnt([&](const std::string& name, auto& field) {
    const auto found = learnt.find(name);
    if (found != learnt.end() && std::isfinite(found->second) && found->second >= 0)
      field = static_cast<std::decay_t<decltype(field)>>(found->second);
  });
  sizes.checkLearnt();
}

Controller::Learnt Controller::learnt() {
  Learnt numbers;
  forEachLearnt([&](const std::string& name, double value) { numbers[name] = value; });
  return numbers;
}

void Controller::beginSolve(const SolveStart& start) {
  solve_ = {start.options, start.costs, start.columns, start.width, start.rows, start.columns};
  if (systems_ == 0 && !start.hasSpace && start.options.sequenceName.empty())
    solve_.explain(
        "nothing to recycle: the sequence starts here; keep the manager, or set \"Sequence Name\"");
  space.beginSolve(start.hasSpace, start.isUnchanged);
  sizes.beginSolve();
  if (start.costs.firstOperatorShare(start.width) >= kDominant)
    solve_.explain("few applies before cheap steps: the operator dominates, or is taken to");
}

void Controller::beginGroup(int columns) {
  solve_.columnsLeft -= columns;
  attempts.beginGroup(solve_.options);
  beginAttempt();
}

void Controller::beginAttempt() {
  recovery = Recovery(solve_.options, lastSteps_);
  sizes.beginAttempt();
}

void Controller::beginRound() {
  recovery = Recovery(solve_.options, lastSteps_);
  attempts.beginRound();
}

void Controller::beginCycle(int recycled) {
  if (solve_.inherited < 0) solve_.inherited = recycled;
  if (recycled == 0) space.noteCycleWithoutSpace();
}

SpaceFate Controller::fateAfter(const Probe& probe) {
  guess.noteAdjoint(SpacePolicy::showsAdjoint(probe));
  if (SpacePolicy::showsJump(probe)) renewal.noteJump();
  return space.fateAfter(probe);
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
  recovery.progress.measureAfresh(growth.steps, growth.norms);
}

RestartPlan Controller::planRestart(const CycleEnd& end) {
  sizes.countCycle();
  return space.planRestart(end, sizes.isLight(end.steps + end.stepsAhead));
}

Remedy Controller::remedyFor(const Shortfall& shortfall) {
  return noted(recovery.remedyFor(shortfall), shortfall.work);
}

// Every retry drops the recycle space. The one without aids also goes back to full precision.
Remedy Controller::beginRetry(Retry retry, const AttemptEnd& end) {
  attempts.begin(retry);
  beginAttempt();
  Remedy remedy;
  remedy.dropsSpace = true;
  remedy.rebuilds = retry != Retry::WithoutAids;
  if (retry != Retry::WithoutAids) return remedy;
  solve_.explain("started again from the given guess: the first attempt went wrong");
  guess.noteMisled(end.aids, end.work);
  remedy.ownPreconditioner = true;
  remedy.fullPrecision = end.aids.precision || end.aids.copy;
  remedy.exactProducts = end.isSketched;
  return noted(remedy, end.work);
}

// Books a remedy that comes after so much work.
Remedy Controller::noted(Remedy remedy, double work) {
  if (remedy.exactProducts)
    solve_.explain("exact inner products from here on: the sketch may be at fault");
  if (remedy.fullPrecision) precision.noteFailure(work);
  return remedy;
}

bool Controller::endGroup(const GroupEnd& end) {
  solve_.longestGroup = std::max(solve_.longestGroup, end.steps);
  solve_.columnSteps += end.columnSteps;
  solve_.digits += end.digits;
  solve_.work += end.work;
  solve_.speedUp = std::max(solve_.speedUp, end.speedUp);
  solve_.savedByFloat += end.savedByFloat;
  if (recovery.diagnosis().isInexact) guess.noteInexactOperator(end.work);
  attempts.endGroup(end.reason == Reason::Converged);
  precision.noteGroup(end);
  return space.staysAfterGroup(end.reason, end.hasSpace);
}

// Later solves compare their work with this one's, so it is counted by the costs that they will
// assume.
void Controller::reviseWork() {
  if (!attempts.hasRetried()) opaque.noteSolve(solve_);
  const CostModel revised = solve_.costs.assuming(opaque.cost(solve_.options));
  solve_.work -= solve_.columnSteps / solve_.width *
                 (solve_.costs.apply(solve_.width) - revised.apply(solve_.width));
}

bool Controller::endSolve(const SolveEnd& end) {
  ++systems_;
  const bool hasConverged = end.reason == Reason::Converged;
  copies.endSolve(end);
  precision.endSolve();
  renewal.endSolve(hasConverged);
  if (hasConverged) reviseWork();
  guess.endSolve(hasConverged);
  if (!hasConverged) return true;
  lastSteps_ = solve_.longestGroup;
  const bool keepsSpace = space.staysAfterSolve(renewal.preconditionerAge());
  if (sizes.chooseNextSizes()) precision.noteLightCycles();
  return keepsSpace;
}

}  // namespace bgcrodr::detail
