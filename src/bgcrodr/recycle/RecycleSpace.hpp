#pragma once

#include <vector>

#include "bgcrodr/basis/Workspace.hpp"
#include "bgcrodr/dense/InvariantSubspace.hpp"
#include "bgcrodr/dense/LeastSquares.hpp"
#include "bgcrodr/policy/Events.hpp"
#include "bgcrodr/recycle/Strategies.hpp"

namespace bgcrodr::detail {

/// The pair (U, C) with A U = C D. U has columns of about unit length, so that no scale of A
/// overflows it, and D is diagonal. C is the head of the basis.
template <class Scalar>
class RecycleSpace {
 public:
  /// The next pair: U = [U W] search, C = [C W F] image.
  struct Update {
    Matrix<Scalar> search;
    Matrix<Scalar> image;
    std::vector<double> diagonal;
    Matrix<Scalar> rhs;  ///< SearchSpace::rhs along the new C.
  };

  explicit RecycleSpace(Workspace<Scalar>& workspace) : workspace_(workspace) {}

  int size() const { return static_cast<int>(diagonal_.size()); }
  Range vectors() const { return workspace_.shape.u().head(size()); }
  const std::vector<double>& diagonal() const { return diagonal_; }

  /// The least |A u| over the operator's norm; 0 for an empty space.
  double leastStretch() const {
    const double norm = workspace_.op.norm();
    return size() > 0 && norm > 0 ? *std::min_element(diagonal_.begin(), diagonal_.end()) / norm
                                  : 0;
  }

  /// Whether A U = C D holds for the operator as it is now.
  bool isCurrent() const { return current_; }
  void validate() { current_ = true; }
  void invalidate() { current_ = false; }
  /// The workspace has got room for Z, which the next rebuild computes.
  void noteLackOfZ() { current_ = hasZ_ = false; }
  void clear() { diagonal_.clear(); }

  /// Recomputes C.
  void rebuild();

  /// One apply tells how far a space that was current still is.
  Probe probe();
  /// Makes C orthonormal in a new working inner product, without an apply.
  void adoptMetric();

  /// Chooses `count` vectors from the search space of a finished cycle. See SearchSpace for `rhs`.
  Update plan(const LeastSquares<Scalar>& relation, const Matrix<Scalar>& rhs,
              const Strategy<Scalar>& strategy, int count) const;
  void adopt(const Update& update) {
    diagonal_ = update.diagonal;
    norm_ = std::max(norm_, workspace_.op.norm());
  }

  /// Adds as much of the span of the staging block's columns as there is room for. Calls must
  /// follow `beginImport` without a solve in between.
  void beginImport();
  void importBlock(int count);

  /// The eigenvalues of A projected on the span of U. Empty unless the space is current.
  Eigenvalues ritzValues() const;

 private:
  SearchSpace<Scalar> searchSpace(const LeastSquares<Scalar>& relation,
                                  const Matrix<Scalar>& rhs) const;
  void append(Range more);
  double distanceFromAdjoint(const Matrix<Scalar>& image, const Matrix<Scalar>& g,
                             const Matrix<Scalar>& z) const;
  void diagonalize(const Matrix<Scalar>& coefficients);

  Workspace<Scalar>& workspace_;
  std::vector<double> diagonal_;  ///< 0 for a vector that the operator has not met yet.
  double norm_ = 0;               ///< The operator's, when the pair was last changed.
  bool current_ = false;
  bool hasZ_ = true;
};

}  // namespace bgcrodr::detail
