#pragma once

#include <cmath>
#include <vector>

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/operators/Halo.hpp"
#include "bgcrodr/operators/OneColumn.hpp"
#include "bgcrodr/operators/SparseView.hpp"

namespace bgcrodr::detail {

/// A copy of a square sparse matrix whose rows are spread like the vectors.
template <class Scalar>
class BlockMatrix : public BlockOperator<Scalar> {
 public:
  BlockMatrix() = default;
  BlockMatrix(const BlockMatrix& other) = delete;
  BlockMatrix& operator=(const BlockMatrix& other) = delete;
  ~BlockMatrix() override = default;

  /// Says who owns each local column. Collective.
  void spread(const Communicator& comm, int rows, const std::vector<Owner>& columns);

  /// For a matrix whose columns are this rank's own rows.
  void keepLocal(int rows);

  /// Copies the entries, and returns false if they are the last ones. Throws std::domain_error for
  /// an entry in a column without owner. A caller that knows of new values in the old pattern
  /// says so by `hasOldPattern`, which spares the comparisons.
  bool assign(const SparseView<Scalar>& a, bool hasOldPattern = false);
  /// The same for a matrix that `fitsNodes`. Its rows are made only if they are needed.
  void assign(const NodeView<Scalar>& a, bool hasOldPattern);
  /// With so many entries, the layout for one column alone keeps the values once it is ready.
  /// Those that are read back from it may differ in the sign of a zero, or be summed.
  void dropRowsFrom(double entries) { entriesToDropRows_ = entries; }

  const Halo& halo() const { return halo_; }
  /// With the columns as rows of a block.
  SparseView<Scalar> view() const {
    stored();
    return {rows(), rows_.starts.data(), rows_.indices.data(), rows_.values.data()};
  }
  /// Whoever has these may change them at any time, so no second copy is kept from then on.
  Scalar* values() {
    isShared_ = true;
    stored();
    return rows_.values.data();
  }

  int rows() const override { return rowCount_; }
  int bufferRows() const override { return halo_.totalRows(); }
  double entries() const override { return static_cast<double>(entries_); }
  void apply(Block<Scalar>& block) const override;
  const BlockOperator<Scalar>* roundedForOneColumn() const override { return rounded_.get(); }
  bool isOnGrid() const override { return oneColumn_.isForGrid(); }
  void applyRounded(Block<Scalar>& block) const;

 private:
  bool hasPattern(const SparseView<Scalar>& a) const;
  bool hasValues(const SparseView<Scalar>& a) const;
  void copyPattern(const SparseView<Scalar>& a);
  void readPatternBack() const;
  void finishPattern() const;
  void planRing() const;
  bool assignToLayoutAlone(const SparseView<Scalar>& a);
  /// Else the layout for one column alone has them.
  bool hasRowValues() const { return isPlanned_ && rows_.values.size() == rows_.indices.size(); }
  /// The rows, whose values are read back from that layout if need be.
  const kernels::SparseRows<Scalar>& stored() const;
  void dropRowsIfLarge() const;
  bool applyToOneColumn(Block<Scalar>& block) const;
  const Real<Scalar>* readColumn(Block<Scalar>& block) const;
  void multiplyWhole(Block<Scalar>& block, bool isRounded) const;
  void multiplyStrips(Block<Scalar>& block) const;

  Halo halo_;
  bool keepsColumns_ = false;  ///< The halo renumbers none.
  int rowCount_ = 0;
  std::int64_t entries_ = 0;
  mutable bool isPlanned_ = false;  ///< The rows have the pattern.
  mutable kernels::SparseRows<Scalar> rows_;
  mutable bool wereRowsRead_ = false;        ///< Since the last values came.
  mutable bool wereRowsReadBack_ = false;    ///< Likewise.
  mutable bool haveRowsBeenMissed_ = false;  ///< Ever read back. That takes as long as many copies.
  mutable std::uint64_t droppedDigest_ = 0;  ///< Of the values, if they were dropped.
  double entriesToDropRows_ = HUGE_VAL;
  /// Per panel of rows, the end of the rows that it reads or overwrites.
  mutable std::vector<int> reach_;
  mutable int ringMask_ = -1;
  bool isShared_ = false;
  mutable OneColumn<Real<Scalar>> oneColumn_;
  RoundedView<Scalar, BlockMatrix> rounded_{*this};
};

}  // namespace bgcrodr::detail
