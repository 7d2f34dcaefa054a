#include "bgcrodr/cycle/Guess.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/basis/Basis.hpp"

namespace bgcrodr::detail {

template <class Scalar>
std::vector<double> Guess<Scalar>::improve(const std::vector<double>& norms,
                                           const Targets& targets) {
  if (earlier_ == nullptr) return norms;
  start_ = initial_ = norms;
  const int kept = policy_.guessing.kept(options_, earlier_->room(), policy_.tally.columns);
  if (earlier_->size() > kept)
    earlier_->keep(policy_.guessing.compressedSize(kept, earlier_->room()));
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
    earlier_->clear();
    solution_.restoreBest();
    start_ = solution_.begin();
    coefficients_ = Matrix<Scalar>(0, count());
    earlier_->holdResiduals(count());
  }
  policy_.tally.guessDigits += digitsGained(initial_, start_);
  solution_.copyIterates();
  earlier_->holdIterates(count());
  earlier_->restoreResiduals(count());
  return start_;
}

// The old images tell for free whether the history is of use, and the true residual whether they
// still hold.
template <class Scalar>
void Guess<Scalar>::drawOnHistory(const Targets& targets) {
  Tally& tally = policy_.tally;
  Fit fit = earlier_->fit(start_);
  if (!isPromising(fit.ratios)) return;
  tally.guessVectors = std::max(tally.guessVectors, earlier_->size());
  if (!tally.hasRenewedImages) {
    if (!policy_.guessing.matrixChanges && take(fit)) return;
    renewImages();
    fit = earlier_->fit(start_);
  }
  if (needsCheck(fit.ratios, start_, targets, policy_.costs, kEpsilon<Scalar>)) {
    take(fit);
  } else {
    trust(fit);
  }
}

// The images are those of this matrix, so r - E y is the residual, without an apply.
template <class Scalar>
void Guess<Scalar>::trust(const Fit& fit) {
  earlier_->storeCorrection(fit);
  solution_.advanceUnchecked();
  start_ = earlier_->reduceResiduals(fit);
  coefficients_ += fit.coefficients;
  policy_.tally.guessWork += 3 * policy_.costs.pass(count(), earlier_->size(), false);
}

template <class Scalar>
void Guess<Scalar>::renewImages() {
  constexpr int kBlock = kernels::kMaxLanes;
  applies_ += earlier_->size();
  policy_.tally.hasRenewedImages = true;
  policy_.tally.guessWork += policy_.costs.applyMatrix(std::min(earlier_->size(), kBlock)) *
                             std::max(1.0, earlier_->size() / double{kBlock});
  policy_.guessing.matrixChanges = earlier_->renewImages();
}

// Returns whether the true residual is the one that was predicted.
template <class Scalar>
bool Guess<Scalar>::take(const Fit& fit) {
  earlier_->storeCorrection(fit);
  const std::vector<double> norms = solution_.advance(false);
  earlier_->holdResiduals(count());
  coefficients_ += fit.coefficients;
  policy_.tally.guessWork +=
      policy_.costs.applyMatrix(count()) + 2 * policy_.costs.pass(count(), earlier_->size(), false);
  std::vector<double> ratios = reciprocals(start_);
  for (int j = 0; j < count(); ++j) ratios[j] *= norms[j];
  start_ = norms;
  return !isBelied(fit.ratios, ratios, kEpsilon<Scalar>);
}

template <class Scalar>
void Guess<Scalar>::record(const std::vector<double>& norms) {
  if (earlier_ == nullptr || initial_.empty()) return;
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
