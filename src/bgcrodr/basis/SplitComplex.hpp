// The tuned pool keeps a complex vector as two real columns, so that the real kernels serve both.
// These are the conversions; for real scalars they are copies.
#pragma once

#include <utility>

#include "bgcrodr/dense/Matrix.hpp"

namespace bgcrodr::detail {

template <class Scalar>
void splitColumns(View<const Scalar> from, View<Real<Scalar>> to) {
  if constexpr (kIsComplex<Scalar>) {
    for (int j = 0; j < from.cols; ++j) {
      for (int i = 0; i < from.rows; ++i) {
        to(i, 2 * j) = from(i, j).real();
        to(i, 2 * j + 1) = from(i, j).imag();
      }
    }
  } else {
    copy(from, to);
  }
}

template <class Scalar>
void joinColumns(View<const Real<Scalar>> from, View<Scalar> to) {
  if constexpr (kIsComplex<Scalar>) {
    for (int j = 0; j < to.cols; ++j) {
      for (int i = 0; i < to.rows; ++i) to(i, j) = {from(i, 2 * j), from(i, 2 * j + 1)};
    }
  } else {
    copy(from, to);
  }
}

/// The real matrix that acts on split columns as h acts on whole ones.
template <class Scalar>
Matrix<Real<Scalar>> splitCoefficients(Matrix<Scalar> h) {
  if constexpr (kIsComplex<Scalar>) {
    Matrix<Real<Scalar>> split(2 * h.rows(), 2 * h.cols());
    for (int j = 0; j < h.cols(); ++j) {
      for (int i = 0; i < h.rows(); ++i) {
        split(2 * i, 2 * j) = split(2 * i + 1, 2 * j + 1) = h(i, j).real();
        split(2 * i, 2 * j + 1) = h(i, j).imag();
        split(2 * i + 1, 2 * j) = -h(i, j).imag();
      }
    }
    return split;
  } else {
    return h;
  }
}

/// v* w from the inner products of their split columns.
template <class Scalar>
Matrix<Scalar> joinProducts(Matrix<Real<Scalar>> g) {
  if constexpr (kIsComplex<Scalar>) {
    Matrix<Scalar> joined(g.rows() / 2, g.cols() / 2);
    for (int j = 0; j < joined.cols(); ++j) {
      for (int i = 0; i < joined.rows(); ++i) {
        joined(i, j) = {g(2 * i, 2 * j) + g(2 * i + 1, 2 * j + 1),
                        g(2 * i, 2 * j + 1) - g(2 * i + 1, 2 * j)};
      }
    }
    return joined;
  } else {
    return g;
  }
}

}  // namespace bgcrodr::detail
