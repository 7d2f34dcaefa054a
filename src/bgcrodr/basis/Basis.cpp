#include "bgcrodr/basis/Basis.hpp"

#include <cmath>
#include <optional>
#include <utility>

#include "bgcrodr/dense/Algebra.hpp"

namespace bgcrodr::detail {
namespace {

// The relative error that is expected of a long inner product, in units of eps.
constexpr double kSummationError = 16;

// The largest defect of a vector that is accepted. Its square is far below rounding level; in a
// single-precision workspace, whose work is refined anyway, it may be at that level.
template <class Scalar>
double orthogonalityBound(const Columns<Scalar>& columns) {
  static const double kBound = std::pow(kEpsilon<Scalar>, 2.0 / 3);
  return columns.isSingle() ? std::sqrt(columns.epsilon()) : kBound;
}

template <class Scalar>
std::vector<double> normsFrom(const Matrix<Scalar>& gram) {
  std::vector<double> norms(gram.cols());
  for (int j = 0; j < gram.cols(); ++j) norms[j] = std::sqrt(std::real(gram(j, j)));
  return norms;
}

// Powers of two for the columns whose squares left the floating-point range, if there are any.
template <class Scalar>
std::optional<std::vector<double>> rescaling(const Matrix<Scalar>& gram, bool isSingle) {
  const double tiny = isSingle ? kTinySquare<float> : kTinySquare<Scalar>;
  const double factor = isSingle ? rescaleFactor<float>() : rescaleFactor<Scalar>();
  std::vector<double> factors(gram.cols(), 1.0);
  bool needed = false;
  for (int j = 0; j < gram.cols(); ++j) {
    const Real<Scalar> square = std::real(gram(j, j));
    if (std::isinf(square)) factors[j] = 1 / factor;
    if (std::isless(square, tiny)) factors[j] = factor;
    needed = needed || factors[j] != 1;
  }
  return needed ? std::optional(factors) : std::nullopt;
}

// The rows of `own` that add more than rounding noise to some column, given the columns' norms.
template <class Scalar>
std::vector<int> significantRows(const Matrix<Scalar>& own, const std::vector<double>& norms,
                                 double epsilon) {
  const double noise = 32 * epsilon;
  std::vector<int> rows;
  for (int i = 0; i < own.rows(); ++i) {
    bool significant = false;
    for (int j = 0; j < own.cols(); ++j) significant |= std::abs(own(i, j)) > noise * norms[j];
    if (significant) rows.push_back(i);
  }
  return rows;
}

// Rewrites W own as (W transform) own, where W transform is orthonormal as far as W* W can tell.
// Columns of W that carry only rounding noise are left out.
template <class Scalar>
struct Svqb {
  Svqb(const Matrix<Scalar>& gram, const Matrix<Scalar>& old, const Matrix<Scalar>& before,
       double epsilon) {
    const std::vector<double> norms = normsFrom(gram);
    const Matrix<Scalar> weighted = before.scaledRows(norms);
    const Matrix<Scalar> select =
        Matrix<Scalar>::identity(gram.cols())
            .selectColumns(significantRows(weighted, columnNorms(stacked(old, weighted)), epsilon));
    if (select.cols() == 0) return;
    const Matrix<Scalar> toUnit = select.scaledRows(reciprocals(norms));
    const HermitianEigen<Scalar> eigen(adjointTimes(toUnit, gram * toUnit));
    // Eigenvalues below rounding level say nothing; the next round measures those directions.
    std::vector<double> sizes = eigen.values;
    for (double& size : sizes) size = std::sqrt(std::max(size, epsilon));
    transform = (toUnit * eigen.vectors).scaledColumns(reciprocals(sizes));
    own = adjointTimes(select * eigen.vectors, weighted).scaledRows(sizes);
    error = kSummationError * epsilon / (sizes[0] * sizes[0]);
  }

  Matrix<Scalar> transform;
  Matrix<Scalar> own;
  double error = 0;  // In the orthogonality of the result.
};

}  // namespace

template <class Scalar>
void Basis<Scalar>::truncate(int size) {
  size_ = size;
  measured_ = std::min(measured_, size);
  if (size == 0) mayDelay_ = true;
}

template <class Scalar>
Matrix<Scalar> Basis<Scalar>::orthonormalize(int count) {
  if (!columns_.allowsDelay()) return orthonormalizeInRounds(count, std::nullopt);
  const Matrix<Scalar> products = measure(count);
  if (std::optional<Matrix<Scalar>> coefficients = orthonormalizeAtOnce(products))
    return *coefficients;
  return orthonormalizeInRounds(count, products.rowRange(0, size_));
}

// Returns [Q W]* W for W = next(count). The same pass and reduction measure the pending defect.
template <class Scalar>
Matrix<Scalar> Basis<Scalar>::measure(int count) {
  const int pending = size_ - measured_;
  const Range fresh = capacity_.part(measured_, pending + count);
  columns_.refresh(fresh);
  const Matrix<Scalar> products =
      columns_.innerProducts(capacity_.head(size_ + count), fresh, Metric::Working);
  Matrix<Scalar> defect = products.block(0, 0, size_, pending);
  for (int j = 0; j < pending; ++j) defect(measured_ + j, j) -= Scalar(1);
  defect_.setBlock(0, measured_, defect);
  defect_.setBlock(measured_, 0, defect.adjoint());
  measured_ = size_;
  // Rounding has done more than `orthonormalizeAtOnce` expects.
  if (largest(columnNorms(defect)) > orthogonalityBound(columns_)) mayDelay_ = false;
  return products.columnRange(pending, count);
}

// By Pythagoras, (W - Q h)* (W - Q h) = W* W - h* Q* W, so one pass can both project and
// orthonormalize. That loses eps times the square of the factor by which SVQB magnifies W. Where
// this is too much, or squares leave the floating-point range, nothing is done.
template <class Scalar>
std::optional<Matrix<Scalar>> Basis<Scalar>::orthonormalizeAtOnce(const Matrix<Scalar>& products) {
  const double limit =
      std::sqrt(orthogonalityBound(columns_) / (kSummationError * columns_.epsilon()));
  const int count = products.cols();
  const Matrix<Scalar> overlap = products.rowRange(0, size_);
  const Matrix<Scalar> h = projectionCoefficients(defect(), overlap);
  Matrix<Scalar> gram = products.rowRange(size_, count);
  const std::vector<double> before = normsFrom(gram);
  gram += -adjointTimes(h, overlap);
  if (!mayDelay_ || !gram.isFinite() || rescaling(gram, columns_.isSingle())) return std::nullopt;

  const Svqb<Scalar> svqb(gram, h, Matrix<Scalar>::identity(count), columns_.epsilon());
  const Matrix<Scalar>& t = svqb.transform;
  if (t.cols() < count || largest(columnNorms(t.scaledRows(before))) > limit) return std::nullopt;
  columns_.combine({{{capacity_.head(size_ + count)}, stacked(-h * t, t), {next(count)}}});
  size_ += count;
  return stacked(h, svqb.own);
}

// Throughout, the block that was given equals Q old + next(own.rows()) own. Each round measures
// its result; cancellation or near dependence within the block calls for another.
template <class Scalar>
Matrix<Scalar> Basis<Scalar>::orthonormalizeInRounds(int count,
                                                     std::optional<Matrix<Scalar>> overlap) {
  constexpr int kMaxRounds = 16;
  constexpr int kMaxRescalings = 2;  // Enough for any finite number that is not zero.
  Matrix<Scalar> old(size_, count);
  Matrix<Scalar> own = Matrix<Scalar>::identity(count);
  for (int round = 0, rescalings = 0; round < kMaxRounds; ++round) {
    const Range block = next(own.rows());
    const Projection<Scalar> projection =
        columns_.project(all(), block, defect(), overlap ? &*overlap : nullptr);
    if (!projection.coefficients.isFinite()) throw NonFiniteValue("a basis vector");
    old += projection.coefficients * own;

    const auto factors = rescaling(projection.gram, columns_.isSingle());
    if (factors && rescalings++ < kMaxRescalings) {
      columns_.combine({{{block}, Matrix<Scalar>::diagonal(*factors), {block}}});
      own = own.scaledRows(reciprocals(*factors));
      overlap.reset();
      continue;
    }
    rescalings = 0;
    if (!projection.gram.isFinite()) throw NonFiniteValue("a basis vector");

    const Svqb<Scalar> svqb(projection.gram, old, own, columns_.epsilon());
    own = svqb.own;
    if (own.rows() == 0) return old;
    columns_.combine({{{block}, svqb.transform, {next(own.rows())}}});
    overlap = projection.overlap * svqb.transform;
    if (std::max(largest(columnNorms(*overlap)), svqb.error) <= orthogonalityBound(columns_)) {
      append(*overlap);
      return stacked(old, own);
    }
  }
  throw DenseFailure("a block could not be made orthogonal to the basis");
}

template <class Scalar>
void Basis<Scalar>::append(const Matrix<Scalar>& overlap) {
  const Matrix<Scalar> column = overlap.withRows(size_ + overlap.cols());
  defect_.setBlock(0, size_, column);
  defect_.setBlock(size_, 0, column.adjoint());
  measured_ = size_ += overlap.cols();
}

template <class Scalar>
void Basis<Scalar>::recombine(int first, const Matrix<Scalar>& y,
                              std::vector<Combination<Scalar>> earlier) {
  // A few new vectors can stay pending; a whole new basis is cheaper to measure beforehand.
  if (first == 0 && measured_ < size_ && y.cols() > 0) measure(0);
  const int measured = measured_ < size_ ? std::min(measured_, first) : first + y.cols();
  earlier.push_back({{capacity_.part(first, y.rows())}, y, {capacity_.part(first, y.cols())}});
  columns_.combine(earlier);
  const Matrix<Scalar> across = defect_.block(0, first, first, y.rows()) * y;
  const Matrix<Scalar> within =
      adjointTimes(y, defect_.block(first, first, y.rows(), y.rows()) * y);
  size_ = first;
  append(across);
  defect_.setBlock(first, first, within);
  measured_ = measured;
}

#define BGCRODR_INSTANTIATE(S) template class Basis<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
