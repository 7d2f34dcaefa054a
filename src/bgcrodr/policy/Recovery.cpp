#include "bgcrodr/policy/Recovery.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/policy/Rounding.hpp"
#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {
namespace {

// Failures in a row after which a solve is given up. Fewer lose badly scaled systems.
constexpr int kStrikes = 4;
// A true residual has gained if it is below this share of the last one; after a residual gap, below
// the second, since rounding errors scatter it by more.
constexpr double kTrueGain = 0.9;
constexpr double kGainAfterGap = 0.5;
// A refinement of a single-precision basis must gain a digit.
constexpr double kRefinementGain = 0.1;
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

// After estimates that promised too much, the thresholds fall by the first factor, and by the
// second if the true residual has not even gained.
constexpr double kTightening = 1.5;
constexpr double kTighteningAfterNoGain = 10;

bool hasUnexplainedGap(const Shortfall& shortfall) {
  return shortfall.hasGap && !shortfall.isRounding && !shortfall.isInexact;
}

bool cannotBeConfirmed(const Shortfall& shortfall) {
  return shortfall.isInexact.value_or(false) && shortfall.pause == Pause::Suggested &&
         !shortfall.isBelowFloatAccuracy;
}

// Estimates that stand still prove stagnation only if the recomputed residual bears them out.
bool isStagnant(const Shortfall& shortfall) {
  return shortfall.pause == Pause::Stagnant && !shortfall.hasGap;
}

bool isAided(const Shortfall& shortfall) {
  return shortfall.aids.shapeTheStart() || shortfall.aids.space || shortfall.aids.copy;
}

// Stagnation with other aids is more likely due to those, and calls for an attempt without them.
bool suspectsFloatBasis(const Shortfall& shortfall) {
  return shortfall.isSingle && !(isAided(shortfall) && isStagnant(shortfall));
}

// A residual that has run away shows no limit of the accuracy. A preconditioner that varies has the
// same effect.
bool hasRunAway(const Shortfall& shortfall) {
  return shortfall.growth > kRunawayGrowth && !shortfall.isRounding &&
         !shortfall.needsFixedPreconditioner;
}

bool isClose(const Shortfall& shortfall) { return shortfall.digitsToGo < std::log10(kResidualGap); }

Remedy remeasure() {
  Remedy remedy;
  remedy.remeasures = true;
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

// Each rung is something that was observed, and what follows from it. The first that fits decides.
Remedy Recovery::remedyFor(const Shortfall& shortfall) {
  if (showsNullVector(shortfall, shortfall.pause == Pause::Singular)) return endAlongNullVector();
  if (showsMisleadingStart(shortfall)) return end(shortfall, {Reason::LossOfAccuracy, ""});
  if (hasUnexplainedGap(shortfall)) return remeasure();
  if (cannotBeConfirmed(shortfall)) return endAsInexact(shortfall);
  if (shortfall.limit) return end(shortfall, *shortfall.limit);
  if (suspectsFloatBasis(shortfall)) return refineOrLeaveFloat(shortfall);
  return tryAgain(shortfall);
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

// A guess can be so long, along a null space, that its rounding errors exceed the tolerance. No
// refinement takes that back, and a short solve loses little by starting again.
bool Recovery::showsMisleadingStart(const Shortfall& shortfall) const {
  return !shortfall.limit && shortfall.aids.shapeTheStart() && shortfall.hasGap &&
         shortfall.pause == Pause::Suggested && !shortfall.isSingle &&
         std::min(shortfall.steps, lastSteps_) < kCheapToRepeat;
}

// For inverse iteration, an iterate that has grown along a null vector is the answer.
bool Recovery::showsNullVector(const Shortfall& shortfall, bool isLastChance) const {
  return followsNullVectors_ && !shortfall.isSingle &&
         shortfall.nullDigits >= (isLastChance ? kDigitsOfNearNull : kDigitsOfNull);
}

Remedy Recovery::endAlongNullVector() {
  diagnosis_.hasFollowedNullVector = true;
  Remedy remedy;
  remedy.keepsIterates = true;
  remedy.failure = {Reason::Stagnation,
                    "the matrix is singular, or nearly so; X lies along its null vector"};
  return remedy;
}

Remedy Recovery::endAsInexact(const Shortfall& shortfall) {
  diagnosis_.isInexact = true;
  return end(shortfall,
             {Reason::LossOfAccuracy,
              "the estimate meets the tolerance, but the recomputed residual cannot confirm it: "
              "the operator is inexact, as a finite difference is. X is the Krylov iterate"});
}

Remedy Recovery::end(const Shortfall& shortfall, const Outcome& outcome, Remedy remedy) {
  if (outcome.reason != Reason::StoppedByUser && showsNullVector(shortfall, true))
    return endAlongNullVector();
  remedy.failure = outcome;
  return remedy;
}

// A single-precision basis stays as long as a refinement gains a digit and nothing else goes wrong.
// An ill-conditioned cycle looks singular in float, which is one more occasion to refine. It never
// has the last word on a failure.
Remedy Recovery::refineOrLeaveFloat(const Shortfall& shortfall) {
  const Pause pause = shortfall.pause;
  Remedy remedy;
  bool isSound = pause == Pause::Distorted || (pause == Pause::Routine && !shortfall.hasGap);
  if (pause == Pause::Refine || pause == Pause::Singular ||
      (pause == Pause::Suggested && shortfall.isBelowFloatAccuracy)) {
    isSound = shortfall.ratio < kRefinementGain;
  } else if (pause == Pause::Suggested) {
    isSound = !shortfall.hasGap && shortfall.ratio < kTrueGain;
    remedy.tightening = kTightening;
  }
  remedy.rebuilds = shortfall.hasGap;
  remedy.exactProducts =
      (pause == Pause::Distorted || pause == Pause::Stagnant) && shortfall.isSketched;
  remedy.fullPrecision = !isSound;
  if (!isSound || pause != Pause::Routine) progress.measureAfresh(shortfall.steps, shortfall.norms);
  return remedy;
}

// The last rung. It rebuilds what has decayed, gives up the sketch and asks for more. It ends the
// attempt if the solve stagnates with nothing left to change, or has too many strikes.
Remedy Recovery::tryAgain(const Shortfall& shortfall) {
  const Pause pause = shortfall.pause;
  const bool hasGap = shortfall.hasGap;
  const bool hasGained =
      shortfall.ratio < (isRefining_ && hasGap && !isClose(shortfall) ? kGainAfterGap : kTrueGain);
  const bool isContradicted = hasGap || pause == Pause::Suggested || pause == Pause::Singular;
  const bool stagnates = isStagnant(shortfall);
  metRounding_ = metRounding_ || (hasGap && (pause == Pause::Suggested || shortfall.isRounding));
  // Only an iterate that has grown along a null vector has errors so far above the best residual.
  metSingularity_ = metSingularity_ || (hasGap && shortfall.growth > kRoundings);
  strikes_ = hasGained ? 0 : strikes_ + (isContradicted ? strikesFor(shortfall) : 0);
  const bool isTroubled = hasGap || strikes_ > 0 || pause == Pause::Distorted;

  Remedy remedy;
  remedy.rebuilds = hasGap && !shortfall.isRounding;
  remedy.looksSoon = isRefining_ = hasGap;
  remedy.exactProducts = shortfall.isSketched && !shortfall.isRounding && (isTroubled || stagnates);
  if (pause == Pause::Suggested)
    remedy.tightening = hasGained ? kTightening : kTighteningAfterNoGain;
  if (isContradicted || stagnates || remedy.exactProducts)
    progress.measureAfresh(shortfall.steps, shortfall.norms);

  if (stagnates && (isTroubled || isAided(shortfall) || !remedy.exactProducts))
    return end(shortfall, stagnation(metSingularity_, shortfall), remedy);
  if (!stagnates && strikes_ >= kStrikes)
    return end(shortfall, failureAfterStrikes(shortfall), remedy);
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

Outcome Recovery::failureAfterStrikes(const Shortfall& shortfall) const {
  const bool isRounding = shortfall.pause == Pause::Stagnant
                              ? shortfall.isRounding
                              : metRounding_ || shortfall.pause == Pause::Suggested;
  return isRounding && !metSingularity_ && !hasRunAway(shortfall)
             ? lossOfAccuracy(shortfall)
             : stagnation(metSingularity_, shortfall);
}

}  // namespace bgcrodr::detail
