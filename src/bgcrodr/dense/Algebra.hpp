// Products and factorizations of small matrices.
#pragma once

#include <stdexcept>
#include <vector>

#include "bgcrodr/dense/Matrix.hpp"

namespace bgcrodr::detail {

/// LAPACK did not converge or was given a non-finite matrix.
struct DenseFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

enum class Form { Plain, Adjoint };

/// c = form(a) b
template <class Scalar>
void multiply(Form form, View<const Scalar> a, View<const Scalar> b, View<Scalar> c);

template <class Scalar>
Matrix<Scalar> operator*(const Matrix<Scalar>& a, const Matrix<Scalar>& b) {
  Matrix<Scalar> c(a.rows(), b.cols());
  multiply(Form::Plain, a.view(), b.view(), c.view());
  return c;
}

/// a* b
template <class Scalar>
Matrix<Scalar> adjointTimes(const Matrix<Scalar>& a, const Matrix<Scalar>& b) {
  Matrix<Scalar> c(a.cols(), b.cols());
  multiply(Form::Adjoint, a.view(), b.view(), c.view());
  return c;
}

enum class Side { Left, Right };

/// r^-1 b or b r^-1, for upper triangular r.
template <class Scalar>
Matrix<Scalar> solveUpper(Side side, View<const Scalar> r, Matrix<Scalar> b);

/// Free of overflow and underflow.
template <class Scalar>
std::vector<double> columnNorms(View<const Scalar> a);
template <class Scalar>
std::vector<double> columnNorms(const Matrix<Scalar>& a) {
  return columnNorms<Scalar>(a.view());
}

template <class Scalar>
Matrix<Scalar> withUnitColumns(const Matrix<Scalar>& a) {
  return a.scaledColumns(reciprocals(columnNorms(a)));
}

/// Householder QR of a matrix with no more columns than rows. Overwrites a with [R; 0] and returns
/// the product of the reflections, a square matrix.
template <class Scalar>
Matrix<Scalar> householderQr(Matrix<Scalar>& a);

/// a = left diag(values) right*, with min(rows, cols) values in descending order.
template <class Scalar>
struct Svd {
  explicit Svd(Matrix<Scalar> a);
  int countAbove(double threshold) const;
  /// The number of values above `ratio` times the largest.
  int rank(double ratio) const { return countAbove(ratio * largest(values)); }

  Matrix<Scalar> left;
  std::vector<double> values;
  Matrix<Scalar> right;
};

/// a = vectors diag(values) vectors* for Hermitian a, values in ascending order.
template <class Scalar>
struct HermitianEigen {
  explicit HermitianEigen(Matrix<Scalar> a);

  Matrix<Scalar> vectors;
  std::vector<double> values;
};

/// T such that V T is orthonormal, from the Gram matrix of V. Leaves out directions that the Gram
/// matrix, whose rounding error is `epsilon`, cannot resolve.
template <class Scalar>
Matrix<Scalar> orthonormalizer(const Matrix<Scalar>& gram, double epsilon) {
  const Svd<Scalar> svd(gram);
  std::vector<double> factors(svd.rank(100 * epsilon));
  for (std::size_t j = 0; j < factors.size(); ++j) factors[j] = 1 / std::sqrt(svd.values[j]);
  return svd.left.columnRange(0, static_cast<int>(factors.size())).scaledColumns(factors);
}

/// The norms of the columns of V z, from the Gram matrix of V. None is below its rounding error.
template <class Scalar>
std::vector<double> normsUnder(const Matrix<Scalar>& gram, const Matrix<Scalar>& z,
                               double epsilon) {
  std::vector<double> norms = columnNorms(z);
  const Matrix<Scalar> unit = z.scaledColumns(reciprocals(norms));
  const Matrix<Scalar> image = gram * unit;
  for (int j = 0; j < z.cols(); ++j) {
    Scalar square = 0;
    for (int i = 0; i < z.rows(); ++i) square += conjugate(unit(i, j)) * image(i, j);
    norms[j] *= std::sqrt(std::max<double>(std::real(square), epsilon));
  }
  return norms;
}

/// An orthonormal basis of the columns of a, without directions that rounding would spoil.
template <class Scalar>
Matrix<Scalar> orthonormalBasis(const Matrix<Scalar>& a) {
  const Svd<Scalar> svd(withUnitColumns(a));
  return svd.left.columnRange(0, svd.rank(std::sqrt(kEpsilon<Scalar>)));
}

}  // namespace bgcrodr::detail
