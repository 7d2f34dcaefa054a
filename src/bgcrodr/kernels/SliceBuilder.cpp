// Turns compressed rows into slices.
#include <algorithm>
#include <climits>
#include <numeric>
#include <utility>

#include "bgcrodr/kernels/Slices.hpp"

namespace bgcrodr::detail::kernels {
namespace {

// Rows of one group may share a slice. In a triangle a group is a level: one more than the highest
// among the rows that it refers to. Elsewhere it is a window, small enough to keep x in cache.
template <class T, class Start>
std::vector<int> groupsOf(const RowSource<T, Start>& source) {
  constexpr int kWindow = 512;
  std::vector<int> groups(source.rows, 0);
  for (int step = 0; step < source.rows; ++step) {
    const int i = source.side > 0 ? source.rows - 1 - step : step;
    int group = source.side == 0 ? i / kWindow : 0;
    if (source.side != 0) {
      source.forEntries(i, [&](int j, T /*value*/) {
        if (j < source.rows) group = std::max(group, groups[j] + 1);
      });
    }
    groups[i] = group;
  }
  return groups;
}

// A counting sort, which keeps the order of items with the same key.
std::vector<int> sortedBy(const std::vector<int>& keys, const std::vector<int>& items) {
  std::vector<int> next(keys.empty() ? 1 : *std::max_element(keys.begin(), keys.end()) + 2, 0);
  for (const int key : keys) ++next[key + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<int> sorted(items.size());
  for (const int item : items) sorted[next[keys[item]]++] = item;
  return sorted;
}

}  // namespace

template <class V>
template <class T, class Start>
bool Slices<V>::plan(const RowSource<T, Start>& source) {
  const std::vector<int> groups = groupsOf(source);
  std::vector<int> lengths(source.rows);
  std::vector<int> order(source.rows);
  std::int64_t entries = 0;
  for (int i = 0; i < source.rows; ++i) entries += lengths[order[i] = i] = source.length(i);
  order = sortedBy(groups, sortedBy(lengths, order));

  starts.assign(1, 0);
  stored.clear();
  for (int first = 0, end = 0; first < source.rows; first = end) {
    while (end < source.rows && end - first < kSliceRows &&
           groups[order[end]] == groups[order[first]])
      ++end;
    for (int lane = 0; lane < kSliceRows; ++lane)
      stored.push_back(order[std::min(first + lane, end - 1)]);
    const std::int64_t next = std::int64_t{starts.back()} + lengths[order[end - 1]];
    const std::int64_t work = (next + static_cast<std::int64_t>(starts.size())) * kSliceRows;
    if (next > INT_MAX || work > 2 * (entries + source.rows)) {
      *this = {};
      return false;
    }
    starts.push_back(static_cast<int>(next));
  }

  rows.resize(stored.size());
  indices.clear();
  indices.resize(std::size_t{kSliceRows} * starts.back());
  for (int slice = 0; slice < count(); ++slice) {
    int* const first = indices.data() + std::ptrdiff_t{kSliceRows} * starts[slice];
    const int* const end = indices.data() + std::ptrdiff_t{kSliceRows} * starts[slice + 1];
    // The last row is the longest, and what it reads is there for a zero to multiply.
    for (int lane = kSliceRows; lane-- > 0;) {
      const int i = stored[kSliceRows * slice + lane];
      rows[kSliceRows * slice + lane] = source.rowAt(i);
      int* group = first;
      source.forEntries(
          i, [&](int j, T /*value*/) { std::exchange(group, group + kSliceRows)[lane] = j; });
      for (; group != end; group += kSliceRows) group[lane] = group[kSliceRows - 1];
    }
  }
  return true;
}

template <class V>
template <class T, class Start>
void Slices<V>::takeValues(const RowSource<T, Start>& source) {
  values.clear();
  values.resize(indices.size());
  for (int slice = 0; slice < count(); ++slice) {
    V* const first = values.data() + std::ptrdiff_t{kSliceRows} * starts[slice];
    std::fill(first, values.data() + std::ptrdiff_t{kSliceRows} * starts[slice + 1], V(0));
    for (int lane = 0; lane < kSliceRows; ++lane) {
      V* group = first;
      source.forEntries(stored[kSliceRows * slice + lane], [&](int /*column*/, T value) {
        std::exchange(group, group + kSliceRows)[lane] = static_cast<V>(value);
      });
    }
  }
}

#define BGCRODR_INSTANTIATE_SLICES(T, V)                            \
  template bool Slices<V>::plan(const RowSource<T, int>&);          \
  template bool Slices<V>::plan(const RowSource<T, std::int64_t>&); \
  template void Slices<V>::takeValues(const RowSource<T, int>&);    \
  template void Slices<V>::takeValues(const RowSource<T, std::int64_t>&);
BGCRODR_FOR_EACH_VALUE_TYPE(BGCRODR_INSTANTIATE_SLICES)

}  // namespace bgcrodr::detail::kernels
