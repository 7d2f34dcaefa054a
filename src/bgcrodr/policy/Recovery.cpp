#include "bgcrodr/policy/Recovery.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/policy/Sizes.hpp"
#include "bgcrodr/policy/Tally.hpp"

namespace bgcrodr::detail {
namespace {

constexpr int kMaxStrikes = 4;
// Ratios of a true residual to the best one before it.
constexpr double kProgress = 0.9;
constexpr double kHalved = 0.5;
constexpr double kQuickRefinement = 0.1;
// Only an iterate that has grown along a null vector has rounding errors so far above the best
// residual.
constexpr double kExplosion = 100;

bool isClose(const Shortfall& shortfall) { return shortfall.digitsToGo < std::log10(kResidualGap); }

Outcome stagnation(bool singular) {
  return {Reason::Stagnation,
          singular ? "the operator is singular to working precision, and the residual no longer "
                     "falls; inverse iteration needs \"Follow Null Vectors\""
                   : "cycles no longer reduce the residual; try a better preconditioner"};
}

Outcome lossOfAccuracy() {
  return {Reason::LossOfAccuracy,
          "the recomputed residual stays above the tolerance although its estimate falls; the "
          "tolerance is below what rounding allows, or a preconditioner varies and needs "
          "\"Flexible Gmres\""};
}

// A single-precision basis stays as long as refinement is quick and nothing else goes wrong. It
// never has the last word on a failure.
Remedy reconsiderPrecision(const Shortfall& shortfall) {
  const Pause pause = shortfall.pause;
  Remedy remedy;
  bool sound = pause == Pause::Distorted || (pause == Pause::Routine && !shortfall.hasGap);
  if (pause == Pause::Refine || (pause == Pause::Suggested && shortfall.isNoiseInTheWay)) {
    sound = shortfall.ratio < kQuickRefinement;
  } else if (pause == Pause::Suggested) {
    sound = !shortfall.hasGap && shortfall.ratio < kProgress;
    remedy.tightening = 1.5;
  }
  remedy.rebuild = shortfall.hasGap;
  remedy.exactProducts =
      (pause == Pause::Distorted || pause == Pause::Stagnant) && shortfall.isSketched;
  remedy.fullPrecision = !sound;
  remedy.forgetProgress = !sound || pause != Pause::Routine;
  return remedy;
}

}  // namespace

bool isNoise(const std::vector<int>& open, const std::vector<double>& norms,
             const std::vector<double>& noise) {
  constexpr double kMuch = 0.3;
  return std::any_of(open.begin(), open.end(), [&](int j) { return noise[j] > kMuch * norms[j]; });
}

// A guess can be so long, along a null space, that its rounding errors exceed the tolerance. No
// refinement takes that back.
bool Recovery::suspectsTheStart(const Shortfall& shortfall) const {
  return aids.start && shortfall.hasGap && shortfall.isBrief && !shortfall.isSingle &&
         shortfall.pause == Pause::Suggested;
}

Outcome Recovery::blameOperator() {
  aids = {aids.start};
  return {Reason::LossOfAccuracy,
          "the estimate meets the tolerance, but the recomputed residual cannot confirm it: the "
          "operator is inexact, as a finite difference is. X is the Krylov iterate"};
}

Outcome Recovery::followNullVector() {
  aids = {};
  return {Reason::Stagnation,
          "the operator is singular to working precision; X lies along its null vector"};
}

// Stagnation that the true residual bears out owes nothing to the precision of earlier cycles.
bool Recovery::goesBack(const Outcome& outcome) const {
  const bool isTrouble =
      outcome.reason == Reason::LossOfAccuracy || outcome.reason == Reason::NonFinite;
  return (isTrouble || outcome.reason == Reason::Stagnation) &&
         (aids.start || aids.space || aids.copy || (isTrouble && aids.precision));
}

// A gap that a refinement has not halved is there to stay. Close to the target, another
// try may yet be lucky. Many steps that gain nothing and end in a null vector would do so again;
// a few prove less, since badly scaled rows look singular to a short cycle.
int Recovery::strikesFor(const Shortfall& shortfall) const {
  if (isRefining_ && shortfall.hasGap && shortfall.pause == Pause::Suggested && !isClose(shortfall))
    return kMaxStrikes;
  if (shortfall.pause == Pause::Singular && metSingularity_ && !isShort(shortfall.steps))
    return shortfall.steps >= kStockSteps / 4.0 ? kMaxStrikes : 2;
  return 1;
}

Remedy Recovery::answer(const Shortfall& shortfall) {
  const Pause pause = shortfall.pause;
  const bool hasGap = shortfall.hasGap;
  const bool isAided = aids.start || aids.space || aids.copy;
  if (shortfall.isSingle && !(isAided && pause == Pause::Stagnant && !hasGap))
    return reconsiderPrecision(shortfall);
  const bool gained =
      shortfall.ratio < (isRefining_ && hasGap && !isClose(shortfall) ? kHalved : kProgress);
  const bool isContradicted = hasGap || pause == Pause::Suggested || pause == Pause::Singular;
  // Estimates that stand still prove stagnation only if the recomputed residual bears them out.
  const bool stagnant = pause == Pause::Stagnant && !hasGap;
  metRounding_ = metRounding_ || (hasGap && (pause == Pause::Suggested || shortfall.isRounding));
  metSingularity_ = metSingularity_ || (hasGap && shortfall.growth > kExplosion);
  strikes_ = gained ? 0 : strikes_ + (isContradicted ? strikesFor(shortfall) : 0);
  const bool troubled = hasGap || strikes_ > 0 || pause == Pause::Distorted;

  Remedy remedy;
  remedy.rebuild = hasGap && !shortfall.isRounding;
  remedy.looksSoon = isRefining_ = hasGap;
  remedy.exactProducts = shortfall.isSketched && !shortfall.isRounding && (troubled || stagnant);
  remedy.forgetProgress = isContradicted || stagnant || remedy.exactProducts;
  if (pause == Pause::Suggested) remedy.tightening = gained ? 1.5 : 10;
  if (stagnant && (troubled || isAided || !remedy.exactProducts)) {
    remedy.failure = stagnation(metSingularity_);
  } else if (!stagnant && strikes_ >= kMaxStrikes) {
    const bool rounding =
        pause == Pause::Stagnant ? shortfall.isRounding : metRounding_ || pause == Pause::Suggested;
    remedy.failure = rounding && !metSingularity_ ? lossOfAccuracy() : stagnation(metSingularity_);
  }
  return remedy;
}

Remedy Recovery::answerSingularity(bool isSingle) {
  metSingularity_ = metSingularity_ || !isSingle;
  Remedy remedy;
  remedy.rebuild = isSingle;
  remedy.dropSpace = !isSingle;
  return remedy;
}

}  // namespace bgcrodr::detail
