// Sparse products on row-interleaved blocks, in which one SIMD operation
// serves all columns. A row of a block has `lanes` real parts and then, if the scalar is complex,
// as many imaginary parts.
#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/support/Memory.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail::kernels {

inline constexpr int kMaxLanes = 8;

/// The width in memory of a block of at most kMaxLanes columns: 1, 2, 4 or 8.
inline int lanesFor(int columns) { return columns <= 2 ? columns : columns <= 4 ? 4 : kMaxLanes; }

/// Calls `body` with the lanes as a type.
template <class Body>
void withLanes(int lanes, Body body) {
  if (lanes == 1) return body(std::integral_constant<int, 1>());
  if (lanes == 2) return body(std::integral_constant<int, 2>());
  if (lanes == 4) return body(std::integral_constant<int, 4>());
  body(std::integral_constant<int, kMaxLanes>());
}

/// Compressed sparse rows.
template <class Scalar>
struct SparseRows {
  std::vector<std::int64_t> starts = {0};
  UntouchedVector<int> indices;
  UntouchedVector<Scalar> values;
  /// For a triangle, the entries in column i + side. A sweep has that result still in a register.
  std::vector<Scalar> adjacent;
  int side = 0;
  /// For a pass over another matrix, which row each stored one is. Rows of one length lie together,
  /// so that the processor predicts where they end.
  std::vector<int> order;
  /// Whether a row has the columns of the one before it, as the unknowns of one mesh node do. Only
  /// `multiplyRows` needs it.
  std::vector<char> repeats;

  int rows() const { return static_cast<int>(starts.size()) - 1; }
};

enum class Sweep { Forward, Backward };

struct RowSpan {
  int first;
  int end;
};

/// y = (a x)[rows], where row i of x is stored at i & mask.
template <class Scalar>
void multiplyRows(const SparseRows<Scalar>& a, RowSpan rows, const Real<Scalar>* x, int mask,
                  Real<Scalar>* y, int lanes);

}  // namespace bgcrodr::detail::kernels
