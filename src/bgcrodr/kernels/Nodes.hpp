// One real column and a matrix with several unknowns per mesh node. A block takes one index, and
// each of its columns one load, one broadcast and one multiply-add.
#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

#include "bgcrodr/kernels/RowSource.hpp"

namespace bgcrodr::detail::kernels {

inline constexpr int kLargestNode = 8;

/// Calls `body` with a node's size, from 2 to kLargestNode, as a type.
template <int Size = 2, class Body>
void withNodeSize(int size, Body body) {
  if constexpr (Size < kLargestNode) {
    if (size > Size) return withNodeSize<Size + 1>(size, body);
  }
  body(std::integral_constant<int, Size>());
}

struct NodeShape {
  int size = 1;
  /// Each unknown of a node meets only the same unknown of others, as the velocities of a Picard
  /// step do. A block then stores its diagonal alone, and takes one multiply-add.
  bool isDiagonal = false;

  int blockEntries() const { return isDiagonal ? size : size * size; }
};

/// The square blocks on which passes over these rows are quickest, judged by a sample. Their size
/// is 1 if passes are quicker without blocks.
template <class T>
NodeShape nodeShapeOf(const RowSource<T>& source);

/// Rows of square blocks, each stored by columns, with zeros for missing entries. A triangle's
/// nodes are stored in the order of its sweep. Each has the nearest block last. Unless the blocks
/// are diagonal, its own one comes first.
template <class T>
struct Nodes : NodeShape {
  void plan(const RowSource<T>& source, NodeShape shape);
  /// For the pattern that was planned. `to` is `values`, or takes their place in a pass.
  template <class V>
  void takeValues(const RowSource<T>& source, UntouchedVector<V>& to) const;

  /// Makes room for the values of the planned blocks. A SIMD load may read beyond the last.
  template <class V>
  void allocate(UntouchedVector<V>& room) const {
    const std::size_t entries = blockEntries() * columns.size();
    if (room.size() != entries + kLargestNode) room.clear();
    room.resize(entries + kLargestNode);
    std::fill_n(room.begin() + entries, kLargestNode, V(0));
  }
  int count() const { return static_cast<int>(starts.size()) - 1; }
  /// Which node is stored at a position, and the other way round.
  int nodeAt(int position) const { return side > 0 ? count() - 1 - position : position; }
  T* block(std::ptrdiff_t number) { return values.data() + number * blockEntries(); }
  const T* block(std::ptrdiff_t number) const { return values.data() + number * blockEntries(); }
  /// Calls visit(column, value) for a row, with the zeros of its blocks.
  template <class Visit>
  void forEntries(int row, Visit visit) const {
    const int position = nodeAt(row / size);
    for (int b = starts[position]; b < starts[position + 1]; ++b) {
      if (isDiagonal) visit(columns[b] + row % size, block(b)[row % size]);
      for (int c = 0; c < size && !isDiagonal; ++c)
        visit(columns[b] + c, block(b)[c * size + row % size]);
    }
  }

  int side = 0;
  bool isFull = false;  ///< Each row of the source has all entries of its blocks, in their order.
  std::vector<int> starts = {0};  ///< Per position, in blocks.
  std::vector<int> columns;       ///< The first of each block.
  UntouchedVector<T> values;
};

/// As for SparseRows, on the nodes at the positions from `first` to `end`.
template <class T, class V>
void passNodes(const Nodes<T>& t, const V* values, const Pass<T>& pass, int first, int end);
template <class T, class V>
void solveNodes(const Nodes<T>& t, const V* values, const Pass<T>& pass);

}  // namespace bgcrodr::detail::kernels
