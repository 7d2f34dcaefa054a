// The entries of every sparse matrix of ours. They may be stored in less precision than their
// source.
#pragma once

#include <functional>

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/operators/Halo.hpp"
#include "bgcrodr/operators/OneColumn.hpp"
#include "bgcrodr/operators/SparseView.hpp"
#include "bgcrodr/operators/Wavefront.hpp"

namespace bgcrodr::detail {

/// Passes take so many rows at a time.
inline constexpr int kPassRows = 128;

/// A factor for a row. It is asked for once, just before the row is read.
template <class Scalar>
using RowScale = std::function<Scalar(int)>;

/// Which row of the source each row of a copy is.
struct RowOrder {
  int operator()(int i) const { return rows != nullptr ? rows[i] : i; }

  const int* rows = nullptr;  ///< Null for the source's own order.
};

/// A matrix as compressed rows, or in the layout for one column, or both. `prepare` makes each from
/// the other. Rows that are read back from the layout may lack zeros, or have entries summed.
template <class Scalar>
class PassMatrix {
  using T = Real<Scalar>;

 public:
  /// Copies `a`, with each row times its `scale` if that is given. Entries in columns
  /// without a position are left out.
  template <class From>
  void assign(const SparseView<From>& a, const Halo& halo, const RowScale<From>& scale = {},
              bool hasOldPattern = false, RowOrder order = {});
  /// Copies `a` as it is, for kernels::multiplyRows. Throws std::domain_error for an entry in a
  /// column without a position.
  template <class From>
  void assignInOrder(const SparseView<From>& a, const Halo& halo, bool hasOldPattern);
  /// The transpose, whose rows are the halo's positions.
  template <class From>
  void assignTranspose(const SparseView<From>& a, const Halo& halo, RowOrder order = {});
  /// The two strict triangles of the scaled `a`. Other ranks' columns go with the lower one.
  template <class From>
  static void split(const SparseView<From>& a, const Halo& halo, const RowScale<From>& scale,
                    PassMatrix& lower, PassMatrix& upper, bool hasOldPattern, RowOrder order = {});

  /// For one who writes a triangle's rows, or any node blocks, straight into the storage. They say
  /// whether the pattern is the last one.
  kernels::SparseRows<Scalar>& editRows(int rows, bool hasOldPattern);
  kernels::Nodes<T>& editNodes(int rows);
  /// For one who may change the values at any time. Passes take the rows from then on.
  Scalar* shareValues();

  /// See BlockOperator.
  void prepare(const Plan& plan);
  /// The rows are there after this, and are never dropped.
  void keepRows();
  /// Fills in SparseRows::repeats. Returns false if they were there.
  bool findRepeats();

  int rows() const { return rowCount_; }
  double entries() const;
  ApplyCost cost() const {
    if (!oneColumn_.isReady()) return ApplyCost::ofRows(entries());
    return ApplyCost::ofLayout(entries(), oneColumn_.hasIndices());
  }
  double bytes() const;
  /// Throws std::logic_error if no plan has asked for them.
  const kernels::SparseRows<Scalar>& stored() const;
  const OneColumn<T>& oneColumn() const { return oneColumn_; }
  typename OneColumn<T>::Layout layout() const { return oneColumn_.layout(); }

  bool usesStrips(int lanes) const {
    return lanes == 1 && layout() == OneColumn<T>::Layout::Strips;
  }
  /// Whether a pass takes the matrix whole, as node blocks or slices.
  bool takesWhole(PassMode mode) const {
    return isRounded(mode) || (mode.lanes == 1 && oneColumn_.takesWhole());
  }
  /// Whether it takes a panel of rows at a time, one after the other.
  bool takesPanels(PassMode mode) const { return !takesWhole(mode) && !usesWavefront(); }
  /// On one panel of rows.
  void pass(const kernels::Pass<Scalar>& pass, kernels::RowSpan panel, int lanes) const;

  /// See kernels::passRows. Each has the work done on each panel of rows, and runs on all threads
  /// where that pays.
  void pass(const kernels::Pass<Scalar>& pass, PassMode mode, const RowWork& before = {},
            const RowWork& after = {}) const;
  /// See kernels::solveRows.
  void solve(const kernels::Pass<Scalar>& pass, PassMode mode, const RowWork& before = {},
             const RowWork& after = {}) const;

 private:
  void begin(int rows, int columns, std::int64_t entries, int side, bool hasOldPattern = false);
  bool assignToLayoutAlone(const SparseView<Scalar>& a);
  void readRowsBack();
  void dropRows();
  void planWavefront();
  bool isRounded(PassMode mode) const {
    return mode.lanes == 1 && mode.roundsEntries && oneColumn_.hasRounded();
  }
  bool usesWavefront() const {
    return wavefront_.pays() && wavefront_.threads() == partsFor(entries());
  }
  void onAllPanels(const RowWork& work) const { forPanels(rows(), kPassRows, entries(), work); }

  int rowCount_ = 0;
  int columns_ = 0;
  bool isSquare_ = true;  ///< Apart from other ranks' columns.
  bool hasRows_ = true;   ///< Else the layout for one column alone is up to date.
  bool keepsRows_ = false;
  bool isShared_ = false;
  /// The entries, once the rows are not, or no longer, those of the source. Else it is negative.
  double entriesOfSource_ = -1;
  kernels::SparseRows<Scalar> rows_;
  OneColumn<T> oneColumn_;
  Wavefront wavefront_;
};

}  // namespace bgcrodr::detail

/// A scalar, and one in which its copies may be stored.
#define BGCRODR_FOR_EACH_STORAGE(DO)             \
  DO(float, float)                               \
  DO(double, double)                             \
  DO(double, float)                              \
  DO(std::complex<float>, std::complex<float>)   \
  DO(std::complex<double>, std::complex<double>) \
  DO(std::complex<double>, std::complex<float>)
