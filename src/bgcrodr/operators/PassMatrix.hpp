// Copies of sparse matrices for the passes of smoothers and multigrid. They may be stored in less
// precision than their source.
#pragma once

#include <functional>

#include "bgcrodr/kernels/Strips.hpp"
#include "bgcrodr/operators/Halo.hpp"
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

template <class Scalar>
class PassMatrix {
 public:
  /// Copies `a`, with each row times its `scale` if that is given. Entries in columns
  /// without a position are left out.
  template <class From>
  void assign(const SparseView<From>& a, const Halo& halo, const RowScale<From>& scale = {});
  /// The transpose, whose rows are the halo's positions.
  template <class From>
  void assignTranspose(const SparseView<From>& a, const Halo& halo);
  /// The two strict triangles of the scaled `a`. Other ranks' columns go with the lower one.
  template <class From>
  static void split(const SparseView<From>& a, const Halo& halo, const RowScale<From>& scale,
                    PassMatrix& lower, PassMatrix& upper);

  int rows() const { return rows_.rows(); }
  double entries() const {
    return static_cast<double>(rows_.values.size() + rows_.adjacent.size());
  }

  /// Before many passes on one column. Adds strips if the matrix `isSquare` and they suit it, and
  /// else short indices where they win and the range allows.
  void expectOneColumn(bool isSquare) const;

  /// On one panel of rows.
  void pass(const kernels::Pass<Scalar>& pass, kernels::RowSpan panel, int lanes) const;

  /// See kernels::passRows. Each runs on all threads, and has the work done on each panel of rows.
  void pass(const kernels::Pass<Scalar>& pass, int lanes, const RowWork& before = {},
            const RowWork& after = {}) const;
  /// See kernels::solveRows.
  void solve(const kernels::Pass<Scalar>& pass, int lanes, const RowWork& before = {},
             const RowWork& after = {}) const;
  /// Whether `solve` takes the rows one after the other.
  bool solvesInOrder() const;
  const kernels::PassRows<Scalar>& stored() const { return rows_; }

 private:
  void begin(int rows, std::int64_t entries, int side);
  void shorten() const;

  mutable kernels::PassRows<Scalar> rows_;
  mutable kernels::LazyStrips<Real<Scalar>> strips_;
  mutable bool isShortened_ = false;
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
