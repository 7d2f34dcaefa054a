// The controller's rules for the recycle space.
#include <algorithm>
#include <cmath>

#include "bgcrodr/policy/Controller.hpp"
#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {

// The one test for a stale space. A space helps while the operator maps it much as before, or still
// shrinks it. It is stale too if it has become like any other vectors, and not by a change of
// scale; a user who sets k loses it only then.
SpaceFate Controller::plan(const Probe& probe) {
  const double alignment = std::abs(probe.alignment);
  const double stretched = 1 / (kClearGain * kClearGain);
  const bool isTypical =
      probe.growth >= stretched && probe.stretch >= 1 / stretched && alignment < kWellAligned;
  const bool isMisaligned =
      !options_.numRecycled && probe.stretch > kShrunk && alignment < kMisaligned;
  const bool mayDrop = !options_.frozen && options_.selection != Selection::HarmonicLargest;
  if (!(alignment >= kWellAligned)) memory_.spaceAge = std::min(memory_.spaceAge, kMatureAge - 1);
  memory_.operatorChanges = !(probe.error <= std::min(probe.roundingError, kShrunk * kShrunk));
  if (!memory_.operatorChanges) {
    explain("recycle space kept as it is: the operator has not changed");
    return SpaceFate::Keep;
  }
  const bool isStale = mayDrop && (isTypical || isMisaligned);
  explain(isStale ? "recycle space dropped: the operator has changed too much"
                  : "recycle space rebuilt: the operator has changed");
  return isStale ? SpaceFate::Drop : SpaceFate::Rebuild;
}

void Controller::plan(const SpaceReady& space) {
  if (tally_.inherited < 0) tally_.inherited = space.recycled;
  if (space.recycled == 0) memory_.spaceAge = 0;
}

// An update costs as much as several steps, and changes little in a mature space that works well.
// One with capacity to spare takes what it can get, and the last update of a group is for the next
// operator.
RestartPlan Controller::plan(const CycleEnd& end) {
  ++memory_.cycles;
  const bool goesOn = end.pause == Pause::CycleFull;
  const bool isLast = !goesOn && end.pause != Pause::Refine;
  int kept = std::min(isLast ? handedOn(end) : end.capacity, affordable(end, isLast));
  if (end.recycled == 0 && isLight(end.steps + end.stepsAhead)) kept = 0;
  if (kept == 0 || kept > end.recycled || (!goesOn && memory_.operatorChanges)) return {kept, true};
  skippedUpdates_ =
      memory_.spaceAge >= kMatureAge && !options_.numRecycled && end.ratio <= kClearGain
          ? (skippedUpdates_ + 1) % kUpdatePeriod
          : 0;
  return {kept, skippedUpdates_ == 0};
}

// Beside a cheap operator a large space costs more than it saves, and most of all in a solve that
// may yet be short. So it fills as the solve goes on. What was inherited has its place.
int Controller::affordable(const CycleEnd& end, bool isLast) const {
  if (options_.numRecycled || costs_.firstOperatorShare(width_) >= kCostly) return end.capacity;
  double vectors = std::ceil(shareKept(width_) * end.capacity);
  if (!isLast) vectors = std::min(vectors, static_cast<double>(end.applies) / kAppliesPerVector);
  return std::max(static_cast<int>(vectors), tally_.inherited - 1);
}

// With a new operator each vector costs an apply, which an easy solve cannot win back.
int Controller::handedOn(const CycleEnd& end) const {
  if (options_.numRecycled || options_.operatorUnchanged) return end.capacity;
  if (tally_.inherited == 0 && std::max(tally_.longestGroup, end.steps) < kShortSolve) return 0;
  if (tally_.columnsLeft > 0) return end.capacity;
  if (memory_.space.left > 1) return 0;
  if (!memory_.operatorChanges) return end.capacity;
  return static_cast<int>(std::min<std::int64_t>(end.capacity, end.applies / kAppliesPerVector));
}

// Holds the work per digit with an inherited space against that of the last solve without one.
// A loss counts as two failures, and a space that was not yet mature may draw. Under two digits
// tell nothing.
bool Controller::spaceHasPaid() {
  memory_.space.pass();
  if (tally_.digits < 2) return true;
  const double work = tally_.work / tally_.digits;
  if (tally_.inherited == 0) {
    memory_.coldWork = work;
  } else if (memory_.coldWork > 0 && (memory_.spaceAge > kMatureAge || work > memory_.coldWork)) {
    memory_.space.judge(work < kScatter * memory_.coldWork);
    if (work > memory_.coldWork) memory_.space.judge(false);
  }
  return !memory_.space.isOn();
}

}  // namespace bgcrodr::detail
