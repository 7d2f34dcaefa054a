// One real column and a matrix from a grid, whose successive rows have their entries at the same
// distances from the diagonal. Stored by diagonals, it needs no indices, and a SIMD operation
// serves many rows.
#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/kernels/RowSource.hpp"

namespace bgcrodr::detail::kernels {

inline constexpr int kStripRows = 16;

/// The diagonals that cross each strip of kStripRows rows of a square matrix, with zeros for
/// missing entries.
template <class T>
struct Strips {
  struct Diagonal {
    int offset;
    int packet;  ///< Of kStripRows values. Constant coefficients share theirs.
  };

  /// Returns false, and holds nothing, if indices would take less memory than the zeros, or if too
  /// many strips are irregular.
  bool assign(const RowSource<T>& source);
  /// Calls visit(column, value) for a row. The column of a zero may lie outside the matrix.
  template <class Visit>
  void forEntries(int row, Visit visit) const {
    for (int d = starts[row / kStripRows]; d < starts[row / kStripRows + 1]; ++d)
      visit(row + diagonals[d].offset,
            values[std::ptrdiff_t{kStripRows} * diagonals[d].packet + row % kStripRows]);
  }

  int rows = 0;
  int side = 0;
  std::vector<int> starts;  ///< Per strip. A triangle's first diagonal is the adjacent one.
  UntouchedVector<Diagonal> diagonals;
  UntouchedVector<T> values;
  /// Per strip, whether it is taken row by row: it is short, a diagonal leaves the vector, or its
  /// rows depend on each other by more than the adjacent entry.
  std::vector<char> isIrregular;
};

/// As for SparseRows. `rows` starts at a strip, and ends at one or with the matrix. `pass.y` begins
/// with the row `origin`.
template <class T>
void passRows(const Strips<T>& t, const Pass<T>& pass, RowSpan rows, int origin = 0);
template <class T>
void solveRows(const Strips<T>& t, const Pass<T>& pass, RowSpan rows);

}  // namespace bgcrodr::detail::kernels
