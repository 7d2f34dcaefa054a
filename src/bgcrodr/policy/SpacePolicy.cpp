#include "bgcrodr/policy/SpacePolicy.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {
namespace {

// Cosines between A u and what A U = C D predicts. Below the first, a space can double the steps,
// as that of a transposed convection does. Below the second it needs updates, which gain a quarter
// in topology optimization.
constexpr double kMisaligned = 0.5;
constexpr double kWellAligned = 0.85;
// A misaligned space is still of use if the operator shrinks it this much, relative to its norm. In
// a driven cavity, dropping the others saves applies.
constexpr double kStillShrunk = 0.04;
// The adjoint has other eigenvectors, and those of the old operator can triple its steps, although
// it shrinks them as much. An operator counts as the adjoint if it is this much nearer to it.
constexpr double kNearerToAdjoint = 0.5;
// A space is like any other vectors if its image has grown by this factor, and is now above this
// share of the operator's norm.
constexpr double kGrownImage = 4;
constexpr double kTypicalStretch = 0.25;
// A larger error in A U = C D shows a change of the operator, however ill-conditioned that is.
constexpr double kMostErrorOfUnchanged = 1.6e-3;
// A vector whose image must be computed again is handed on per so many applies of the solve.
constexpr int kAppliesPerVector = 5;
// A space is mature after so many groups. One Krylov space finds a single vector of a multiple
// eigenvalue, and on a Laplacian a space that then skips updates saves no steps.
constexpr double kMatureAge = 2;
// A mature space is updated in one of so many cycles, as long as each reduces the residual this
// much.
constexpr int kUpdatePeriod = 4;
constexpr double kHealthyCycle = 0.5;
// Solves scatter by nearly this share of their work, so only savings beyond it count.
constexpr double kScatter = 0.1;
// A solve that gains fewer digits tells nothing about the work per digit.
constexpr double kTellingDigits = 2;

}  // namespace

void SpacePolicy::beginSolve(bool hasSpace, bool isOperatorUnchanged) {
  hasTurnedFlexible_ = false;
  if (!isOperatorUnchanged) return;
  operatorChanges_ = false;
  if (hasSpace) solve_.explain("recycle space kept as it is: the operator has not changed");
}

bool SpacePolicy::showsAdjoint(const Probe& probe) {
  return probe.adjointDistance < kNearerToAdjoint && probe.alignment < kWellAligned;
}

bool SpacePolicy::showsJump(const Probe& probe) { return std::abs(probe.alignment) < kMisaligned; }

// The solution is sought along M U, and a small change of M can turn those directions far from the
// ones that the matrix shrinks. The old directions Z stay good, and their images need no M. Keeping
// them adds up to a fifth to a step, so it waits until a space has been spoilt.
bool SpacePolicy::needsPreconditionedVectors(const Probe& probe) const {
  return std::abs(probe.alignment) < kWellAligned && !showsAdjoint(probe) && !solve_.options.frozen;
}

void SpacePolicy::noteTurnedFlexible() {
  keepsZ_ = hasTurnedFlexible_ = true;
  solve_.explain("flexible from here on: a new preconditioner has spoilt the recycle space");
}

// A space helps while the operator maps it much as before, or still shrinks it. It is stale too if
// it has become like any other vectors, and not by a change of scale. A user who sets k loses it
// only then.
SpaceFate SpacePolicy::fateAfter(const Probe& probe) {
  const Options& options = solve_.options;
  const double alignment = std::abs(probe.alignment);
  const bool isTypical =
      probe.growth >= kGrownImage && probe.stretch >= kTypicalStretch && alignment < kWellAligned;
  const bool isMisaligned =
      !options.numRecycled && probe.stretch > kStillShrunk && showsJump(probe);
  const bool isAdjoint = !options.numRecycled && showsAdjoint(probe);
  const bool mayDrop = !options.frozen && options.selection != Selection::HarmonicLargest;
  if (!(alignment >= kWellAligned)) age_ = std::min(age_, kMatureAge - 1);
  operatorChanges_ = !(probe.error <= std::min(probe.roundingError, kMostErrorOfUnchanged));
  if (!operatorChanges_) {
    solve_.explain("recycle space kept as it is: the operator has not changed");
    return SpaceFate::Keep;
  }
  const bool isStale = mayDrop && (isTypical || isMisaligned || isAdjoint);
  solve_.explain(isStale ? "recycle space dropped: the operator has changed too much"
                         : "recycle space rebuilt: the operator has changed");
  return isStale ? SpaceFate::Drop : SpaceFate::Rebuild;
}

// An update costs as much as several steps, and changes little in a mature space that works well.
// So such a space skips updates, unless it can still grow, or this update is for the next operator.
RestartPlan SpacePolicy::planRestart(const CycleEnd& end, bool isLight) {
  const bool goesOn = end.pause == Pause::CycleFull;
  const bool isLast = !goesOn && end.pause != Pause::Refine;
  int kept = std::min(isLast ? vectorsToHandOn(end) : end.capacity, affordableVectors(end, isLast));
  if (end.recycled == 0 && isLight) kept = 0;
  if (kept == 0 || kept > end.recycled || (!goesOn && operatorChanges_)) return {kept, true};
  const bool maySkip =
      age_ >= kMatureAge && !solve_.options.numRecycled && end.ratio <= kHealthyCycle;
  skippedUpdates_ = maySkip ? (skippedUpdates_ + 1) % kUpdatePeriod : 0;
  return {kept, skippedUpdates_ == 0};
}

// Beside a cheap operator a large space costs more than it saves, and most of all in a solve that
// may yet be short. So it fills as the solve goes on. Inherited vectors are always kept.
int SpacePolicy::affordableVectors(const CycleEnd& end, bool isLast) const {
  if (solve_.options.numRecycled || solve_.costs.firstOperatorShare(solve_.width) >= kCostly)
    return end.capacity;
  double vectors = std::ceil(shareKept(solve_.width) * end.capacity);
  if (!isLast) vectors = std::min(vectors, static_cast<double>(end.applies) / kAppliesPerVector);
  return std::max(static_cast<int>(vectors), solve_.inherited - 1);
}

// With a new operator each vector costs an apply, which an easy solve cannot win back.
int SpacePolicy::vectorsToHandOn(const CycleEnd& end) const {
  if (solve_.options.numRecycled || solve_.options.operatorUnchanged) return end.capacity;
  if (solve_.inherited == 0 && std::max(solve_.longestGroup, end.steps) < kLeastStepsToRecycle)
    return 0;
  if (solve_.columnsLeft > 0) return end.capacity;
  if (isTurnedOff()) return 0;
  if (!operatorChanges_) return end.capacity;
  return static_cast<int>(std::min<std::int64_t>(end.capacity, end.applies / kAppliesPerVector));
}

// After a failure the space may hold a null vector. A user who sets k and stops solves early means
// to go on with it.
bool SpacePolicy::staysAfterGroup(Reason reason, bool hasSpace) {
  age_ = hasSpace ? age_ + 1 : 0;
  if (reason == Reason::IterationLimit) return solve_.options.numRecycled.has_value();
  return reason != Reason::Stagnation && reason != Reason::LossOfAccuracy &&
         reason != Reason::OldPreconditioner;
}

bool SpacePolicy::staysAfterSolve(PreconditionerAge preconditioner) {
  if (solve_.options.numRecycled || solve_.options.frozen) return true;
  book(preconditioner);
  ledger_.endSolve(solve_.work);
  if (!ledger_.isResting()) return true;
  solve_.explain("no recycle space next time: the last one did not pay");
  keepsZ_ = false;
  return false;
}

// Without the space, each digit would have cost what it did in the last solve that had none. Both
// are counted in full precision. A young space only has to break even. An old preconditioner takes
// the blame for any loss, and one that is presumed old for that of a young space. A space that has
// lacked its Z is not judged.
void SpacePolicy::book(PreconditionerAge preconditioner) {
  if (solve_.digits < kTellingDigits) return;
  const double work = solve_.work + solve_.savedByFloat;
  if (solve_.inherited == 0) coldWork_ = work / solve_.digits;
  const double cold = coldWork_ * solve_.digits;
  if (solve_.inherited == 0 || cold == 0 || hasTurnedFlexible_) return;
  const double gain = (1 - kScatter) * cold - work;
  const bool hasLost = age_ > kMatureAge ? preconditioner != PreconditionerAge::Old
                                         : preconditioner == PreconditionerAge::New && work > cold;
  if (gain > 0 || hasLost) ledger_.save(gain);
}

}  // namespace bgcrodr::detail
