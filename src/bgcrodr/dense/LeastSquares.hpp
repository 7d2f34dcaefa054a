#pragma once

#include <vector>

#include "bgcrodr/dense/Algebra.hpp"

namespace bgcrodr::detail {

/// min |rhs - G t| for the growing matrix G = [D B; 0 H] of the relation A [U W] = [C W F] G.
///
/// G = Q [R; 0] is updated by Householder reflections. Those of one block column are stored as one
/// matrix and applied as a matrix product (Gutknecht and Schmelzer). The rows of G beyond its
/// columns belong to the frontier F, the basis vectors to which A has not been applied yet.
template <class Scalar>
class LeastSquares {
 public:
  /// Starts from G = [D; 0], with room for `capacity` columns.
  void start(const std::vector<double>& diagonal, Matrix<Scalar> rhs, int capacity);

  void reserve(int capacity) {
    if (triangle_.rows() < capacity) triangle_ = triangle_.resized(capacity, capacity);
  }

  /// Follows the change of basis F <- F rotation, for a unitary rotation.
  void rotateFrontier(Matrix<Scalar> rotation);

  /// Adds a block column of G, which may bring new rows.
  void append(const Matrix<Scalar>& block);

  int columns() const { return columns_; }
  int rows() const { return rhs_.rows(); }
  int frontier() const { return rows() - columns(); }
  View<const Scalar> triangle() const { return triangle_.view().block(0, 0, columns_, columns_); }

  /// Q* rhs. Its first columns() rows are fitted, and the rest are the residual.
  const Matrix<Scalar>& rotatedRhs() const { return rhs_; }
  Matrix<Scalar> fitted() const { return rhs_.rowRange(0, columns_); }
  Matrix<Scalar> residual() const { return rhs_.rowRange(columns_, frontier()); }

  /// Q x; missing rows of x count as zeros.
  Matrix<Scalar> applyQ(const Matrix<Scalar>& x) const;
  /// Q [0; x]: the coordinates in the basis of directions that residuals can have.
  Matrix<Scalar> residualToBasis(const Matrix<Scalar>& x) const;
  /// Q* x
  Matrix<Scalar> applyQAdjoint(Matrix<Scalar> x) const;
  /// R^-1 z
  Matrix<Scalar> solve(const Matrix<Scalar>& z) const {
    return solveUpper(Side::Left, triangle(), z);
  }

 private:
  /// A unitary matrix that acts on the rows from `first` on.
  struct Factor {
    int first;
    Matrix<Scalar> unitary;
  };

  void apply(const Factor& factor, Form form, Matrix<Scalar>& x) const;

  // Q* = (last reflection)* ... (first reflection)* (first rotation) ... (last rotation)
  std::vector<Factor> reflections_;
  std::vector<Factor> rotations_;
  Matrix<Scalar> triangle_;
  Matrix<Scalar> rhs_;
  int columns_ = 0;
  mutable std::vector<Scalar> scratch_;
};

}  // namespace bgcrodr::detail
