#pragma once

#include <string>

#include "bgcrodr/View.hpp"
#include "bgcrodr/operators/PassMatrix.hpp"
#include "bgcrodr/operators/Spread.hpp"

namespace bgcrodr::detail {

/// Says what a zero pivot in this global row means, and what to try.
std::string describeZeroPivot(std::int64_t row);

/// x <- (I + U)^-1 (I + L)^-1 diag(d) x on this rank's rows, for strictly triangular L and U. These
/// are the passes of a symmetric Gauss-Seidel sweep, with other entries.
template <class Scalar>
class BlockIlu : public BlockOperator<Scalar> {
 public:
  /// Copies the factors of (I + upper)^-1 diag(d) (I + lower)^-1, and returns false if they are the
  /// last ones. Throws std::domain_error if they are not strictly triangular.
  template <class From>
  bool assign(const SparseView<From>& lower, const From* d, const SparseView<From>& upper);
  /// The same for a single triangle that `fitsNodes`, on this side, with d = 1.
  void assignTriangle(const NodeView<Scalar>& t, int side);

  /// The first row whose d is not finite, or -1.
  int firstBadPivot() const;

  void prepare(const Plan& plan) override;
  void apply(Block<Scalar>& block) const override;

  int rows() const override { return static_cast<int>(inverses_.size()); }
  double entries() const { return lower_.entries() + upper_.entries() + rows(); }
  ApplyCost cost() const override {
    return lower_.cost() + upper_.cost() + ApplyCost::ofRows(rows());
  }
  double bytes() const override { return lower_.bytes() + upper_.bytes() + bytesOf(inverses_); }
  bool canRound() const override { return std::is_same_v<Scalar, double>; }

  /// With the transpose, in place, by plain loops.
  void applyTransposed(View<Scalar> x);

 protected:
  PassMatrix<Scalar> lower_;
  PassMatrix<Scalar> upper_;
  std::vector<Scalar> inverses_;  ///< d

 private:
  int onlySide_ = 0;  ///< Of a single triangle.
  SparseWatch lowerWatch_;
  SparseWatch upperWatch_;
  std::uint64_t pivots_ = 0;  ///< A digest of the last d.
};

}  // namespace bgcrodr::detail
