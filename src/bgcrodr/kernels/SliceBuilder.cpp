// Turns compressed rows into slices.
#include <algorithm>
#include <array>
#include <climits>
#include <numeric>
#include <utility>

#include "bgcrodr/kernels/CountingSort.hpp"
#include "bgcrodr/kernels/SliceGroups.hpp"
#include "bgcrodr/kernels/Slices.hpp"

namespace bgcrodr::detail::kernels {

template <class T>
bool Slices<T>::plan(const RowSource<T>& source) {
  // Runs are not sorted by length. Up to this much padding they are still the faster.
  constexpr double kMostWorkOnRuns = 1.4;
  // Wide levels need little padding, and keep the rows of a slice nearer together than a schedule.
  constexpr double kMostWorkOnLevels = 1.2;
  constexpr double kMostWork = 2;  // Beyond, plain rows are the faster.
  std::vector<int> lengths(source.rows);
  std::vector<int> all(source.rows);
  for (int i = 0; i < source.rows; ++i) lengths[all[i] = i] = source.length(i);
  const auto cutSorted = [&] {
    const std::vector<int> byLength = sortedBy(lengths, all);
    if (source.side == 0) return cut(windowsOf(source.rows), byLength, lengths, kMostWork);
    const std::vector<int> levels = levelsOf(source);
    return cut(levels, byLength, lengths, kMostWorkOnLevels) ||
           cut(scheduleOf(source, sortedBy(levels, byLength), lengths), all, lengths, kMostWork);
  };
  const std::vector<int> runs = runsOf(source);
  hasRuns = !runs.empty() && cut(runs, all, lengths, kMostWorkOnRuns);
  if (!hasRuns && !cutSorted()) {
    *this = {};
    return false;
  }
  takeIndices(source);
  return true;
}

template <class T>
bool Slices<T>::cut(const std::vector<int>& groups, const std::vector<int>& items,
                    const std::vector<int>& lengths, double mostWork) {
  const std::vector<int> order = sortedBy(groups, items);
  const int total = static_cast<int>(order.size());
  const double plainWork = std::accumulate(lengths.begin(), lengths.end(), 0.0) + total;
  starts.assign(1, 0);
  stored.clear();
  for (int first = 0, end = 0; first < total; first = end) {
    int longest = 0;
    while (end < total && end - first < kSliceRows && groups[order[end]] == groups[order[first]])
      longest = std::max(longest, lengths[order[end++]]);
    for (int lane = 0; lane < kSliceRows; ++lane)
      stored.push_back(order[std::min(first + lane, end - 1)]);
    const double next = static_cast<double>(starts.back()) + longest;
    if (next > INT_MAX || (next + count() + 1) * kSliceRows > mostWork * plainWork) return false;
    starts.push_back(starts.back() + longest);
  }
  return true;
}

// What the longest row reads is there for a shorter one's zeros to multiply.
template <class T>
void Slices<T>::takeIndices(const RowSource<T>& source) {
  rows.resize(stored.size());
  bases.resize(count());
  indices.clear();
  offsets.clear();
  offsets.resize(std::size_t{kSliceRows} * starts.back());
  std::vector<int> columns;
  for (int slice = 0; slice < count(); ++slice) {
    columns.resize(std::size_t{kSliceRows} * (starts[slice + 1] - starts[slice]));
    int* const first = columns.data();
    const int* const end = first + columns.size();
    std::array<int*, kSliceRows> ends;
    for (int lane = 0; lane < kSliceRows; ++lane) {
      const int i = stored[kSliceRows * slice + lane];
      rows[kSliceRows * slice + lane] = source.rowAt(i);
      int* group = first;
      source.forEntries(
          i, [&](int j, T /*value*/) { std::exchange(group, group + kSliceRows)[lane] = j; });
      ends[lane] = group;
    }
    const std::ptrdiff_t longest = std::max_element(ends.begin(), ends.end()) - ends.begin();
    for (int lane = 0; lane < kSliceRows; ++lane) {
      for (int* group = ends[lane]; group != end; group += kSliceRows) group[lane] = group[longest];
    }
    storeColumns(slice, columns);
  }
}

template <class T>
void Slices<T>::storeColumns(int slice, const std::vector<int>& columns) {
  int lowest = columns.empty() ? 0 : columns[0];
  int highest = lowest;
  for (const int j : columns) {
    lowest = std::min(lowest, j);
    highest = std::max(highest, j);
  }
  const std::ptrdiff_t first = std::ptrdiff_t{kSliceRows} * starts[slice];
  bases[slice] = highest - lowest > UINT16_MAX ? kWide : lowest;
  if (bases[slice] == kWide) {
    indices.resize(offsets.size());
    std::copy(columns.begin(), columns.end(), indices.begin() + first);
    return;
  }
  std::transform(columns.begin(), columns.end(), offsets.begin() + first,
                 [lowest](int j) { return static_cast<std::uint16_t>(j - lowest); });
}

template <class T>
template <class V>
void Slices<T>::takeValues(const RowSource<T>& source, UntouchedVector<V>& to) const {
  to.clear();
  to.resize(offsets.size());
  for (int slice = 0; slice < count(); ++slice) {
    V* const first = to.data() + std::ptrdiff_t{kSliceRows} * starts[slice];
    std::fill(first, to.data() + std::ptrdiff_t{kSliceRows} * starts[slice + 1], V(0));
    for (int lane = 0; lane < kSliceRows; ++lane) {
      V* group = first;
      source.forEntries(stored[kSliceRows * slice + lane], [&](int /*column*/, T value) {
        std::exchange(group, group + kSliceRows)[lane] = static_cast<V>(value);
      });
    }
  }
}

#define BGCRODR_INSTANTIATE_SLICES(T, V) \
  template void Slices<T>::takeValues(const RowSource<T>&, UntouchedVector<V>&) const;
BGCRODR_FOR_EACH_VALUE_TYPE(BGCRODR_INSTANTIATE_SLICES)
template bool Slices<float>::plan(const RowSource<float>&);
template bool Slices<double>::plan(const RowSource<double>&);

}  // namespace bgcrodr::detail::kernels
