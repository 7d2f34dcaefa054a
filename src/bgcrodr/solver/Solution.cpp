#include "bgcrodr/solver/Solution.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "bgcrodr/basis/Operator.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {
namespace {

// A power of two that, like its reciprocal, is a normal number.
template <class T>
T towardsOne(double length) {
  constexpr int kLargest = std::numeric_limits<T>::max_exponent - 2;
  return std::ldexp(T(1), length > 0 ? std::clamp(-std::ilogb(length), -kLargest, kLargest) : 0);
}

}  // namespace

template <class Scalar>
Solution<Scalar>::Solution(Staging<Scalar>& staging, WorkingCopies<Scalar>* copies,
                           Vectors<Scalar>& best, std::vector<int> columns, bool usesViews)
    : staging_(staging),
      copies_(copies),
      columns_(std::move(columns)),
      all_{0, static_cast<int>(columns_.size())},
      best_{best, all_},
      isDirect_(copies != nullptr && (!usesViews || staging.system().viewOfX() == nullptr)),
      ops_(isDirect_ ? staging.arithmetic() : Arithmetic<Scalar>()),
      bestNorms_(all_.count, HUGE_VAL),
      isBest_(all_.count, 1) {}

template <class Scalar>
Slice<Scalar> Solution<Scalar>::x() {
  if (isDirect_) return {copies_->x(), {columns_[0], all_.count}};
  return {*staging_.system().viewOfX(), all_};
}

template <class Scalar>
Slice<Scalar> Solution<Scalar>::b() {
  if (isDirect_) return {copies_->b(), {columns_[0], all_.count}};
  return {*staging_.system().viewOfB(), all_};
}

template <class Scalar>
std::vector<double> Solution<Scalar>::begin(bool mayTrust) {
  rhsNorms_ = finite(ops_.norms(readable(b(), back())), "the right-hand side");
  rest_.clear();
  const std::vector<double> lengths = clearWhereRhsIsZero(x());
  if (guessNorms_.empty()) guessNorms_ = lengths;
  const bool isZero = largest(lengths) == 0;
  if (!isZero && mayTrust && copyGivenResiduals(staging_.front())) {
    if (std::vector<double> norms = ops_.norms(front()); allFinite(norms)) return norms;
  }
  if (!isZero) copyIterates();
  norms_ = bestNorms_ = isZero ? rhsToBack() : residualToBack();
  staging_.swap();
  return norms_;
}

template <class Scalar>
std::vector<double> Solution<Scalar>::residualsOfOrigin() {
  rest_.clear();
  ops_.copy({*copies_->copyOfOrigin(staging_.system()), {columns_[0], all_.count}}, front());
  guessNorms_ = clearWhereRhsIsZero(front());
  std::vector<double> norms = startsFromZero() ? rhsToBack() : residualToBack();
  staging_.swap();
  return norms;
}

template <class Scalar>
std::vector<double> Solution<Scalar>::weigh(const std::vector<double>& norms,
                                            std::vector<char> rest) {
  const bool isChecked = norms == bestNorms_;
  rest_ = std::move(rest);
  std::vector<double> weighted = weighed(staging_.front(), norms);
  if (isChecked) norms_ = bestNorms_ = weighted;
  return weighted;
}

template <class Scalar>
std::vector<double> Solution<Scalar>::weighed(Vectors<Scalar>& residuals,
                                              std::vector<double> plainNorms) {
  if (rest_.empty()) return plainNorms;
  for (int j = 0; j < all_.count; ++j) {
    if (rest_[j] == 0) continue;
    residuals.scale(j, 0);
    plainNorms[j] = 0;
  }
  if (staging_.norm().isPlain()) return plainNorms;
  staging_.weigh(residuals, all_.count);
  return finite(ops_.norms({residuals, all_}), "the weighted residual");
}

// b - A (c x) / c rounds every entry of x and every term anew, unless c is a power of two.
template <class Scalar>
std::vector<double> Solution<Scalar>::measureRounding() {
  constexpr auto kFactor = static_cast<Real<Scalar>>(0.7);
  const auto residuals = staging_.front().clone(all_.count);
  ops_.copy(front(), {*residuals, all_});
  copyIterates();
  for (int j = 0; j < all_.count; ++j) staging_.front().scale(j, kFactor);
  multiplyToBack();
  weighed(staging_.back(),
          finite(ops_.add(-1 / kFactor, back(), b()), describe(OperatorRole::Matrix)));
  ops_.copy({*residuals, all_}, front());
  return ops_.add(-1, back(), front());
}

template <class Scalar>
std::unique_ptr<Vectors<Scalar>> Solution<Scalar>::copyOfIterates(bool fromOrigin) {
  std::unique_ptr<Vectors<Scalar>> copy = staging_.front().clone(all_.count);
  const Slice<Scalar> columns{*copy, all_};
  if (!fromOrigin) {
    ops_.copy(x(), columns);
    return copy;
  }
  ops_.copy({*copies_->copyOfOrigin(staging_.system()), {columns_[0], all_.count}}, columns);
  ops_.add(-1, columns, x());
  return copy;
}

template <class Scalar>
void Solution<Scalar>::putBack(Vectors<Scalar>& iterates, const std::vector<int>& columns) {
  copyIterates();
  for (const int j : columns) ops_.copy({iterates, {j, 1}}, front().column(j));
  ops_.copy(front(), x());
}

template <class Scalar>
void Solution<Scalar>::readRhs(const std::function<void(View<const Scalar>)>& use) {
  const Slice<Scalar> rhs = readable(b(), back());
  rhs.vectors.read(
      [&](View<const Scalar> all) { use(all.columnRange(rhs.columns.first, all_.count)); });
}

template <class Scalar>
bool Solution<Scalar>::problemAgrees(const std::vector<double>& norms) {
  return copyGivenResiduals(staging_.back()) && areAlike(ops_.norms(back()), norms);
}

template <class Scalar>
std::vector<double> Solution<Scalar>::goBack(const std::vector<int>& columns) {
  restoreBest();
  copyIterates();
  const auto guess = staging_.system().x().duplicate();
  for (const int j : columns) {
    if (!rests(j)) ops_.copy({*guess, {columns_[j], 1}}, front().column(j));
  }
  staging_.nullVectors().removeFrom(staging_.front(), all_.count);
  return adopt(largest(clearWhereRhsIsZero(front())) == 0 ? rhsToBack() : residualToBack());
}

template <class Scalar>
std::vector<double> Solution<Scalar>::advance(bool preconditionUpdate) {
  return adopt(residualOfSum(preconditionUpdate));
}

template <class Scalar>
std::vector<double> Solution<Scalar>::tryToAdvance(bool preconditionUpdate,
                                                   const Targets& targets) {
  std::vector<double> norms = residualOfSum(preconditionUpdate);
  if (targets.areMetBy(norms)) return adopt(norms);
  for (int j = 0; j < all_.count; ++j) {
    if (norms[j] >= bestNorms_[j]) continue;
    ops_.copy(front().column(j), best_.column(j));
    isBest_[j] = 0;
    bestNorms_[j] = norms[j];
  }
  return norms;
}

// front += X, and back = B - A front
template <class Scalar>
std::vector<double> Solution<Scalar>::residualOfSum(bool preconditionUpdate) {
  const bool preconditions = preconditionUpdate && !staging_.head().empty();
  if (preconditionUpdate) staging_.fromCycle(all_.count);
  finite(ops_.add(1, front(), x()),
         preconditions ? describe(OperatorRole::RightPreconditioner) : "the next iterate");
  return residualToBack();
}

template <class Scalar>
void Solution<Scalar>::advanceUnchecked() {
  finite(ops_.add(1, front(), x()), "the next iterate");
  setAside(std::vector<char>(all_.count, 0));
  ops_.copy(front(), x());
}

template <class Scalar>
Remeasured Solution<Scalar>::remeasure(bool holdsResiduals) {
  if (!holdsResiduals) {
    copyIterates();
    residualToBack();
    staging_.swap();
  }
  const auto first = staging_.front().clone(all_.count);
  first->copy(staging_.front(), all_, 0);
  copyIterates();
  std::vector<Real<Scalar>> factors;
  for (const double length : ops_.norms(front()))
    factors.push_back(-towardsOne<Real<Scalar>>(length));
  for (int j = 0; j < all_.count; ++j) staging_.front().scale(j, factors[j]);
  multiplyToBack();
  for (int j = 0; j < all_.count; ++j) staging_.back().scale(j, 1 / factors[j]);
  std::vector<double> norms =
      weighed(staging_.back(), finite(ops_.add(-1, back(), b()), describe(OperatorRole::Matrix)));
  staging_.swap();
  return {std::move(norms), ops_.add(-1, {*first, all_}, front())};
}

template <class Scalar>
double Solution<Scalar>::sizeOfProduct(const std::vector<Scalar>& entries) {
  staging_.write(
      [&](View<Scalar> block) { std::copy(entries.begin(), entries.end(), block.data); });
  staging_.applyToBack(OperatorRole::Matrix, 1);
  ++applies_;
  return ops_.norms(back().column(0))[0];
}

// S z for random signs S. The terms of A S z do not cancel, so it tells the size of those of A z.
template <class Scalar>
std::vector<Scalar> Solution<Scalar>::withRandomSigns(std::vector<Scalar> entries) const {
  staging_.layout()->forEachRow([&](int i, std::int64_t row) {
    if (uniform(0, row) < 0.5) entries[i] = -entries[i];
  });
  return entries;
}

// The coarse solve of a multigrid may divide by a pivot that is 0 but for rounding. It then turns a
// random vector into a null vector z, for which the terms of A z cancel. That test does not depend
// on the scales of the rows.
template <class Scalar>
bool Solution<Scalar>::findNullVectors() {
  const double cancellation = std::pow(kEpsilon<Scalar>, 2.0 / 3);
  NullVectors<Scalar>& found = staging_.nullVectors();
  const int known = found.count();
  while (found.count() < found.kMost) {
    staging_.randomize(1, found.count());
    staging_.apply(OperatorRole::RightPreconditioner, 1);
    staging_.apply(OperatorRole::LeftPreconditioner, 1);
    const auto length = static_cast<Real<Scalar>>(staging_.norms(1)[0]);
    if (!std::isnormal(length)) break;
    staging_.front().scale(0, 1 / length);
    const std::vector<Scalar> z = entriesOf(front(), 0);
    const double terms = sizeOfProduct(withRandomSigns(z));
    if (!std::isless(sizeOfProduct(z), cancellation * terms)) break;
    found.add(staging_.front());
  }
  return found.count() > known;
}

template <class Scalar>
void Solution<Scalar>::measureMatrix() {
  staging_.randomize(1, 0);
  const double length = staging_.norms(1)[0];
  staging_.apply(OperatorRole::Matrix, 1);
  ++applies_;
  matrixNorm_ =
      finite(std::vector(all_.count, staging_.norms(1)[0]), describe(OperatorRole::Matrix))[0] /
      length;
}

// |A x| <= |b| + |r|
template <class Scalar>
std::vector<double> Solution<Scalar>::nullness() {
  std::vector<double> bounds = ops_.norms(readable(x(), back()));
  for (int j = 0; j < all_.count; ++j) {
    const double scale = matrixNorm_ * bounds[j];
    bounds[j] = scale > 0 ? (rhsNorms_[j] + norms_[j]) / scale : HUGE_VAL;
  }
  return bounds;
}

template <class Scalar>
void Solution<Scalar>::keepIterates(const std::vector<int>& columns) {
  for (const int j : columns) {
    isBest_[j] = 1;
    bestNorms_[j] = norms_[j];
  }
}

template <class Scalar>
std::vector<double> Solution<Scalar>::precondition(const std::vector<double>& norms) {
  if (!staging_.preconditionsResiduals()) return norms;
  staging_.toCycle(all_.count);
  return finite(ops_.norms(front()), describe(OperatorRole::LeftPreconditioner));
}

template <class Scalar>
void Solution<Scalar>::copyIterates() {
  ops_.copy(x(), front());
}

template <class Scalar>
void Solution<Scalar>::restoreBest() {
  if (std::count(isBest_.begin(), isBest_.end(), 0) == 0) return;
  ops_.copy(x(), back());
  for (int j = 0; j < all_.count; ++j) {
    if (std::exchange(isBest_[j], 1) == 0) ops_.copy(best_.column(j), back().column(j));
  }
  ops_.copy(back(), x());
}

template <class Scalar>
std::vector<Scalar> Solution<Scalar>::entriesOf(const Slice<Scalar>& slice, int column) {
  const Slice<Scalar> one = readable(slice, back()).column(column);
  std::vector<Scalar> entries;
  one.vectors.read([&](View<const Scalar> all) {
    entries.assign(all.column(one.columns.first), all.column(one.columns.first) + all.rows);
  });
  return entries;
}

// The slice itself, or a copy of it in `spare` if single columns may not be viewed or scaled.
template <class Scalar>
Slice<Scalar> Solution<Scalar>::readable(const Slice<Scalar>& slice, const Slice<Scalar>& spare) {
  if (isDirect_ || &slice.vectors == &spare.vectors) return slice;
  ops_.copy(slice, spare);
  return spare;
}

// Returns the norms of the guess.
template <class Scalar>
std::vector<double> Solution<Scalar>::clearWhereRhsIsZero(const Slice<Scalar>& guess) {
  const Slice<Scalar> columns = readable(guess, front());
  if (std::count(rhsNorms_.begin(), rhsNorms_.end(), 0) > 0) {
    ops_.copy(b(), back());
    for (int j = 0; j < all_.count; ++j) {
      if (rhsNorms_[j] == 0) ops_.copy(back().column(j), columns.column(j));
    }
    if (&columns.vectors != &guess.vectors) ops_.copy(columns, guess);
  }
  return finite(ops_.norms(columns), "the initial guess");
}

// Where b = 0, the guess that they belong to has been cleared.
template <class Scalar>
bool Solution<Scalar>::copyGivenResiduals(Vectors<Scalar>& to) {
  return copies_ != nullptr && std::count(rhsNorms_.begin(), rhsNorms_.end(), 0) == 0 &&
         staging_.system().copyInitialResiduals({columns_[0], all_.count}, to);
}

// Before X changes: saves the best iterates among its columns, unless better ones replace them.
// A cycle that runs alone never puts one back.
template <class Scalar>
void Solution<Scalar>::setAside(const std::vector<char>& isBetter) {
  for (int j = 0; j < all_.count && copies_ != nullptr; ++j) {
    if (isBest_[j] != 0 && isBetter[j] == 0) ops_.copy(x().column(j), best_.column(j));
  }
  isBest_ = isBetter;
}

// X becomes the iterate in front, whose residual with these norms is behind.
template <class Scalar>
std::vector<double> Solution<Scalar>::adopt(const std::vector<double>& norms) {
  std::vector<char> isBetter(all_.count);
  for (int j = 0; j < all_.count; ++j) {
    isBetter[j] = static_cast<char>(norms[j] <= bestNorms_[j]);
    bestNorms_[j] = std::min(bestNorms_[j], norms[j]);
  }
  setAside(isBetter);
  ops_.copy(front(), x());
  staging_.swap();
  return norms_ = norms;
}

template <class Scalar>
std::vector<double> Solution<Scalar>::finite(std::vector<double> norms,
                                             const std::string& source) const {
  for (int j = 0; j < all_.count; ++j) {
    if (std::isfinite(norms[j])) continue;
    throw NonFiniteValue(source + " (column " + std::to_string(columns_[j]) + ")");
  }
  return norms;
}

template <class Scalar>
void Solution<Scalar>::multiplyToBack() {
  staging_.applyToBack(OperatorRole::Matrix, all_.count);
  applies_ += all_.count;
}

// back = B - A front
template <class Scalar>
std::vector<double> Solution<Scalar>::residualToBack() {
  multiplyToBack();
  return weighed(staging_.back(),
                 finite(ops_.add(-1, back(), b()), describe(OperatorRole::Matrix)));
}

// The residual of a guess that is 0.
template <class Scalar>
std::vector<double> Solution<Scalar>::rhsToBack() {
  ops_.copy(b(), back());
  return weighed(staging_.back(), rhsNorms_);
}

#define BGCRODR_INSTANTIATE(S) template class Solution<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
