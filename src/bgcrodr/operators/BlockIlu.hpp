#pragma once

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/operators/PassMatrix.hpp"
#include "bgcrodr/support/Digest.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {

/// Tells whether a matrix has its entries where it had them.
template <class Scalar>
std::uint64_t patternDigest(const SparseView<Scalar>& a) {
  return hash(freshDigest(a.starts, a.rows > 0 ? (a.rows + 1) * sizeof(*a.starts) : 0),
              freshDigest(a.columns, a.entries() * sizeof(int)));
}

/// Says what a zero pivot in this global row means, and what to try.
std::string describeZeroPivot(std::int64_t row);

/// x <- (I + U)^-1 (I + L)^-1 diag(d) x on this rank's rows, for strictly triangular L and U. These
/// are the passes of a symmetric Gauss-Seidel sweep, with other entries.
template <class Scalar>
class BlockIlu : public BlockOperator<Scalar> {
 public:
  BlockIlu() = default;
  BlockIlu(const BlockIlu& other) = delete;
  BlockIlu& operator=(const BlockIlu& other) = delete;
  ~BlockIlu() override = default;

  /// Copies the factors of (I + upper)^-1 diag(d) (I + lower)^-1, and returns false if they are the
  /// last ones. Throws std::domain_error if they are not strictly triangular.
  bool assign(const SparseView<Scalar>& lower, const Scalar* d, const SparseView<Scalar>& upper);
  /// The same for a single triangle that `fitsNodes`, on this side, with d = 1.
  void assignTriangle(const NodeView<Scalar>& t, int side);

  /// The first row whose d is not finite, or -1.
  int firstBadPivot() const;

  int rows() const override { return static_cast<int>(inverses_.size()); }
  double entries() const override { return lower_.entries() + upper_.entries() + rows(); }
  void apply(Block<Scalar>& block) const override { sweep(block, false); }
  const BlockOperator<Scalar>* roundedForOneColumn() const override { return rounded_.get(); }
  void applyRounded(Block<Scalar>& block) const { sweep(block, true); }

  /// With the transpose, in place, by plain loops.
  void applyTransposed(View<Scalar> x) const;

 protected:
  PassMatrix<Scalar> lower_;
  PassMatrix<Scalar> upper_;
  std::vector<Scalar> inverses_;  ///< d

 private:
  void sweep(Block<Scalar>& block, bool rounds) const;

  RoundedView<Scalar, BlockIlu> rounded_{*this};
  int onlySide_ = 0;           ///< Of a single triangle.
  std::uint64_t pattern_ = 0;  ///< Digests of the last factors that were assigned.
  std::uint64_t values_ = 0;
};

}  // namespace bgcrodr::detail
