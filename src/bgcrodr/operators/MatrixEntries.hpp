#pragma once

#include <cmath>
#include <vector>

#include "bgcrodr/operators/Halo.hpp"
#include "bgcrodr/operators/OneColumn.hpp"
#include "bgcrodr/operators/SparseView.hpp"

namespace bgcrodr::detail {

/// The entries of a square sparse matrix whose rows are spread like the vectors. They are held as
/// rows, or in the layout for one column, or both, and each is made from the other when needed.
template <class Scalar>
class MatrixEntries {
 public:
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
    return {rowCount_, rows_.starts.data(), rows_.indices.data(), rows_.values.data()};
  }
  /// Whoever has these may change them at any time, so no second copy is kept from then on.
  Scalar* values() {
    isShared_ = true;
    stored();
    return rows_.values.data();
  }

 protected:
  std::int64_t count() const { return count_; }
  int rowCount() const { return rowCount_; }
  bool hasStrips() const { return oneColumn_.isForGrid(); }
  /// The rows, which are read back from the layout for one column if need be.
  const kernels::SparseRows<Scalar>& stored() const;
  /// Null if the rows must serve. Unless the width `isSteady`, none is made where they can.
  const OneColumn<Real<Scalar>>* forOneColumn(bool isSteady) const;
  /// Null unless it has rounded values.
  const OneColumn<Real<Scalar>>* rounded() const;

  /// After `stored`: per panel of rows, the end of the rows that it reads or overwrites.
  int reachOfPanel(int panel) const { return reach_[panel]; }
  /// Likewise, for a ring that has room for all rows that a panel needs.
  int ringMask() const { return ringMask_; }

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
  void dropRowsIfLarge() const;

  Halo halo_;
  bool keepsColumns_ = false;  ///< The halo renumbers none.
  int rowCount_ = 0;
  std::int64_t count_ = 0;
  mutable bool isPlanned_ = false;  ///< The rows have the pattern.
  mutable kernels::SparseRows<Scalar> rows_;
  mutable bool wereRowsRead_ = false;        ///< Since the last values came.
  mutable bool wereRowsReadBack_ = false;    ///< Likewise.
  mutable bool haveRowsBeenMissed_ = false;  ///< Ever read back. That takes as long as many copies.
  mutable std::uint64_t droppedDigest_ = 0;  ///< Of the values, if they were dropped.
  double entriesToDropRows_ = HUGE_VAL;
  mutable std::vector<int> reach_;
  mutable int ringMask_ = -1;
  bool isShared_ = false;
  mutable OneColumn<Real<Scalar>> oneColumn_;
};

}  // namespace bgcrodr::detail
