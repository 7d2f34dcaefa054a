// One real column and a matrix from a mesh. Row by row, a loop would spend its time on the ends of
// short rows, and a sweep would wait for the row before.
#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/kernels/RowSource.hpp"

namespace bgcrodr::detail::kernels {

inline constexpr int kSliceRows = 8;
/// Runs of independent rows must be so long on average, or most of their slices would be short.
inline constexpr int kShortestRuns = 2 * kSliceRows;

/// Slices of rows of about one length, with their entries interleaved (SELL-C-sigma). In a triangle
/// the rows of a slice depend only on those of earlier slices, so a sweep gives the
/// same result as in the rows' own order. A short slice repeats its last row, and a short row ends
/// in zeros.
template <class T>
struct Slices {
  static constexpr int kWide = -1;

  /// Returns false, and holds nothing, if most of the slices would be padding.
  bool plan(const RowSource<T>& source);
  /// For the pattern that was planned. `to` is `values`, or takes their place in a pass.
  template <class V>
  void takeValues(const RowSource<T>& source, UntouchedVector<V>& to) const;

  int count() const { return static_cast<int>(starts.size()) - 1; }
  /// Calls visit(column, value) for the row at this place of `rows`, with the zeros that pad it.
  template <class Visit>
  void forEntries(int place, Visit visit) const {
    const int slice = place / kSliceRows;
    for (std::ptrdiff_t group = starts[slice]; group < starts[slice + 1]; ++group) {
      const std::ptrdiff_t e = group * kSliceRows + place % kSliceRows;
      visit(bases[slice] == kWide ? indices[e] : bases[slice] + offsets[e], values[e]);
    }
  }

  std::vector<int> starts = {0};  ///< Per slice, in groups of kSliceRows entries.
  std::vector<int> rows;          ///< Per slice, kSliceRows of them.
  std::vector<int> stored;        ///< Where the source has those.
  /// Per slice, its lowest column if the others are `offsets` from that; or kWide, with `indices`.
  /// A pass is bound by what it loads, and offsets save a quarter of that in float.
  std::vector<int> bases;
  UntouchedVector<std::uint16_t> offsets;
  UntouchedVector<int> indices;
  UntouchedVector<T> values;
  bool hasRuns = false;  ///< The rows of each slice follow each other.

 private:
  /// Puts the items of each group into slices, in their order. Returns false if a pass would do
  /// more than `mostWork` times what it does on plain rows.
  bool cut(const std::vector<int>& groups, const std::vector<int>& items,
           const std::vector<int>& lengths, double mostWork);
  void takeIndices(const RowSource<T>& source);
  void storeColumns(int slice, const std::vector<int>& columns);
};

/// As for SparseRows, on the slices from `first` to `end`. With x = y and factor -1, a pass over
/// all slices of a triangle solves it.
template <class T, class V>
void passSlices(const Slices<T>& t, const V* values, const Pass<T>& pass, int first, int end);

}  // namespace bgcrodr::detail::kernels
