#include "bgcrodr/policy/Attempts.hpp"

namespace bgcrodr::detail {
namespace {

// Stagnation that the true residual bears out owes nothing to the precision of earlier cycles, and
// an inexact operator can have been misled only by the start.
bool blamesAids(const AttemptEnd& end, const Diagnosis& diagnosis) {
  const bool isTrouble = end.reason == Reason::LossOfAccuracy || end.reason == Reason::NonFinite;
  if (diagnosis.hasFollowedNullVector || !(isTrouble || end.reason == Reason::Stagnation))
    return false;
  const Aids& aids = end.aids;
  return aids.shapeTheStart() ||
         (!diagnosis.isInexact && (aids.space || aids.copy || (isTrouble && aids.precision)));
}

}  // namespace

// Each rung is tried once, from the top. A preconditioner that magnifies a null vector is the first
// suspect, the aids are the second, and our removal of null vectors is the last.
std::optional<Retry> Attempts::next(const AttemptEnd& end, const Diagnosis& diagnosis) {
  const bool suspectsNullVectors =
      (end.reason == Reason::LossOfAccuracy || end.reason == Reason::Stagnation) &&
      !followsNullVectors_ && !diagnosis.isInexact;
  if (reaches(Retry::RemovingNullVectors) && suspectsNullVectors && isWorthASearch())
    return Retry::RemovingNullVectors;
  if (reaches(Retry::WithoutAids) && !hasGoneWithoutAids_ && blamesAids(end, diagnosis))
    return Retry::WithoutAids;
  if (reaches(Retry::KeepingNullVectors) && suspectsNullVectors && end.hasNullVectors)
    return Retry::KeepingNullVectors;
  return std::nullopt;
}

bool Attempts::reaches(Retry retry) {
  if (rung_ > static_cast<int>(retry)) return false;
  rung_ = static_cast<int>(retry) + 1;
  return true;
}

// The search for null vectors and its attempts double the cost of a failure. Where several groups
// in a row have failed, the sequence is likely hopeless, and the search is made only now and then.
bool Attempts::isWorthASearch() const {
  constexpr int kFailuresOfHopeless = 2;
  constexpr int kRetryPeriod = 16;
  return failedGroups_ < kFailuresOfHopeless || failedGroups_ % kRetryPeriod == 0;
}

void Attempts::beginGroup(const Options& options) {
  followsNullVectors_ = options.followsNullVectors;
  hasRetried_ = hasGoneWithoutAids_ = false;
  beginRound();
}

void Attempts::begin(Retry retry) {
  hasRetried_ = true;
  if (retry == Retry::WithoutAids) {
    hasGoneWithoutAids_ = true;
  } else {
    removesNullVectors_ = retry == Retry::RemovingNullVectors;
  }
}

}  // namespace bgcrodr::detail
