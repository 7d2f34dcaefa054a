#include "bgcrodr/solver/Guess.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "bgcrodr/basis/Basis.hpp"

namespace bgcrodr::detail {

template <class Scalar>
std::vector<double> Guess<Scalar>::improve(const std::vector<double>& norms,
                                           const Targets& targets) {
  if (earlier_ == nullptr) return norms;
  if (!policy_.guessing.records(earlier_->capacity())) return norms;
  start_ = initial_ = norms;
  const int kept = policy_.guessing.kept(options_, earlier_->capacity(), policy_.tally.columns);
  if (earlier_->size() > kept)
    earlier_->keep(policy_.guessing.compressedSize(kept, earlier_->capacity()));
  coefficients_ = Matrix<Scalar>(earlier_->size(), count());
  earlier_->holdResiduals(count());
  bool isSound = true;
  try {
    if (earlier_->size() > 0 && !policy_.guessing.backoff.isResting()) drawOnHistory(targets);
    isSound = !hasDoneHarm(norms, start_);
  } catch (const NonFiniteValue&) {
    isSound = false;  // If the matrix is at fault, the cycles will say so.
  }
  if (!isSound) {
    std::vector<int> all(count());
    std::iota(all.begin(), all.end(), 0);
    forget();
    return improve(solution_.goBack(all), targets);
  }
  policy_.tally.guessDigits += digitsGained(initial_, start_);
  policy_.tally.stepsSaved +=
      policy_.guessing.stepsSaved(ratios(start_, initial_), targets.digitsToGo(initial_));
  solution_.copyIterates();
  earlier_->holdIterates(count());
  earlier_->restoreResiduals(count());
  return start_;
}

template <class Scalar>
void Guess<Scalar>::forget() {
  if (earlier_ != nullptr && hasMoved_) earlier_->clear();
  hasMoved_ = false;
  initial_.clear();
}

// The old images tell for free whether the history is of use, and the true residual whether they
// still hold.
template <class Scalar>
void Guess<Scalar>::drawOnHistory(const Targets& targets) {
  Guessing& rules = policy_.guessing;
  Fit fit = earlier_->fit(start_);
  const bool isTrusted = earlier_->isCurrent() || (rules.imagesHeld && rules.takesRisks());
  const bool renews = !isTrusted && rules.matrixChanges;
  if (!rules.pays(fit.ratios, targets.digitsToGo(start_),
                  costOf(renews      ? earlier_->size()
                         : isTrusted ? 0
                                     : count())))
    return;
  policy_.tally.guessVectors = std::max(policy_.tally.guessVectors, earlier_->size());
  hasMoved_ = true;
  if (!isTrusted && !renews) {
    const std::vector<double> digits = targets.digitsToGo(start_);
    rules.imagesHeld = take(fit);
    if (rules.imagesHeld) return;
    rules.matrixChanges = true;
    if (!hasDoneHarm(initial_, start_) && !rules.pays(fit.ratios, digits, costOf(earlier_->size())))
      return;
  }
  if (!isTrusted) {
    renewImages();
    fit = earlier_->fit(start_);
  }
  const bool isSettled = !isTrusted || rules.takesRisks();
  if (isSettled && !needsCheck(fit.ratios, start_, targets, kEpsilon<Scalar>)) return trust(fit);
  if (!take(fit) && !earlier_->isCurrent()) rules.imagesHeld = false;
}

// For so many columns to multiply by the matrix, and the passes over D and E.
template <class Scalar>
GuessCost Guess<Scalar>::costOf(int applies) const {
  constexpr int kBlock = kernels::kMaxLanes;
  const CostModel& costs = policy_.costs;
  return {static_cast<double>(applies) / count(),
          (applies > 0 ? costs.applyMatrix(std::min(applies, kBlock)) *
                             std::max(1.0, applies / double{kBlock})
                       : 0) +
              2 * costs.pass(count(), earlier_->size(), false)};
}

// The images are those of this matrix, so r - E y is the residual, without an apply.
template <class Scalar>
void Guess<Scalar>::trust(const Fit& fit) {
  earlier_->storeCorrection(fit);
  solution_.advanceUnchecked();
  start_ = earlier_->reduceResiduals(fit);
  coefficients_ += fit.coefficients;
  policy_.tally.guessWork += costOf(0).work;
}

template <class Scalar>
void Guess<Scalar>::renewImages() {
  applies_ += earlier_->size();
  policy_.tally.guessApplies += earlier_->size();
  policy_.tally.guessWork += costOf(earlier_->size()).work - costOf(0).work;
  policy_.guessing.matrixChanges = earlier_->renewImages();
}

// Returns whether the true residual is the one that was predicted.
template <class Scalar>
bool Guess<Scalar>::take(const Fit& fit) {
  earlier_->storeCorrection(fit);
  const std::vector<double> norms = solution_.advance(false);
  earlier_->holdResiduals(count());
  coefficients_ += fit.coefficients;
  policy_.tally.guessApplies += count();
  policy_.tally.guessWork += costOf(count()).work;
  return !missesPrediction(fit.ratios, ratios(norms, std::exchange(start_, norms)),
                           kEpsilon<Scalar>);
}

template <class Scalar>
void Guess<Scalar>::record(const std::vector<double>& norms) {
  if (earlier_ == nullptr || initial_.empty()) return;
  if (earlier_->size() > 0 && !options_.history)
    policy_.guessing.noteUse(hasMoved_, policy_.tally.longestGroup);
  std::vector<double> lengths = start_;
  for (int j = 0; j < count(); ++j) {
    if (!isWorthRecording(start_[j], norms[j]) ||
        lengths[j] < std::numeric_limits<Real<Scalar>>::min())
      lengths[j] = 0;
  }
  const std::vector<double> scales = reciprocals(lengths);
  earlier_->takeResiduals(scales);
  solution_.copyIterates();
  earlier_->takeIterates(scales);
  earlier_->record(scales, stacked(coefficients_, Matrix<Scalar>::diagonal(lengths))
                               .scaledColumns(reciprocals(initial_)));
}

#define BGCRODR_INSTANTIATE(S) template class Guess<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
