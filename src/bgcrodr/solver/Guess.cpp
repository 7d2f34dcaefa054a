#include "bgcrodr/solver/Guess.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "bgcrodr/basis/Basis.hpp"
#include "bgcrodr/fields/Demands.hpp"
#include "bgcrodr/policy/Rounding.hpp"

namespace bgcrodr::detail {
namespace {

// A prediction is made by Pythagoras, so it has half of the digits at best.
double resolution(double epsilon) { return std::min(kRoundings * std::sqrt(epsilon), 0.01); }

// Whether true ratios show that the matrix is not the one that the prediction was made with.
bool missesPrediction(const std::vector<double>& predicted, const std::vector<double>& actual,
                      double epsilon) {
  return !std::equal(
      predicted.begin(), predicted.end(), actual.begin(), [&](double promise, double truth) {
        return truth == 0 || std::abs(truth - promise) <= 0.01 * promise + resolution(epsilon);
      });
}

// r - E y has more rounding errors than b - A x. So a guess gets its true residual if it is too
// good to predict, or may be the answer already.
bool needsCheck(const std::vector<double>& predicted, std::vector<double> norms,
                const Targets& targets, double epsilon) {
  for (std::size_t j = 0; j < norms.size(); ++j) {
    if (predicted[j] < resolution(epsilon)) return true;
    norms[j] *= predicted[j];
  }
  return targets.areMetBy(norms);
}

}  // namespace

bool hasDoneHarm(const std::vector<double>& before, const std::vector<double>& after) {
  return !std::equal(after.begin(), after.end(), before.begin(),
                     [](double now, double was) { return now <= 1.01 * was; });
}

template <class Scalar>
std::vector<double> Guess<Scalar>::firstResiduals(bool setTheScale) {
  const bool mayTrust = plan_.skipsResidualCheck && !setTheScale;
  std::vector<double> norms = solution_.begin(mayTrust && policy_.problemAgreed());
  isUnchecked_ = norms != solution_.bestNorms();
  if (mayTrust && !policy_.problemAgreed() && norms != solution_.rhsNorms())
    policy_.noteProblem(solution_.problemAgrees(norms));
  return norms;
}

template <class Scalar>
std::vector<double> Guess<Scalar>::checkedResiduals() {
  isUnchecked_ = false;
  return solution_.begin(false);
}

template <class Scalar>
std::vector<double> Guess<Scalar>::improve(const std::vector<double>& norms,
                                           const Targets& targets) {
  hasTrusted_ = isUnchecked_;
  if (targets.areMetBy(norms)) plan_.records = plan_.draws = false;
  if (!plan_.records) return norms;
  start_ = initial_ = norms;
  earlier_->keep(plan_.kept);
  coefficients_ = Matrix<Scalar>(earlier_->size(), count());
  earlier_->holdResiduals(count());
  bool isSound = true;
  try {
    if (plan_.draws && earlier_->size() > 0) drawOnHistory(targets);
    isSound = !hasDoneHarm(norms, start_);
  } catch (const NonFiniteValue&) {
    isSound = false;  // If the matrix is at fault, the cycles will say so.
  }
  if (!isSound) {
    std::vector<int> all(count());
    std::iota(all.begin(), all.end(), 0);
    forget();
    plan_.draws = false;
    isUnchecked_ = false;
    return improve(solution_.goBack(all), targets);
  }
  if (effect_) {
    effect_->ratios = ratios(start_, initial_);
    effect_->addsAccuracy = targets.wantStepAfter(initial_, start_);
  }
  solution_.lendIterates([&] { earlier_->holdIterates(count()); });
  return start_;
}

template <class Scalar>
void Guess<Scalar>::forget() {
  if (effect_) earlier_->clear();
  effect_.reset();
  hasTrusted_ = false;
  initial_.clear();
}

// The old images tell for free whether the history is of use, and the true residual whether they
// still hold.
template <class Scalar>
void Guess<Scalar>::drawOnHistory(const Targets& targets) {
  Fit fit = earlier_->fit(start_);
  const std::vector<double> digits = targets.digitsToGo(start_);
  const bool addsAccuracy = targets.wantStepAfter(start_, products(start_, fit.ratios));
  const auto pays = [&](int applies) {
    return policy_.isWorthTaking({fit.ratios, digits, 1.0 * applies, workOf(applies), addsAccuracy},
                                 policy_.matrixChanges() && !earlier_->isCurrent());
  };
  const bool isTrusted =
      earlier_->isCurrent() || (policy_.imagesHeld() && plan_.skipsResidualCheck);
  if (!pays(isTrusted ? 0 : policy_.matrixChanges() ? earlier_->size() : count())) return;
  directions_ = earlier_->size();
  effect_ = {{}, digits};
  if (!isTrusted && !policy_.matrixChanges()) {
    if (take(fit, targets)) return;
    policy_.noteMatrix(true);
    if (!hasDoneHarm(initial_, start_) && !pays(directions_)) return;
  }
  if (!isTrusted) {
    applies_ += directions_;
    effect_->work += workOf(directions_) - workOf(0);
    policy_.noteMatrix(earlier_->renewImages());
    fit = earlier_->fit(start_);
  }
  const bool isSettled = !isTrusted || plan_.skipsResidualCheck;
  if (isSettled && !needsCheck(fit.ratios, start_, targets, kEpsilon<Scalar>)) return trust(fit);
  take(fit, targets);
}

// The images are those of this matrix, so r - E y is the residual, without an apply.
template <class Scalar>
void Guess<Scalar>::trust(const Fit& fit) {
  earlier_->storeCorrection(fit);
  solution_.advanceUnchecked();
  start_ = earlier_->reduceResiduals(fit);
  coefficients_ += fit.coefficients;
  hasTrusted_ = hasTrusted_ || !earlier_->isCurrent();
  effect_->work += workOf(0);
}

// Returns whether the guess has gained what was predicted. The norms tell that, but hide a drift of
// the matrix that would spoil a later residual. So images are trusted by their own error alone.
template <class Scalar>
bool Guess<Scalar>::take(const Fit& fit, const Targets& targets) {
  earlier_->storeCorrection(fit);
  const std::vector<double> norms = solution_.advance(false);
  hasTrusted_ = false;
  if (plan_.skipsResidualCheck && !earlier_->isCurrent()) {
    const std::vector<double> margins(count(), GuessPolicy::kMarginOfImages);
    policy_.noteImages(targets.areMetBy(products(earlier_->errorsOfPrediction(fit), margins)));
  }
  earlier_->holdResiduals(count());
  coefficients_ += fit.coefficients;
  effect_->work += workOf(count());
  return !missesPrediction(fit.ratios, ratios(norms, std::exchange(start_, norms)),
                           kEpsilon<Scalar>);
}

// A column that the cycles hardly changed has only rounding errors to add to the history.
template <class Scalar>
void Guess<Scalar>::record(const std::vector<double>& norms) {
  constexpr double kHardlyChanged = 0.5;
  if (initial_.empty()) return;
  std::vector<double> lengths = start_;
  for (int j = 0; j < count(); ++j) {
    if (norms[j] > kHardlyChanged * start_[j] ||
        lengths[j] < std::numeric_limits<Real<Scalar>>::min())
      lengths[j] = 0;
  }
  const std::vector<double> scales = reciprocals(lengths);
  earlier_->takeResiduals(scales);
  solution_.lendIterates([&] { earlier_->takeIterates(scales); });
  earlier_->record(scales, stacked(coefficients_, Matrix<Scalar>::diagonal(lengths))
                               .scaledColumns(reciprocals(initial_)));
}

#define BGCRODR_INSTANTIATE(S) template class Guess<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
