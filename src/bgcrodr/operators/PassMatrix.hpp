// Copies of sparse matrices for the passes of ILU, smoothers and multigrid. They may be stored in
// less precision than their source.
#pragma once

#include <functional>

#include "bgcrodr/operators/Halo.hpp"
#include "bgcrodr/operators/OneColumn.hpp"
#include "bgcrodr/operators/SparseView.hpp"
#include "bgcrodr/operators/Wavefront.hpp"

namespace bgcrodr::detail {

/// Passes take so many rows at a time.
inline constexpr int kPassRows = 128;

/// Work on some rows of a block, while they are in cache. It may be empty.
using RowWork = std::function<void(kernels::RowSpan)>;

/// A factor for a row. It is asked for once, just before the row is read.
template <class Scalar>
using RowScale = std::function<Scalar(int)>;

/// Which row of the source each row of a copy is.
struct RowOrder {
  int operator()(int i) const { return rows != nullptr ? rows[i] : i; }

  const int* rows = nullptr;  ///< Null for the source's own order.
};

template <class Scalar>
class PassMatrix {
  using T = Real<Scalar>;

 public:
  /// Copies `a`, with each row times its `scale` if that is given. Entries in columns
  /// without a position are left out.
  template <class From>
  void assign(const SparseView<From>& a, const Halo& halo, const RowScale<From>& scale = {},
              bool hasOldPattern = false, RowOrder order = {});
  /// The transpose, whose rows are the halo's positions.
  template <class From>
  void assignTranspose(const SparseView<From>& a, const Halo& halo, RowOrder order = {});
  /// The two strict triangles of the scaled `a`. Other ranks' columns go with the lower one.
  template <class From>
  static void split(const SparseView<From>& a, const Halo& halo, const RowScale<From>& scale,
                    PassMatrix& lower, PassMatrix& upper, bool hasOldPattern, RowOrder order = {});

  /// For one who writes a triangle's rows, or its node blocks, straight into the storage. They say
  /// whether the pattern is the last one.
  kernels::SparseRows<Scalar>& editRows(int rows, bool hasOldPattern);
  kernels::Nodes<T>& editNodes(int rows);

  int rows() const { return rowCount_; }
  double entries() const;
  /// The rows, which are read back from the layout for one column if need be.
  const kernels::SparseRows<Scalar>& stored() const;

  /// Before many passes on one column; see OneColumn.
  void expectOneColumn(bool isSquare) const;
  /// Frees the rows if that layout is ready, unless they have once had to be read back. They must
  /// be written whole next time.
  void dropRows() const;
  typename OneColumn<T>::Layout layout() const { return oneColumn_.layout(); }
  /// Whether the layout for so many lanes takes a panel of rows at a time, one after the other.
  bool takesPanels(int lanes) const {
    return (lanes > 1 || !oneColumn_.takesWhole()) && (rows_.side == 0 || !usesWavefront());
  }
  /// On one panel of rows.
  void pass(const kernels::Pass<Scalar>& pass, kernels::RowSpan panel, int lanes) const;

  /// See kernels::passRows. Each has the work done on each panel of rows, and runs on all threads
  /// where that pays.
  void pass(const kernels::Pass<Scalar>& pass, int lanes, const RowWork& before = {},
            const RowWork& after = {}) const;
  /// See kernels::solveRows.
  void solve(const kernels::Pass<Scalar>& pass, int lanes, const RowWork& before = {},
             const RowWork& after = {}) const;
  /// The same for one column, with the entries rounded to float where the layout and their range
  /// allow. That is still a linear map.
  void solveRounded(const kernels::Pass<Scalar>& pass, const RowWork& before,
                    const RowWork& after) const;

 private:
  void begin(int rows, int columns, std::int64_t entries, int side, bool hasOldPattern = false);
  void readRowsBack() const;
  bool usesStrips(int lanes) const {
    return lanes == 1 && layout() == OneColumn<T>::Layout::Strips;
  }
  bool usesWavefront() const;
  void onAllPanels(const RowWork& work) const;

  int rowCount_ = 0;
  int columns_ = 0;
  mutable bool hasRows_ = true;  ///< Else the layout for one column alone is up to date.
  mutable bool wereRowsReadBack_ = false;
  mutable double droppedEntries_ = 0;  ///< Of the rows, if `dropRows` has freed them.
  mutable kernels::SparseRows<Scalar> rows_;
  mutable OneColumn<T> oneColumn_;
  mutable Wavefront wavefront_;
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
