#include "bgcrodr/operators/Renumbering.hpp"

#include <algorithm>
#include <numeric>

#include "bgcrodr/kernels/CountingSort.hpp"

namespace bgcrodr::detail {
namespace {

template <class T>
bool haveSameOffsets(const SparseView<T>& a, int i, int other) {
  return std::equal(a.columns + a.starts[i], a.columns + a.starts[i + 1],
                    a.columns + a.starts[other], a.columns + a.starts[other + 1],
                    [&](int j, int k) { return j - i == k - other; });
}

// On a grid, most rows repeat the stencil of the same unknown at the next point.
template <class T>
bool isFromGrid(const SparseView<T>& a) {
  constexpr int kSamples = 31;
  int repeats = 0;
  for (int sample = 0; sample < kSamples; ++sample) {
    const auto i = static_cast<int>((2 * std::int64_t{sample} + 1) * a.rows / (2 * kSamples));
    bool isRepeated = false;
    for (int other = i + 1; other < a.rows && other <= i + kernels::kLargestNode; ++other)
      isRepeated = isRepeated || haveSameOffsets(a, i, other);
    repeats += isRepeated ? 1 : 0;
  }
  return 2 * repeats > kSamples;
}

// A row's level is above those of all earlier rows that it is coupled to, in either triangle.
struct Levels {
  template <class T>
  Levels(const SparseView<T>& a, const Halo& halo) : ofRow(a.rows), lowerLengths(a.rows) {
    for (int i = 0; i < a.rows; ++i) {
      int level = ofRow[i];
      for (std::int64_t e = a.starts[i]; e < a.starts[i + 1]; ++e) {
        const int j = halo.position(a.columns[e]);
        if (j >= 0 && j < i) level = std::max(level, ofRow[j] + 1);
        lowerLengths[i] += j < i || j >= a.rows ? 1 : 0;
      }
      ofRow[i] = level;
      for (std::int64_t e = a.starts[i]; e < a.starts[i + 1]; ++e) {
        const int j = halo.position(a.columns[e]);
        if (j > i && j < a.rows) ofRow[j] = std::max(ofRow[j], level + 1);
      }
      count = std::max(count, level + 1);
    }
  }

  std::vector<int> ofRow;
  std::vector<int> lowerLengths;
  int count = 0;
};

}  // namespace

// Within a level, rows of one length lie together, so that slices need little padding.
template <class T>
void Renumbering::plan(const SparseView<T>& a, const Halo& halo) {
  clear();
  if (a.rows == 0 || isFromGrid(a)) return;
  const kernels::RowSource<T> source{a.rows, a.starts, a.columns, a.values, halo.totalRows()};
  if (kernels::nodeShapeOf(source).size > 1) return;
  const Levels levels(a, halo);
  if (levels.count > a.rows / kernels::kShortestRuns) return;
  places_.resize(a.rows);
  std::iota(places_.begin(), places_.end(), 0);
  order_ = kernels::sortedBy(levels.ofRow, kernels::sortedBy(levels.lowerLengths, places_));
  for (int i = 0; i < a.rows; ++i) places_[order_[i]] = i;
}

SharedHalo Renumbering::renumbered(const SharedHalo& halo) const {
  if (isEmpty()) return halo;
  const auto ours = std::make_shared<Halo>(*halo);
  ours->renumber(places_);
  return ours;
}

template void Renumbering::plan(const SparseView<float>&, const Halo&);
template void Renumbering::plan(const SparseView<double>&, const Halo&);

}  // namespace bgcrodr::detail
