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

// The time of a pass on blocks of this size over that on slices. Both are bound by what they load.
template <class T>
double timeOnNodes(const RowSource<T>& source, const std::vector<int>& places, int size) {
  constexpr int kSamples = 24;
  constexpr double kLoadsOfAnEntry = 2.2;  // Its value and index, with a slice's padding.
  const int nodes = source.rows / size;
  double entries = 0;
  double blocks = 0;
  std::vector<int> found;
  for (int sample = 0; sample < std::min(kSamples, nodes); ++sample) {
    const auto node =
        static_cast<int>((2 * std::int64_t{sample} + 1) * nodes / (2 * std::min(kSamples, nodes)));
    found.assign(source.side != 0 ? 1 : 0, node);
    forEntriesOfNode(source, places, node, size, [&](int /*row*/, int j, T /*value*/) {
      ++entries;
      if (found.empty() || found.back() != j / size) found.push_back(j / size);
    });
    std::sort(found.begin(), found.end());
    blocks += static_cast<double>(std::unique(found.begin(), found.end()) - found.begin());
  }
  return entries > 0 ? blocks * (size * size + size + 1) / (kLoadsOfAnEntry * entries) : HUGE_VAL;
}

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
int nodeSizeOf(const RowSource<T>& source) {
  const std::vector<int> places = source.places();
  int best = 1;
  double least = 1;
  for (int size = 2; size <= kLargestNode; ++size) {
    const int spare = source.side != 0 ? source.columns - source.rows : source.columns;
    if (source.rows % size != 0 || (spare > 0 && spare < size) ||
        source.starts[source.rows] / 2 > INT_MAX / 2)
      continue;
    if (const double time = timeOnNodes(source, places, size); time < least) {
      best = size;
      least = time;
    }
  }
  return best;
}

template <class T>
void Nodes<T>::plan(const RowSource<T>& source, int nodeSize) {
  size = nodeSize;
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
      if (side != 0) add(0, node * width(), 0);
      const auto first = static_cast<std::ptrdiff_t>(columns.size());
      forEntriesOfNode(source, places, node, width(), add);
      if (side > 0) std::sort(columns.begin() + first, columns.end(), std::greater<>());
      starts[position + 1] = static_cast<int>(columns.size());
    }
  });
  isFull = side == 0 && hasFullRows(source, places, *this);
}

template <class T>
template <class V>
void Nodes<T>::takeValues(const RowSource<T>& source, UntouchedVector<V>& to) const {
  allocate(to);
  const std::vector<int> places = source.places();
  // Per node of columns: where its column 0 would be among this node's values.
  std::vector<std::ptrdiff_t> origins(source.columns / size + 1);
  withNodeSize(size, [&](auto width) {
    constexpr int kSize = decltype(width)::value;
    for (int position = 0; position < count(); ++position) {
      V* const first = to.data() + std::ptrdiff_t{starts[position]} * kSize * kSize;
      V* const end = to.data() + std::ptrdiff_t{starts[position + 1]} * kSize * kSize;
      if (isFull) {
        transposeNode<kSize>(source, places, position, first, end);
        continue;
      }
      std::fill(first, end, V(0));
      for (int b = starts[position]; b < starts[position + 1]; ++b)
        origins[(columns[b] + kSize - 1) / kSize] =
            (std::ptrdiff_t{b - starts[position]} * kSize - columns[b]) * kSize;
      forEntriesOfNode(source, places, nodeAt(position), kSize, [&](int r, int j, T value) {
        first[origins[static_cast<unsigned>(j) / kSize] + std::ptrdiff_t{j} * kSize + r] +=
            static_cast<V>(value);
      });
    }
  });
}

#define BGCRODR_INSTANTIATE_NODES(T, V) \
  template void Nodes<T>::takeValues(const RowSource<T>&, UntouchedVector<V>&) const;
BGCRODR_FOR_EACH_VALUE_TYPE(BGCRODR_INSTANTIATE_NODES)
#define BGCRODR_INSTANTIATE_SIZES(T)                      \
  template void Nodes<T>::plan(const RowSource<T>&, int); \
  template int nodeSizeOf(const RowSource<T>&);
BGCRODR_INSTANTIATE_SIZES(float)
BGCRODR_INSTANTIATE_SIZES(double)

}  // namespace bgcrodr::detail::kernels
