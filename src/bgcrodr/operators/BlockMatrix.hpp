#pragma once

#include "bgcrodr/operators/PassMatrix.hpp"
#include "bgcrodr/operators/Spread.hpp"

namespace bgcrodr::detail {

/// The product with a copy of a sparse matrix.
template <class Scalar>
class BlockMatrix : public BlockOperator<Scalar> {
 public:
  /// Throws std::domain_error for an entry in a column without owner.
  template <class From>
  void assign(const Spread<From>& a) {
    halo_ = a.halo;
    matrix_.assignInOrder(a.rows, *halo_, a.hasOldPattern());
  }
  /// The same for a matrix that `fitsNodes`.
  void assign(const NodeView<Scalar>& a, const SharedHalo& halo);

  /// For an owner that reads the rows. It calls this before it assigns any.
  void keepRows() { matrix_.keepRows(); }
  /// With the columns as rows of a block.
  SparseView<Scalar> view() const;
  /// Whoever has these may change them at any time, so no second layout is kept from then on.
  Scalar* values() { return matrix_.shareValues(); }

  void prepare(const Plan& plan) override;
  void apply(Block<Scalar>& block) const override;

  int rows() const override { return matrix_.rows(); }
  int domainRows() const override { return halo_->localRows(); }
  int bufferRows() const override { return std::max(rows(), halo_->totalRows()); }
  ApplyCost cost() const override { return matrix_.cost(); }
  double bytes() const override { return matrix_.bytes(); }
  bool canRound() const override { return std::is_same_v<Scalar, double>; }

 private:
  using T = Real<Scalar>;

  void planRing();
  const T* readColumn(Block<Scalar>& block) const;
  void multiplyWhole(Block<Scalar>& block) const;
  void multiplyStrips(Block<Scalar>& block) const;
  void multiplyRows(Block<Scalar>& block) const;

  PassMatrix<Scalar> matrix_;
  SharedHalo halo_;
  std::vector<int> reach_;  ///< Per panel of rows, the end of the rows that it reads or overwrites.
  int ringMask_ = -1;       ///< For a ring that has room for all rows that a panel needs.
};

}  // namespace bgcrodr::detail
