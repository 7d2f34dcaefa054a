#include "bgcrodr/operators/NodeCopy.hpp"

#include <stdexcept>

namespace bgcrodr::detail {
namespace {

template <int Size, class T>
void copyBlock(const T* from, bool isByRows, T* to) {
  if (!isByRows) return static_cast<void>(std::copy_n(from, Size * Size, to));
#pragma GCC unroll 64
  for (int e = 0; e < Size * Size; ++e) to[e] = from[e % Size * Size + e / Size];
}

// A triangle's nodes start with a diagonal block of zeros. `place` checks a column, and numbers it.
template <class T, class Place>
void copyInOrder(const NodeView<T>& a, int side, Place place, kernels::Nodes<T>& to) {
  to.size = a.size;
  to.side = side;
  to.starts.assign(a.nodes + 1, 0);
  to.columns.resize(a.blocks() + (side != 0 ? a.nodes : 0));
  to.allocate(to.values);
  kernels::withNodeSize(a.size, [&](auto width) {
    constexpr int kSize = decltype(width)::value;
    int next = 0;
    for (int position = 0; position < a.nodes; to.starts[++position] = next) {
      const int node = to.nodeAt(position);
      if (side != 0) {
        to.columns[next] = node * kSize;
        std::fill_n(to.block(next++), kSize * kSize, T(0));
      }
      for (std::int64_t first = a.starts[node], end = a.starts[node + 1], e = first; e < end; ++e) {
        const std::int64_t b = side > 0 ? first + end - 1 - e : e;
        to.columns[next] = place(node * kSize, a.column(b));
        copyBlock<kSize>(a.values + b * kSize * kSize, a.isByRows, to.block(next++));
      }
    }
  });
}

}  // namespace

template <class T>
void copyNodes(const NodeView<T>& a, const Halo& halo, kernels::Nodes<T>& to) {
  const auto place = [&](int /*row*/, int column) {
    if (halo.position(column) < 0)
      throw std::domain_error("it has an entry in a column outside its domain");
    return halo.position(column);
  };
  copyInOrder(a, 0, place, to);
}

template <class T>
void copyNodeTriangle(const NodeView<T>& a, int side, kernels::Nodes<T>& to) {
  const auto place = [&](int row, int column) {
    if ((column - row) * side <= 0 || column < 0 || column >= a.rows())
      throw std::domain_error("its factors are not stored as two strict triangles");
    return column;
  };
  copyInOrder(a, side, place, to);
}

#define BGCRODR_INSTANTIATE_NODE_COPY(T)                                        \
  template void copyNodes(const NodeView<T>&, const Halo&, kernels::Nodes<T>&); \
  template void copyNodeTriangle(const NodeView<T>&, int, kernels::Nodes<T>&);
BGCRODR_INSTANTIATE_NODE_COPY(float)
BGCRODR_INSTANTIATE_NODE_COPY(double)

}  // namespace bgcrodr::detail
