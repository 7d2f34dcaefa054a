#include "bgcrodr/policy/Recovery.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/policy/Rounding.hpp"
#include "bgcrodr/policy/Sizes.hpp"
#include "bgcrodr/support/Numbers.hpp"

namespace bgcrodr::detail {
namespace {

// Steps without a gain before a solve stagnates: two cycles of stock GMRES, less the tenth by which
// ours may fall short of them.
constexpr double kPatience = 1.8 * kStockSteps;
// A residual that stays above this share of itself for so long stagnates.
constexpr double kLeastProgress = 0.95;
// The relative gain of a cycle that repeats the last one, as on a cyclic shift.
constexpr double kStandstill = 1e-7;
// Failures in a row after which a solve is given up. Fewer lose badly scaled systems.
constexpr int kStrikes = 4;
// A true residual has gained if it is below this share of the last one; after a residual gap, below
// the second, since rounding errors scatter it by more.
constexpr double kTrueGain = 0.9;
constexpr double kGainAfterGap = 0.5;
// A refinement of a single-precision basis must gain a digit.
constexpr double kRefinementGain = 0.1;
// A true norm this far above its sketch shows that the sketch has failed.
constexpr double kMostDistortion = 1.6;
// The operator may be singular only if it shrinks a recycled vector this much, relative to its
// norm.
constexpr double kNearlyNull = 1.6e-3;
// An iterate is a null vector if A x = 0 to this share of the digits. Where the solve can get no
// further, the second will do.
constexpr double kDigitsOfNull = 0.75;
constexpr double kDigitsOfNearNull = 0.5;
// A solve of fewer steps loses little by starting again.
constexpr double kCheapToRepeat = 16;
// In fewer steps, badly scaled rows look like a singular operator.
constexpr double kStepsToProveSingular = 16;
// A residual this far above the best one has run away, unless it is all rounding errors.
constexpr double kRunawayGrowth = 10;

// It then shows no limit of the accuracy. A preconditioner that varies has the same effect.
bool hasRunAway(const Shortfall& shortfall) {
  return shortfall.growth > kRunawayGrowth && !shortfall.isRounding &&
         !shortfall.needsFixedPreconditioner;
}

bool isClose(const Shortfall& shortfall) { return shortfall.digitsToGo < std::log10(kResidualGap); }

Remedy failure(Reason reason, const char* message) {
  Remedy remedy;
  remedy.failure = {reason, message};
  return remedy;
}

Outcome stagnation(bool isSingular, const Shortfall& shortfall) {
  if (shortfall.hasPreconditioner)
    return {Reason::Stagnation,
            isSingular ? "the preconditioned operator acts as a singular one, and the residual no "
                         "longer falls; suspect the preconditioner, unless the matrix is singular"
                       : "cycles no longer reduce the residual; try a better preconditioner"};
  return {Reason::Stagnation, isSingular
                                  ? "the matrix acts as a singular one, and the residual no longer "
                                    "falls; inverse iteration needs \"Follow Null Vectors\""
                                  : "cycles no longer reduce the residual; try a preconditioner"};
}

Outcome lossOfAccuracy(const Shortfall& shortfall) {
  std::string message =
      "the recomputed residual stays above the tolerance although its estimate falls; the "
      "tolerance is below what rounding allows";
  if (shortfall.hasPreconditioner) message += ", or the preconditioner magnifies rounding errors";
  if (shortfall.needsFixedPreconditioner) message += ", or it varies and needs \"Flexible Gmres\"";
  return {Reason::LossOfAccuracy, message};
}

}  // namespace

std::optional<Pause> Recovery::reasonToCheck(const Restarted& cycle) {
  const bool isStagnant = !progresses(cycle);
  if (cycle.isExhausted) return Pause::Suggested;
  if (cycle.distortion > kMostDistortion) return Pause::Distorted;
  if (isStagnant) return Pause::Stagnant;
  if (cycle.needsReconfiguration || cycle.uncheckedSteps >= kPatience) return Pause::Routine;
  return std::nullopt;
}

// False once the open columns have stood still for a few cycles, or have gained under 5% for long.
// A solve that could make it within ten times the iteration limit is never given up.
bool Recovery::progresses(const Restarted& cycle) {
  const auto isOld = [&](const Mark& mark) { return cycle.steps - mark.steps >= kPatience; };
  past_.push_front({cycle.steps, cycle.norms});
  while (past_.size() > kStrikes + 1 && isOld(past_[past_.size() - 2])) past_.pop_back();
  if (++cyclesSince_ > kStrikes &&
      !anyImproved(cycle.open, past_[kStrikes].norms, cycle.norms, 1 - kStandstill))
    return false;
  const auto old = std::find_if(past_.begin(), past_.end(), isOld);
  if (old == past_.end() || cycle.steps - windowStart_ < kPatience / 2) return true;
  const double needed = cycle.distance * (cycle.steps - old->steps) / (10.0 * std::max(limit_, 1));
  return anyImproved(cycle.open, old->norms, cycle.norms,
                     std::max(kLeastProgress, std::exp(-needed)));
}

// Estimates below a later true residual were never real.
void Recovery::resetStagnationWindow(double steps, const std::vector<double>& norms) {
  for (Mark& mark : past_) {
    for (std::size_t j = 0; j < norms.size(); ++j)
      mark.norms[j] = std::max(mark.norms[j], norms[j]);
  }
  windowStart_ = steps;
  cyclesSince_ = 0;
}

// A least-squares problem is singular too if U and W share a direction, as when a cycle gains
// nothing and the next one repeats it. The operator is not to blame while it shrinks no vector of U
// much.
Remedy Recovery::remedyFor(const Singularity& singularity) {
  metSingularity_ =
      metSingularity_ || (!singularity.isSingle && singularity.leastStretch <= kNearlyNull);
  Remedy remedy;
  remedy.rebuilds = singularity.isSingle;
  remedy.dropsSpace = !singularity.isSingle;
  return remedy;
}

// For inverse iteration, an iterate that has grown along a null vector is the answer.
Remedy Recovery::remedyFor(const Shortfall& shortfall) {
  if (!followsNullVectors_ || shortfall.isSingle) return remedyForResidual(shortfall);
  const bool isSingular = shortfall.pause == Pause::Singular;
  const bool isNull = shortfall.nullDigits >= (isSingular ? kDigitsOfNearNull : kDigitsOfNull);
  Remedy remedy = isNull ? Remedy() : remedyForResidual(shortfall);
  const bool givesUp = remedy.failure && remedy.failure->reason != Reason::StoppedByUser;
  if (isNull || (givesUp && shortfall.nullDigits >= kDigitsOfNearNull)) {
    remedy = failure(Reason::Stagnation,
                     "the matrix is singular, or nearly so; X lies along its null vector");
    hasFollowedNullVector_ = true;
  }
  remedy.keepsIterates = hasFollowedNullVector_;
  return remedy;
}

Remedy Recovery::remedyForResidual(const Shortfall& shortfall) {
  const bool wasPromised = shortfall.pause == Pause::Suggested;
  // A guess can be so long, along a null space, that its rounding errors exceed the tolerance. No
  // refinement takes that back, and a short solve loses little by starting again.
  if (!shortfall.limit && shortfall.aids.start && shortfall.hasGap && wasPromised &&
      !shortfall.isSingle && std::min(shortfall.steps, lastSteps_) < kCheapToRepeat)
    return failure(Reason::LossOfAccuracy, "");
  Remedy remedy;
  remedy.remeasures = shortfall.hasGap && !shortfall.isRounding && !shortfall.isInexact;
  if (remedy.remeasures) return remedy;
  if (shortfall.isInexact.value_or(false) && wasPromised && !shortfall.isBelowFloatAccuracy) {
    metInexactOperator_ = true;
    return failure(
        Reason::LossOfAccuracy,
        "the estimate meets the tolerance, but the recomputed residual cannot confirm it: the "
        "operator is inexact, as a finite difference is. X is the Krylov iterate");
  }
  remedy.failure = shortfall.limit;
  if (remedy.failure) return remedy;
  const Aids& aids = shortfall.aids;
  const bool stagnatesWithAids = (aids.start || aids.space || aids.copy) &&
                                 shortfall.pause == Pause::Stagnant && !shortfall.hasGap;
  return shortfall.isSingle && !stagnatesWithAids ? reconsiderPrecision(shortfall)
                                                  : tryAgain(shortfall);
}

// A single-precision basis stays as long as a refinement gains a digit and nothing else goes wrong.
// An ill-conditioned cycle looks singular in float, which is one more occasion to refine. It never
// has the last word on a failure.
Remedy Recovery::reconsiderPrecision(const Shortfall& shortfall) {
  const Pause pause = shortfall.pause;
  Remedy remedy;
  bool isSound = pause == Pause::Distorted || (pause == Pause::Routine && !shortfall.hasGap);
  if (pause == Pause::Refine || pause == Pause::Singular ||
      (pause == Pause::Suggested && shortfall.isBelowFloatAccuracy)) {
    isSound = shortfall.ratio < kRefinementGain;
  } else if (pause == Pause::Suggested) {
    isSound = !shortfall.hasGap && shortfall.ratio < kTrueGain;
    remedy.tightening = 1.5;
  }
  remedy.rebuilds = shortfall.hasGap;
  remedy.exactProducts =
      (pause == Pause::Distorted || pause == Pause::Stagnant) && shortfall.isSketched;
  remedy.fullPrecision = !isSound;
  if (!isSound || pause != Pause::Routine) resetStagnationWindow(shortfall.steps, shortfall.norms);
  return remedy;
}

Remedy Recovery::tryAgain(const Shortfall& shortfall) {
  const Pause pause = shortfall.pause;
  const bool hasGap = shortfall.hasGap;
  const bool hasGained =
      shortfall.ratio < (isRefining_ && hasGap && !isClose(shortfall) ? kGainAfterGap : kTrueGain);
  const bool isContradicted = hasGap || pause == Pause::Suggested || pause == Pause::Singular;
  // Estimates that stand still prove stagnation only if the recomputed residual bears them out.
  const bool isStagnant = pause == Pause::Stagnant && !hasGap;
  metRounding_ = metRounding_ || (hasGap && (pause == Pause::Suggested || shortfall.isRounding));
  // Only an iterate that has grown along a null vector has errors so far above the best residual.
  metSingularity_ = metSingularity_ || (hasGap && shortfall.growth > kRoundings);
  strikes_ = hasGained ? 0 : strikes_ + (isContradicted ? strikesFor(shortfall) : 0);
  const bool isTroubled = hasGap || strikes_ > 0 || pause == Pause::Distorted;
  const bool isAided = shortfall.aids.start || shortfall.aids.space || shortfall.aids.copy;

  Remedy remedy;
  remedy.rebuilds = hasGap && !shortfall.isRounding;
  remedy.looksSoon = isRefining_ = hasGap;
  remedy.exactProducts =
      shortfall.isSketched && !shortfall.isRounding && (isTroubled || isStagnant);
  if (isContradicted || isStagnant || remedy.exactProducts)
    resetStagnationWindow(shortfall.steps, shortfall.norms);
  if (pause == Pause::Suggested) remedy.tightening = hasGained ? 1.5 : 10;
  if (isStagnant && (isTroubled || isAided || !remedy.exactProducts)) {
    remedy.failure = stagnation(metSingularity_, shortfall);
  } else if (!isStagnant && strikes_ >= kStrikes) {
    const bool isRounding =
        pause == Pause::Stagnant ? shortfall.isRounding : metRounding_ || pause == Pause::Suggested;
    remedy.failure = isRounding && !metSingularity_ && !hasRunAway(shortfall)
                         ? lossOfAccuracy(shortfall)
                         : stagnation(metSingularity_, shortfall);
  }
  return remedy;
}

// A gap that a refinement has not halved is there to stay; close to the target, another try may yet
// be lucky. Many steps that gain nothing and end in a null vector would do so again; a few prove
// less, since badly scaled rows look singular to a short cycle.
int Recovery::strikesFor(const Shortfall& shortfall) const {
  const double steps = shortfall.uncheckedSteps;
  if (isRefining_ && shortfall.hasGap && shortfall.pause == Pause::Suggested && !isClose(shortfall))
    return kStrikes;
  if (shortfall.pause == Pause::Singular && metSingularity_ && steps >= kStepsToProveSingular)
    return steps >= kStockSteps / 4.0 ? kStrikes : 2;
  return 1;
}

// Stagnation that the true residual bears out owes nothing to the precision of earlier cycles, and
// an inexact operator can have been misled only by the start.
bool Recovery::blamesAids(const AttemptEnd& end) const {
  const bool isTrouble = end.reason == Reason::LossOfAccuracy || end.reason == Reason::NonFinite;
  if (hasFollowedNullVector_ || !(isTrouble || end.reason == Reason::Stagnation)) return false;
  return end.aids.start || (!metInexactOperator_ &&
                            (end.aids.space || end.aids.copy || (isTrouble && end.aids.precision)));
}

}  // namespace bgcrodr::detail
