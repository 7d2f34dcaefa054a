#pragma once

#include "bgcrodr/dense/Algebra.hpp"

namespace bgcrodr::detail {

/// Earlier solutions as combinations V weights of some long vectors V, the older ones faded. It
/// holds the small matrices of their singular value decomposition, and no long vector.
template <class Scalar>
struct Snapshots {
  int size() const { return gram.cols(); }

  /// For new vectors N, given [V N]* N.
  void append(const Matrix<Scalar>& products);
  /// Fades the earlier solutions, and adds those with these coefficients.
  void add(const Matrix<Scalar>& coefficients);

  /// T such that V T is orthonormal, without directions that rounding would spoil.
  Matrix<Scalar> frame(double epsilon) const;
  /// Returns Z such that V Z holds the `count` weightiest directions, orthonormal and the
  /// weightiest first. The caller must replace V by it.
  Matrix<Scalar> compress(int count, double epsilon);

  Matrix<Scalar> gram;  ///< V* V
  Matrix<Scalar> weights;
};

}  // namespace bgcrodr::detail
