#include "bgcrodr/policy/Recycling.hpp"

#include <algorithm>
#include <cmath>

namespace bgcrodr::detail {

bool wantsEnlargement(const Options& options, const Experience& experience) {
  if (!options.isHybrid()) return !options.adaptiveBlockSize;
  return experience.cycles < options.enlargedCycles || experience.systems < options.enlargedSystems;
}

// A space helps while the operator maps it much as before, or still shrinks it. One that does
// neither can double the steps, as that of a convective operator's transpose does.
SpaceFate judgeSpace(const Probe& probe) {
  constexpr double kNegligible = 1e-3;
  constexpr double kAligned = 0.5;
  constexpr double kShrunk = 0.04;
  if (probe.error <= std::min(probe.roundingError, kNegligible)) return SpaceFate::Keep;
  return std::abs(probe.alignment) < kAligned && probe.stretch > kShrunk ? SpaceFate::Drop
                                                                         : SpaceFate::Rebuild;
}

const char* describe(SpaceFate fate) {
  constexpr const char* kReasons[] = {"recycle space kept as it is: the operator has not changed",
                                      "recycle space rebuilt: the operator has changed",
                                      "recycle space dropped: the operator has changed too much"};
  return kReasons[static_cast<int>(fate)];
}

int Payback::handedOn(const Options& options, const Tally& tally, std::int64_t applies,
                      int capacity) const {
  // With a new operator each vector costs an apply, which an easy solve cannot win back.
  constexpr std::int64_t kAppliesPerVector = 5;
  if (options.numRecycled || options.operatorUnchanged) return capacity;
  if (tally.inherited == 0 && isShort(tally.longestGroup)) return 0;
  if (tally.columnsLeft > 0) return capacity;
  if (backoff.left > 1) return 0;
  return operatorChanges
             ? static_cast<int>(std::min<std::int64_t>(capacity, applies / kAppliesPerVector))
             : capacity;
}

bool Payback::endSolve(const Tally& tally) {
  constexpr double kTellingDigits = 2;
  constexpr double kClearSaving = 0.9;  // Neighbouring solves differ by that much anyway.
  backoff.pass();
  if (tally.digits < kTellingDigits) return true;
  const double work = tally.work / tally.digits;
  if (tally.inherited == 0) {
    coldWork = work;
  } else if (coldWork > 0) {
    work < kClearSaving* coldWork ? backoff.succeed() : backoff.fail();
  }
  return !backoff.isResting();
}

bool dropsSpaceAfter(Reason reason, const Options& options) {
  if (reason == Reason::IterationLimit) return !options.numRecycled;
  return reason == Reason::Stagnation || reason == Reason::LossOfAccuracy;
}

bool haveGrown(const std::vector<double>& before, const std::vector<double>& now) {
  constexpr double kGrowth = 4;
  return std::equal(now.begin(), now.end(), before.begin(), [](double later, double earlier) {
    return earlier != 0 && later >= kGrowth * earlier;
  });
}

bool areTypical(const std::vector<double>& now, double typicalStretch) {
  constexpr double kAlike = 0.5;
  return *std::min_element(now.begin(), now.end()) > kAlike * typicalStretch;
}

bool isStillMature(const Probe& probe) {
  constexpr double kWellAligned = 0.8;
  return std::abs(probe.alignment) >= kWellAligned;
}

bool UpdatePace::wantsUpdate(const Options& options, double gain) {
  constexpr double kGoodGain = 2;
  constexpr int kMostSkips = 3;
  const bool skips =
      !options.numRecycled && isMature_ && gain >= kGoodGain && skipped_ < kMostSkips;
  skipped_ = skips ? skipped_ + 1 : 0;
  return !skips;
}

}  // namespace bgcrodr::detail
