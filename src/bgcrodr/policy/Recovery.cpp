#include "bgcrodr/policy/Recovery.hpp"

namespace bgcrodr::detail {
namespace {

constexpr int kMaxStrikes = 4;
// Ratios of a true residual to the best one before it.
constexpr double kProgress = 0.9;
constexpr double kQuickRefinement = 0.1;

Outcome stagnation(bool singular) {
  return {Reason::Stagnation,
          singular
              ? "the operator is singular to working precision, and the residual no longer falls"
              : "cycles no longer reduce the residual; try a better preconditioner"};
}

Outcome lossOfAccuracy() {
  return {Reason::LossOfAccuracy,
          "the recomputed residual stays above the tolerance although its estimate falls; the "
          "tolerance is below what rounding allows, or a preconditioner varies and needs "
          "\"Flexible Gmres\""};
}

// A reduced basis stays as long as refinement is quick and nothing else goes wrong. It never has
// the last word on a failure.
Remedy reconsiderPrecision(const Shortfall& shortfall) {
  const Pause pause = shortfall.pause;
  Remedy remedy;
  bool sound = pause == Pause::Distorted || (pause == Pause::Routine && !shortfall.drifted);
  if (pause == Pause::Refine || (pause == Pause::Suggested && shortfall.isNoiseInTheWay)) {
    sound = shortfall.ratio < kQuickRefinement;
  } else if (pause == Pause::Suggested) {
    sound = !shortfall.drifted && shortfall.ratio < kProgress;
    remedy.tightening = 1.5;
  }
  remedy.rebuild = shortfall.drifted;
  remedy.exactProducts = pause == Pause::Distorted && shortfall.isSketched;
  remedy.fullPrecision = !sound;
  remedy.forgetProgress = !sound || pause != Pause::Routine;
  return remedy;
}

}  // namespace

Remedy Recovery::answer(const Shortfall& shortfall) {
  if (shortfall.isReduced) return reconsiderPrecision(shortfall);
  const Pause pause = shortfall.pause;
  const bool drifted = shortfall.drifted;
  const bool gained = shortfall.ratio < kProgress;
  const bool belied = drifted || pause == Pause::Suggested || pause == Pause::Singular;
  // Estimates that stand still prove stagnation only if the recomputed residual bears them out.
  const bool stagnant = pause == Pause::Stagnant && !drifted;
  metRounding_ = metRounding_ || drifted;
  strikes_ = gained ? 0 : strikes_ + (belied ? 1 : 0);
  const bool troubled = drifted || strikes_ > 0 || pause == Pause::Distorted;

  Remedy remedy;
  remedy.rebuild = drifted;
  remedy.exactProducts = shortfall.isSketched && (troubled || stagnant);
  remedy.forgetProgress = belied || stagnant || remedy.exactProducts;
  if (pause == Pause::Suggested) remedy.tightening = gained ? 1.5 : 10;
  if (stagnant && (troubled || !shortfall.isSketched)) {
    remedy.dropSpace = shortfall.hasInheritedSpace;
    if (!remedy.dropSpace) remedy.failure = stagnation(metSingularity_);
  } else if (!stagnant && strikes_ >= kMaxStrikes) {
    const bool rounding = metRounding_ || pause == Pause::Suggested;
    remedy.failure = rounding && !metSingularity_ ? lossOfAccuracy() : stagnation(metSingularity_);
  }
  return remedy;
}

Remedy Recovery::answerSingularity(bool isReduced) {
  metSingularity_ = metSingularity_ || !isReduced;
  Remedy remedy;
  remedy.rebuild = isReduced;
  remedy.dropSpace = !isReduced;
  return remedy;
}

}  // namespace bgcrodr::detail
