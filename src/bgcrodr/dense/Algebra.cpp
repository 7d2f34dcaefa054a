#include "bgcrodr/dense/Algebra.hpp"

#include <utility>

#include "bgcrodr/dense/BlasThreads.hpp"
#include "bgcrodr/dense/Lapack.hpp"

namespace bgcrodr::detail {
namespace {

// Below this many multiply-adds, a BLAS call costs more than the arithmetic.
constexpr long kTinyProduct = 64;

template <class Scalar>
void multiplyTiny(Form form, View<const Scalar> a, View<const Scalar> b, View<Scalar> c) {
  for (int j = 0; j < c.cols; ++j) {
    for (int i = 0; i < c.rows; ++i) {
      Scalar sum = 0;
      for (int l = 0; l < b.rows; ++l) {
        sum += (form == Form::Plain ? a(i, l) : conjugate(a(l, i))) * b(l, j);
      }
      c(i, j) = sum;
    }
  }
}

// Our own loop has the same bits on every processor. It scales only where squares leave the range.
template <class T>
double normOfParts(const T* parts, int count) {
  double squares = 0;
  double largest = 0;
  for (int i = 0; i < count; ++i) {
    const double size = std::abs(parts[i]);
    if (std::isgreater(size, largest)) largest = size;
  }
  const double scale = largest > 0x1p500 ? 0x1p-600 : largest < 0x1p-500 ? 0x1p600 : 1;
  for (int i = 0; i < count; ++i) squares += (scale * parts[i]) * (scale * parts[i]);
  return std::sqrt(squares) / scale;
}

template <class T>
int leading(const View<T>& view) {
  return static_cast<int>(view.stride);
}

}  // namespace

template <class Scalar>
void multiply(Form form, View<const Scalar> a, View<const Scalar> b, View<Scalar> c) {
  if (static_cast<long>(c.rows) * c.cols * b.rows <= kTinyProduct) {
    return multiplyTiny(form, a, b, c);
  }
  const SerialBlas serial;
  const Scalar one = 1;
  const Scalar zero = 0;
  const auto operation = form == Form::Plain ? CblasNoTrans : CblasConjTrans;
  BGCRODR_BLAS(gemm)
  (CblasColMajor, operation, CblasNoTrans, c.rows, c.cols, b.rows, factor(one), a.data, leading(a),
   b.data, leading(b), factor(zero), c.data, leading(c));
  agreeOn(c);
}

template <class Scalar>
Matrix<Scalar> solveUpper(Side side, View<const Scalar> r, Matrix<Scalar> b) {
  if (b.rows() == 0 || b.cols() == 0) return b;
  const SerialBlas serial;
  const Scalar one = 1;
  BGCRODR_BLAS(trsm)
  (CblasColMajor, side == Side::Left ? CblasLeft : CblasRight, CblasUpper, CblasNoTrans,
   CblasNonUnit, b.rows(), b.cols(), factor(one), r.data, leading(r), b.data(), b.stride());
  agreeOn(b.view());
  return b;
}

template <class Scalar>
std::vector<double> columnNorms(View<const Scalar> a) {
  std::vector<double> norms(a.cols);
  for (int j = 0; j < a.cols; ++j) {
    norms[j] =
        normOfParts(reinterpret_cast<const Real<Scalar>*>(a.column(j)), kParts<Scalar> * a.rows);
  }
  return norms;
}

template <class Scalar>
Matrix<Scalar> householderQr(Matrix<Scalar>& a) {
  const int rows = a.rows();
  if (a.cols() == 0) return Matrix<Scalar>::identity(rows);
  const SerialBlas serial;
  std::vector<Scalar> tau(a.cols());
  check(BGCRODR_LAPACK(geqrf)(LAPACK_COL_MAJOR, rows, a.cols(), a.data(), rows, tau.data()),
        "geqrf");
  Matrix<Scalar> q = a.resized(rows, rows);
  check(BGCRODR_LAPACK2(orgqr, ungqr)(LAPACK_COL_MAJOR, rows, rows, a.cols(), q.data(), rows,
                                      tau.data()),
        "orgqr");
  for (int j = 0; j < a.cols(); ++j) std::fill_n(&a(j, j) + 1, rows - j - 1, Scalar(0));
  agreeOn(a.view());
  agreeOn(q.view());
  return q;
}

template <class Scalar>
Svd<Scalar>::Svd(Matrix<Scalar> a) {
  const int count = std::min(a.rows(), a.cols());
  left = Matrix<Scalar>(a.rows(), count);
  Matrix<Scalar> rightAdjoint(count, a.cols());
  std::vector<Real<Scalar>> sigma(count);
  std::vector<Real<Scalar>> unconverged(count);
  if (count > 0) {
    const SerialBlas serial;
    check(BGCRODR_LAPACK(gesvd)(LAPACK_COL_MAJOR, 'S', 'S', a.rows(), a.cols(), a.data(),
                                a.stride(), sigma.data(), left.data(), left.stride(),
                                rightAdjoint.data(), count, unconverged.data()),
          "gesvd");
    agreeOn(sigma);
    agreeOn(left.view());
    agreeOn(rightAdjoint.view());
  }
  values.assign(sigma.begin(), sigma.end());
  right = rightAdjoint.adjoint();
}

template <class Scalar>
int Svd<Scalar>::countAbove(double threshold) const {
  return static_cast<int>(
      std::count_if(values.begin(), values.end(), [&](double value) { return value > threshold; }));
}

template <class Scalar>
HermitianEigen<Scalar>::HermitianEigen(Matrix<Scalar> a) : vectors(std::move(a)) {
  const SerialBlas serial;
  std::vector<Real<Scalar>> lambda(vectors.rows());
  check(BGCRODR_LAPACK2(syev, heev)(LAPACK_COL_MAJOR, 'V', 'U', vectors.rows(), vectors.data(),
                                    vectors.stride(), lambda.data()),
        "syev");
  agreeOn(lambda);
  agreeOn(vectors.view());
  values.assign(lambda.begin(), lambda.end());
}

// NOLINTBEGIN(bugprone-macro-parentheses)
#define BGCRODR_INSTANTIATE(S)                                         \
  template void multiply(Form, View<const S>, View<const S>, View<S>); \
  template Matrix<S> solveUpper(Side, View<const S>, Matrix<S>);       \
  template std::vector<double> columnNorms(View<const S>);             \
  template Matrix<S> householderQr(Matrix<S>&);                        \
  template struct Svd<S>;                                              \
  template struct HermitianEigen<S>;
// NOLINTEND(bugprone-macro-parentheses)
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
