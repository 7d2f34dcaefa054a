// Finds node blocks in compressed rows, and fills them.
#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <functional>

#include "bgcrodr/kernels/Nodes.hpp"

namespace bgcrodr::detail::kernels {
namespace {

// Calls visit(row within the node, column, value). `places` are those of the source.
template <class T, class Visit>
void forEntriesOfNode(const RowSource<T>& source, const std::vector<int>& places, int node,
                      int size, Visit visit) {
  for (int r = 0, i = node * size; r < size; ++r, ++i)
    source.forEntries(places.empty() ? i : places[i], [&](int j, T value) { visit(r, j, value); });
}

// Diagonal blocks also need other ranks' columns in whole nodes.
template <class T>
bool hasDiagonalBlocks(const RowSource<T>& source, int size) {
  unsigned misfits = source.columns % size;
  withNodeSize(size, [&](auto width) {
    for (int stored = 0; stored < source.rows && misfits == 0; ++stored) {
      const unsigned r = source.rowAt(stored) % width();
      source.forEntries(stored, [&](unsigned j, T /*value*/) { misfits |= j % width() ^ r; });
    }
  });
  return misfits == 0;
}

// What some nodes of one size hold.
struct NodeSample {
  template <class T>
  NodeSample(const RowSource<T>& source, const std::vector<int>& places, int size) {
    constexpr int kSamples = 24;
    const int nodes = source.rows / size;
    const int samples = std::min(kSamples, nodes);
    std::vector<int> found;
    for (int sample = 0; sample < samples; ++sample) {
      const auto node = static_cast<int>((2 * std::int64_t{sample} + 1) * nodes / (2 * samples));
      found.assign(source.side != 0 ? 1 : 0, node);
      forEntriesOfNode(source, places, node, size, [&](int r, int j, T /*value*/) {
        ++entries;
        isDiagonal = isDiagonal && j % size == r;
        if (found.empty() || found.back() != j / size) found.push_back(j / size);
      });
      std::sort(found.begin(), found.end());
      blocks += static_cast<double>(std::unique(found.begin(), found.end()) - found.begin());
    }
  }

  // The time of a pass on such blocks over that on slices. Both are bound by what they load.
  double timeOn(NodeShape shape) const {
    constexpr double kLoadsOfAnEntry = 2.2;  // Its value and index, with a slice's padding.
    const int loads = shape.blockEntries() + (shape.isDiagonal ? 1 : shape.size) + 1;
    return entries > 0 ? blocks * loads / (kLoadsOfAnEntry * entries) : HUGE_VAL;
  }

  double entries = 0;
  double blocks = 0;
  bool isDiagonal = true;
};

template <class T>
bool hasFullRows(const RowSource<T>& source, const std::vector<int>& places,
                 const Nodes<T>& nodes) {
  for (int i = 0; i < source.rows; ++i) {
    const int stored = places.empty() ? i : places[i];
    const int first = nodes.starts[i / nodes.size];
    const int end = nodes.starts[i / nodes.size + 1];
    if (source.length(stored) != (end - first) * nodes.size) return false;
    const int* index = source.indices + source.starts[stored];
    int misfits = 0;
    for (int b = first; b < end; ++b) {
      for (int c = 0; c < nodes.size; ++c) misfits |= *index++ ^ (nodes.columns[b] + c);
    }
    if (misfits != 0) return false;
  }
  return true;
}

// A node's full rows become its blocks by a transposition.
template <int Size, class T, class V>
void transposeNode(const RowSource<T>& source, const std::vector<int>& places, int node, V* to,
                   const V* end) {
  std::array<const T*, Size> rows;
  for (int r = 0, i = node * Size; r < Size; ++r, ++i)
    rows[r] = source.values + source.starts[places.empty() ? i : places[i]];
  for (std::ptrdiff_t e = 0; to != end; ++e, to += Size) {
#pragma GCC unroll 8
    for (int r = 0; r < Size; ++r) to[r] = static_cast<V>(rows[r][e]);
  }
}

}  // namespace

// Other ranks' columns need not come in whole nodes. Their last block then starts earlier, but a
// sweep must not reach back to rows of its own with it.
template <class T>
NodeShape nodeShapeOf(const RowSource<T>& source) {
  const std::vector<int> places = source.places();
  NodeShape best;
  double least = 1;
  for (int size = 2; size <= kLargestNode; ++size) {
    const int spare = source.side != 0 ? source.columns - source.rows : source.columns;
    if (source.rows % size != 0 || (spare > 0 && spare < size) ||
        source.starts[source.rows] / 2 > INT_MAX / 2)
      continue;
    const NodeSample sample(source, places, size);
    const NodeShape shape{size, sample.isDiagonal};
    if (sample.timeOn(shape) < least && (!shape.isDiagonal || hasDiagonalBlocks(source, size))) {
      best = shape;
      least = sample.timeOn(shape);
    }
  }
  return best;
}

template <class T>
void Nodes<T>::plan(const RowSource<T>& source, NodeShape shape) {
  NodeShape::operator=(shape);
  side = source.side;
  starts.assign(source.rows / size + 1, 0);
  columns.clear();
  const std::vector<int> places = source.places();
  std::vector<int> lastSeenBy(source.columns / size + 1, -1);
  withNodeSize(size, [&](auto width) {
    for (int position = 0; position < count(); ++position) {
      const int node = nodeAt(position);
      const auto add = [&](int /*row*/, int j, T /*value*/) {
        const unsigned other = static_cast<unsigned>(j) / width();
        if (lastSeenBy[other] == node) return;
        lastSeenBy[other] = node;
        columns.push_back(std::min(static_cast<int>(other) * width(), source.columns - width()));
      };
      if (side != 0 && !isDiagonal) add(0, node * width(), 0);
      const auto first = static_cast<std::ptrdiff_t>(columns.size());
      forEntriesOfNode(source, places, node, width(), add);
      if (side > 0) std::sort(columns.begin() + first, columns.end(), std::greater<>());
      starts[position + 1] = static_cast<int>(columns.size());
    }
  });
  isFull = side == 0 && !isDiagonal && hasFullRows(source, places, *this);
}

template <class T>
template <class V>
void Nodes<T>::takeValues(const RowSource<T>& source, UntouchedVector<V>& to) const {
  allocate(to);
  const std::vector<int> places = source.places();
  // Per node of columns: where its column 0 would be among this node's values.
  std::vector<std::ptrdiff_t> origins(source.columns / size + 1);
  const std::ptrdiff_t stride = isDiagonal ? 0 : size;  // From one column to the next.
  const std::ptrdiff_t entries = blockEntries();
  withNodeSize(size, [&](auto width) {
    constexpr int kSize = decltype(width)::value;
    for (int position = 0; position < count(); ++position) {
      V* const first = to.data() + starts[position] * entries;
      V* const end = to.data() + starts[position + 1] * entries;
      if (isFull) {
        transposeNode<kSize>(source, places, position, first, end);
        continue;
      }
      std::fill(first, end, V(0));
      for (int b = starts[position]; b < starts[position + 1]; ++b) {
        origins[(columns[b] + kSize - 1) / kSize] =
            (b - starts[position]) * entries - columns[b] * stride;
      }
      forEntriesOfNode(source, places, nodeAt(position), kSize, [&](int r, int j, T value) {
        first[origins[static_cast<unsigned>(j) / kSize] + j * stride + r] += static_cast<V>(value);
      });
    }
  });
}

#define BGCRODR_INSTANTIATE_NODES(T, V) \
  template void Nodes<T>::takeValues(const RowSource<T>&, UntouchedVector<V>&) const;
BGCRODR_FOR_EACH_VALUE_TYPE(BGCRODR_INSTANTIATE_NODES)
#define BGCRODR_INSTANTIATE_SIZES(T)                            \
  template void Nodes<T>::plan(const RowSource<T>&, NodeShape); \
  template NodeShape nodeShapeOf(const RowSource<T>&);
BGCRODR_INSTANTIATE_SIZES(float)
BGCRODR_INSTANTIATE_SIZES(double)

}  // namespace bgcrodr::detail::kernels
