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
              : "cycles no longer reduce the residual; try longer cycles or a better "
                "preconditioner"};
}

Outcome lossOfAccuracy() {
  return {Reason::LossOfAccuracy,
          "the recomputed residual stays above the tolerance although its estimate falls; the "
          "tolerance is below what rounding allows, or a preconditioner varies and needs "
          "\"Flexible Gmres\""};
}

}  // namespace

template <class Scalar>
std::optional<Outcome> Recovery<Scalar>::answer(const Shortfall& shortfall) {
  const Pause pause = shortfall.pause;
  const bool drifted = shortfall.drifted;
  if (drifted) recycler_.space().invalidate();
  if (columns_.isReduced()) {
    reconsiderPrecision(shortfall);
    return std::nullopt;
  }
  const bool gained = hasGained(shortfall, kProgress);
  metRounding_ = metRounding_ || drifted;
  if (pause == Pause::Suggested) targets_.tighten(gained ? 1.5 : 10);

  const bool belied = drifted || pause == Pause::Suggested || pause == Pause::Singular;
  strikes_ = gained ? 0 : strikes_ + (belied ? 1 : 0);
  const bool troubled = drifted || strikes_ > 0 || pause == Pause::Distorted;
  if (troubled) fallBackToExact();
  if (belied) progress_.forget();
  // Estimates that stand still prove stagnation only if the recomputed residual bears them out.
  if (pause == Pause::Stagnant && !drifted) {
    if (!fallBackToExact() && !recycler_.dropInherited()) return stagnation(metSingularity_);
    progress_.forget();
  } else if (strikes_ >= kMaxStrikes) {
    const bool rounding = metRounding_ || pause == Pause::Suggested;
    return rounding && !metSingularity_ ? lossOfAccuracy() : stagnation(metSingularity_);
  }
  return std::nullopt;
}

// A reduced basis stays as long as refinement is quick and nothing else goes wrong. It never has
// the last word on a failure.
template <class Scalar>
void Recovery<Scalar>::reconsiderPrecision(const Shortfall& shortfall) {
  const Pause pause = shortfall.pause;
  bool sound = pause == Pause::Distorted || (pause == Pause::Routine && !shortfall.drifted);
  if (pause == Pause::Refine || (pause == Pause::Suggested && targets_.isNoiseInTheWay())) {
    sound = hasGained(shortfall, kQuickRefinement);
  } else if (pause == Pause::Suggested) {
    sound = !shortfall.drifted && hasGained(shortfall, kProgress);
    targets_.tighten(1.5);
  }
  if (pause == Pause::Distorted) fallBackToExact();
  if (!sound) recycler_.giveUpReducedPrecision();
  if (!sound || pause != Pause::Routine) progress_.forget();
}

template <class Scalar>
void Recovery<Scalar>::answerSingularity() {
  if (columns_.isReduced()) {
    recycler_.space().invalidate();
  } else {
    metSingularity_ = true;
    recycler_.drop();
  }
}

template <class Scalar>
bool Recovery<Scalar>::hasGained(const Shortfall& shortfall, double ratio) const {
  return anyImproved(targets_.openColumns(shortfall.after), shortfall.before, shortfall.after,
                     ratio);
}

template <class Scalar>
bool Recovery<Scalar>::fallBackToExact() {
  if (!columns_.isSketched()) return false;
  columns_.useSketch(false);
  recycler_.space().invalidate();
  progress_.forget();
  return true;
}

#define BGCRODR_INSTANTIATE(S) template class Recovery<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
