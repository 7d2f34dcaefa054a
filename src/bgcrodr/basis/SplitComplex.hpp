// The tuned workspace keeps a complex vector as two real columns, so that the real kernels serve
// both. These are the conversions between a scalar and the workspace's real type T, which may be
// shorter.
#pragma once

#include "bgcrodr/dense/Matrix.hpp"

namespace bgcrodr::detail {

template <class Scalar, class T>
void splitColumns(View<const Scalar> from, View<T> to) {
  for (int j = 0; j < from.cols; ++j) {
    if constexpr (kIsComplex<Scalar>) {
      for (int i = 0; i < from.rows; ++i) {
        to(i, 2 * j) = static_cast<T>(from(i, j).real());
        to(i, 2 * j + 1) = static_cast<T>(from(i, j).imag());
      }
    } else {
      std::copy_n(from.column(j), from.rows, to.column(j));
    }
  }
}

template <class Scalar, class T>
void joinColumns(View<T> from, View<Scalar> to) {
  for (int j = 0; j < to.cols; ++j) {
    if constexpr (kIsComplex<Scalar>) {
      for (int i = 0; i < to.rows; ++i) to(i, j) = {from(i, 2 * j), from(i, 2 * j + 1)};
    } else {
      std::copy_n(from.column(j), to.rows, to.column(j));
    }
  }
}

/// The real matrix that acts on split columns as h acts on whole ones.
template <class T, class Scalar>
Matrix<T> splitCoefficients(const Matrix<Scalar>& h) {
  Matrix<T> split(kParts<Scalar> * h.rows(), kParts<Scalar> * h.cols());
  if constexpr (kIsComplex<Scalar>) {
    for (int j = 0; j < h.cols(); ++j) {
      for (int i = 0; i < h.rows(); ++i) {
        split(2 * i, 2 * j) = split(2 * i + 1, 2 * j + 1) = static_cast<T>(h(i, j).real());
        split(2 * i, 2 * j + 1) = static_cast<T>(h(i, j).imag());
        split(2 * i + 1, 2 * j) = -split(2 * i, 2 * j + 1);
      }
    }
  } else {
    splitColumns(h.view(), split.view());
  }
  return split;
}

/// v* w from the inner products of their split columns.
template <class Scalar, class T>
Matrix<Scalar> joinProducts(const Matrix<T>& g) {
  Matrix<Scalar> joined(g.rows() / kParts<Scalar>, g.cols() / kParts<Scalar>);
  if constexpr (kIsComplex<Scalar>) {
    for (int j = 0; j < joined.cols(); ++j) {
      for (int i = 0; i < joined.rows(); ++i) {
        joined(i, j) = {g(2 * i, 2 * j) + g(2 * i + 1, 2 * j + 1),
                        g(2 * i, 2 * j + 1) - g(2 * i + 1, 2 * j)};
      }
    }
  } else {
    joinColumns(g.view(), joined.view());
  }
  return joined;
}

}  // namespace bgcrodr::detail
