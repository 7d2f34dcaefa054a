#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/kernels/Passes.hpp"

namespace bgcrodr::detail::kernels {

/// Compressed rows from which a layout for one column is made.
template <class T>
struct RowSource {
  int rowAt(int stored) const { return order != nullptr ? order[stored] : stored; }
  /// Where each row is stored; empty for their own order.
  std::vector<int> places() const {
    std::vector<int> all(order != nullptr ? rows : 0);
    for (int i = 0; i < static_cast<int>(all.size()); ++i) all[order[i]] = i;
    return all;
  }
  /// A zero next to the diagonal counts as no entry.
  bool hasAdjacent(int stored) const { return side != 0 && adjacent[stored] != 0; }
  int length(int stored) const {
    return static_cast<int>(starts[stored + 1] - starts[stored]) + (hasAdjacent(stored) ? 1 : 0);
  }
  /// Calls visit(column, value).
  template <class Visit>
  void forEntries(int stored, Visit visit) const {
    for (std::int64_t e = starts[stored], end = starts[stored + 1]; e < end; ++e)
      visit(indices[e], values[e]);
    if (hasAdjacent(stored)) visit(stored + side, adjacent[stored]);
  }

  int rows;
  const std::int64_t* starts;
  const int* indices;
  const T* values;
  int columns = 0;              ///< The length of the vector that it multiplies.
  int side = 0;                 ///< Of a triangle: -1 or 1.
  const T* adjacent = nullptr;  ///< A triangle's entries in column i + side.
  const int* order = nullptr;   ///< Which row each stored one is; null for their own order.
};

template <class T>
RowSource<T> rowSource(const SparseRows<T>& t, int columns) {
  return {t.rows(), t.starts.data(), t.indices.data(),  t.values.data(),
          columns,  t.side,          t.adjacent.data(), t.order.empty() ? nullptr : t.order.data()};
}

}  // namespace bgcrodr::detail::kernels

/// The type of a vector, and one in which the entries of a matrix may be stored for it.
#define BGCRODR_FOR_EACH_VALUE_TYPE(DO) DO(float, float) DO(double, double) DO(double, float)
