// Ways to number groups of rows that may share a slice. A triangle's rows refer only to rows of
// earlier groups.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "bgcrodr/kernels/Slices.hpp"

namespace bgcrodr::detail::kernels {

/// For a matrix that is no triangle: windows that are small enough to keep x in cache.
inline std::vector<int> windowsOf(int rows) {
  constexpr int kWindow = 512;
  std::vector<int> windows(rows);
  for (int i = 0; i < rows; ++i) windows[i] = i / kWindow;
  return windows;
}

/// Calls visit(row) for this rank's rows that a row of a triangle refers to.
template <class T, class Visit>
void forAwaitedRows(const RowSource<T>& source, int row, Visit visit) {
  source.forEntries(row, [&, rows = source.rows](int j, T /*value*/) {
    if (j < rows) visit(j);
  });
}

/// For a triangle whose successive rows seldom depend on each other: a run ends before the first
/// row that refers to it. Empty if the runs are short.
template <class T>
std::vector<int> runsOf(const RowSource<T>& source) {
  if (source.side == 0) return {};
  std::vector<int> runs(source.rows, 0);
  for (int step = 0, run = 1; step < source.rows; ++step) {
    const int i = source.side > 0 ? source.rows - 1 - step : step;
    bool refersToRun = false;
    forAwaitedRows(source, i, [&](int j) { refersToRun |= runs[j] == run; });
    runs[i] = run += refersToRun ? 1 : 0;
    if (run > source.rows / kShortestRuns) return {};
  }
  return runs;
}

/// A row's level is one more than the highest among the rows that it refers to.
template <class T>
std::vector<int> levelsOf(const RowSource<T>& source) {
  std::vector<int> levels(source.rows, 0);
  for (int step = 0; step < source.rows; ++step) {
    const int i = source.side > 0 ? source.rows - 1 - step : step;
    int level = 0;
    forAwaitedRows(source, i, [&](int j) { level = std::max(level, levels[j] + 1); });
    levels[i] = level;
  }
  return levels;
}

/// Rows that wait for a slice, in one queue per length.
class ReadyRows {
 public:
  explicit ReadyRows(const std::vector<int>& lengths)
      : lengths_(lengths),
        queues_(lengths.empty() ? 0 : *std::max_element(lengths.begin(), lengths.end()) + 1) {}

  void add(int row) { queues_[lengths_[row]].rows.push_back(row); }
  /// Offers rows to `take` until it returns false. First come those of this length, then shorter
  /// ones, which add no padding to a slice, and then some longer ones.
  template <class Take>
  void offer(int length, Take take) {
    const int longest = std::min(length + length / 2 + 2, static_cast<int>(queues_.size()) - 1);
    for (int turn = 0; turn <= longest; ++turn) {
      Queue& queue = queues_[turn <= length ? length - turn : turn];
      while (queue.next < queue.rows.size()) {
        if (!take(queue.rows[queue.next++])) return;
      }
    }
  }

 private:
  struct Queue {
    std::vector<int> rows;
    std::size_t next = 0;
  };

  const std::vector<int>& lengths_;
  std::vector<Queue> queues_;
};

/// Single slices, for a triangle whose levels are too narrow to fill them with rows of one length.
/// They are chosen from the end of the sweep, where a row is ready once all that refer to it are
/// placed. Each takes the last unplaced row of `byLevel`, which is always ready, and ready rows of
/// any level beside it. That is Hu's list scheduling.
template <class T>
std::vector<int> scheduleOf(const RowSource<T>& source, const std::vector<int>& byLevel,
                            const std::vector<int>& lengths) {
  std::vector<int> referrers(source.rows, 0);
  for (int i = 0; i < source.rows; ++i) forAwaitedRows(source, i, [&](int j) { ++referrers[j]; });
  ReadyRows ready(lengths);
  for (auto row = byLevel.rbegin(); row != byLevel.rend(); ++row) {
    if (referrers[*row] == 0) ready.add(*row);
  }
  std::vector<int> slices(source.rows, 0);  // From the row count down; 0 for an unplaced row.
  int slice = source.rows;
  for (auto urgent = byLevel.rbegin(); urgent != byLevel.rend(); ++urgent) {
    if (slices[*urgent] != 0) continue;
    std::array<int, kSliceRows> rows;
    int count = 0;
    const auto place = [&](int row) {
      if (slices[row] == 0) slices[rows[count++] = row] = slice;
      return count < kSliceRows;
    };
    place(*urgent);
    ready.offer(lengths[*urgent], place);
    for (int lane = 0; lane < count; ++lane) {
      forAwaitedRows(source, rows[lane], [&](int j) {
        if (--referrers[j] == 0) ready.add(j);
      });
    }
    --slice;
  }
  return slices;
}

}  // namespace bgcrodr::detail::kernels
