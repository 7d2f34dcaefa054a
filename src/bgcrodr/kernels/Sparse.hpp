// Sparse products and triangular solves on row-interleaved blocks: entry j of row i of a block is
// at [i * lanes + j], so that one SIMD operation serves all columns.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "bgcrodr/View.hpp"

namespace bgcrodr::detail::kernels {

inline constexpr int kMaxLanes = 8;

/// The width in memory of a block of at most kMaxLanes columns: 1, 2, 4 or 8.
inline int lanesFor(int columns) { return columns <= 2 ? columns : columns <= 4 ? 4 : kMaxLanes; }

/// Compressed sparse rows.
struct SparseRows {
  std::vector<std::int64_t> starts = {0};
  std::vector<int> indices;
  std::vector<double> values;
  /// Whether a row has the columns of the one before it, as the unknowns of one mesh node do.
  std::vector<char> repeats;

  int rows() const { return static_cast<int>(starts.size()) - 1; }
  void add(int index, double value) {
    indices.push_back(index);
    values.push_back(value);
  }
  void endRow() {
    const auto row = indices.begin() + starts.back();
    const bool same =
        rows() > 0 && std::equal(indices.begin() + starts[rows() - 1], row, row, indices.end());
    repeats.push_back(static_cast<char>(same));
    starts.push_back(static_cast<std::int64_t>(indices.size()));
  }
  void clear() {
    starts.resize(1);
    indices.clear();
    values.clear();
    repeats.clear();
  }
};

/// The rows of x_i <- scale_i x_i - adjacent_i x_(i -+ 1) - (rest x)_i. The entry next to the
/// diagonal is kept apart, because it multiplies a result that is still in a register.
struct TriangularRows {
  SparseRows rest;
  std::vector<double> adjacent;
  std::vector<double> scale;  ///< Empty for ones.
};

enum class Sweep { Forward, Backward };

struct RowSpan {
  int first;
  int end;
};

/// y = (a x)[rows], where row i of x is stored at i & mask.
void multiplyRows(const SparseRows& a, RowSpan rows, const double* x, int mask, double* y,
                  int lanes);

/// Solves for some rows in place. Those that the sweep meets before them must be solved.
void sweepRows(const TriangularRows& t, Sweep sweep, RowSpan rows, double* x, int lanes);

/// Lanes beyond the last column become zero.
template <class T>
void interleave(const View<const T>& columns, double* block);
template <class T>
void deinterleave(const double* block, const View<T>& columns);

}  // namespace bgcrodr::detail::kernels
