#include "bgcrodr/recycle/EarlierSolutions.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/basis/Basis.hpp"

namespace bgcrodr::detail {

template <class Scalar>
void EarlierSolutions<Scalar>::keep(int count) {
  const int old = size();
  if (old <= count) return;
  const Matrix<Scalar> z = snapshots_.compress(count, kEpsilon<Scalar>);
  if (size() == 0) return;
  columns_->combine({{{directions(0, old)}, z, {directions(0, size())}},
                     {{images(0, old)}, z, {images(0, size())}}});
}

template <class Scalar>
typename EarlierSolutions<Scalar>::Fit EarlierSolutions<Scalar>::fit(
    const std::vector<double>& norms) {
  const Range residuals = images(size(), static_cast<int>(norms.size()));
  const Matrix<Scalar> frame = snapshots_.frame(kEpsilon<Scalar>);
  const Matrix<Scalar> fitted =
      adjointTimes(frame, columns_->innerProducts(images(0, size()), residuals, Metric::Euclidean));
  Fit result{frame * fitted, columnNorms(fitted.scaledColumns(reciprocals(norms)))};
  for (double& ratio : result.ratios)
    ratio = std::isfinite(ratio) ? std::sqrt(std::max(1 - ratio * ratio, 0.0)) : 1;
  return result;
}

template <class Scalar>
void EarlierSolutions<Scalar>::storeCorrection(const Fit& fit) {
  const Range correction = scratch(fit.coefficients.cols());
  columns_->combine({{{directions(0, size())}, fit.coefficients, {correction}}});
  columns_->store(correction);
}

template <class Scalar>
std::vector<double> EarlierSolutions<Scalar>::reduceResiduals(const Fit& fit) {
  const int count = fit.coefficients.cols();
  columns_->addProduct(images(0, size()), -fit.coefficients, images(size(), count));
  columns_->store(images(size(), count));
  return staging_.norms(count);
}

template <class Scalar>
std::vector<double> EarlierSolutions<Scalar>::errorsOfPrediction(const Fit& fit) {
  const int count = fit.coefficients.cols();
  const Range errors = scratch(count);
  columns_->load(errors);
  columns_->addProduct(images(0, size() + count),
                       stacked(fit.coefficients, -Matrix<Scalar>::identity(count)), errors);
  const Matrix<Scalar> gram = columns_->innerProducts(errors, errors, Metric::Euclidean);
  std::vector<double> norms(count);
  for (int j = 0; j < count; ++j) norms[j] = std::sqrt(std::abs(gram(j, j)));
  return norms;
}

template <class Scalar>
bool EarlierSolutions<Scalar>::renewImages() {
  const BlockOperator<Scalar>* block = staging_.matrixForWidth(size());
  std::vector<const BlockOperator<Scalar>*> chain = {block};
  if (staging_.norm().weights) chain.push_back(&staging_.norm().weights->rows);
  if (block == nullptr ||
      !columns_->applyDirectly(chain, directions(0, size()), images(0, size()))) {
    for (int first = 0; first < size(); first += width_) {
      const int count = std::min(width_, size() - first);
      columns_->store(directions(first, count));
      staging_.apply(OperatorRole::Matrix, count);
      staging_.weigh(staging_.front(), count);
      columns_->load(images(first, count));
    }
  }
  Matrix<Scalar> change = -snapshots_.gram;
  snapshots_.gram =
      columns_->innerProducts(images(0, size()), images(0, size()), Metric::Euclidean);
  if (!snapshots_.gram.isFinite()) throw NonFiniteValue("the image of an earlier solution");
  change += snapshots_.gram;
  isCurrent_ = true;
  return largest(columnNorms(change)) > std::cbrt(kEpsilon<Scalar>);
}

template <class Scalar>
void EarlierSolutions<Scalar>::subtract(Range held, const std::vector<double>& scales,
                                        double sign) {
  held.count = static_cast<int>(scales.size());
  columns_->load(scratch(held.count));
  const Matrix<Scalar> scaling =
      Matrix<Scalar>::diagonal(scales).scaledColumns(std::vector<double>(held.count, sign));
  columns_->combine({{{held, scratch(held.count)}, stacked(scaling, -scaling), {held}}});
}

template <class Scalar>
void EarlierSolutions<Scalar>::record(const std::vector<double>& scales,
                                      const Matrix<Scalar>& coefficients) {
  const int old = size();
  const int count = static_cast<int>(scales.size());
  std::vector<int> fresh;
  std::vector<int> rows(old);
  for (int i = 0; i < old; ++i) rows[i] = i;
  for (int j = 0; j < count; ++j) {
    if (scales[j] == 0) continue;
    fresh.push_back(j);
    rows.push_back(old + j);
  }
  const int added = static_cast<int>(fresh.size());
  if (added > 0 && added < count) {
    const Matrix<Scalar> select = Matrix<Scalar>::identity(count).selectColumns(fresh);
    columns_->combine({{{directions(old, count)}, select, {directions(old, added)}},
                       {{images(old, count)}, select, {images(old, added)}}});
  }
  const Matrix<Scalar> products =
      columns_->innerProducts(images(0, old + added), images(old, added), Metric::Euclidean);
  if (!products.isFinite() || !coefficients.isFinite()) return;
  snapshots_.append(products);
  snapshots_.add(coefficients.adjoint().selectColumns(rows).adjoint());
}

template <class Scalar>
void EarlierSolutions<Scalar>::storeVector(int index) {
  columns_->store(stored(index));
  if (index >= size()) staging_.divideBy(&Weights<Scalar>::rows, 1);
}

template <class Scalar>
void EarlierSolutions<Scalar>::loadVector(int index) {
  if (index >= size()) staging_.weigh(staging_.front(), 1);
  columns_->load(stored(index));
}

// Images that come from another norm are brought to unit length in this one. Their squares may be
// out of range until then.
template <class Scalar>
void EarlierSolutions<Scalar>::endImport() {
  std::vector<double> lengths;
  std::vector<double> expected;
  for (int j = 0; j < size(); ++j) {
    columns_->store(images(j, 1));
    lengths.push_back(staging_.norms(1)[0]);
    expected.push_back(std::sqrt(std::abs(snapshots_.gram(j, j))));
  }
  if (!allFinite(lengths)) return clear();
  const auto isAlike = [](double a, double b) {
    return std::abs(a - b) <= std::sqrt(kEpsilon<Scalar>) * b;
  };
  if (std::equal(lengths.begin(), lengths.end(), expected.begin(), isAlike)) return;
  const Matrix<Scalar> toUnit = Matrix<Scalar>::diagonal(reciprocals(lengths));
  columns_->combine({{{directions(0, size())}, toUnit, {directions(0, size())}},
                     {{images(0, size())}, toUnit, {images(0, size())}}});
  snapshots_.gram =
      columns_->innerProducts(images(0, size()), images(0, size()), Metric::Euclidean);
  snapshots_.weights =
      snapshots_.weights.scaledRows(ratios(lengths, std::vector(size(), largest(lengths))));
  if (!snapshots_.gram.isFinite()) clear();
}

#define BGCRODR_INSTANTIATE(S) template class EarlierSolutions<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
