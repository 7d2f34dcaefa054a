#pragma once

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/operators/MatrixEntries.hpp"

namespace bgcrodr::detail {

/// The product with a copy of a square sparse matrix.
template <class Scalar>
class BlockMatrix : public BlockOperator<Scalar>, public MatrixEntries<Scalar> {
 public:
  BlockMatrix() = default;
  BlockMatrix(const BlockMatrix& other) = delete;
  BlockMatrix& operator=(const BlockMatrix& other) = delete;
  ~BlockMatrix() override = default;

  int rows() const override { return this->rowCount(); }
  int bufferRows() const override { return this->halo().totalRows(); }
  double entries() const override { return static_cast<double>(this->count()); }
  void apply(Block<Scalar>& block) const override;
  const BlockOperator<Scalar>* roundedForOneColumn() const override { return rounded_.get(); }
  bool isOnGrid() const override { return this->hasStrips(); }
  void applyRounded(Block<Scalar>& block) const;

 private:
  using T = Real<Scalar>;

  const T* readColumn(Block<Scalar>& block) const;
  void multiplyWhole(const OneColumn<T>& a, bool isRounded, Block<Scalar>& block) const;
  void multiplyStrips(const kernels::Strips<T>& a, Block<Scalar>& block) const;
  void multiplyRows(Block<Scalar>& block) const;

  RoundedView<Scalar, BlockMatrix> rounded_{*this};
};

}  // namespace bgcrodr::detail
