// One real column and a matrix from a grid, whose successive rows have their entries at the same
// distances from the diagonal. Stored by diagonals, it needs no indices, and a SIMD operation
// serves many rows.
#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/kernels/Passes.hpp"

namespace bgcrodr::detail::kernels {

inline constexpr int kStripRows = 16;

/// Compressed rows from which strips are made. `Start` is int or std::int64_t.
template <class T, class Start>
struct StripSource {
  int rows;
  const Start* starts;
  const int* indices;
  const T* values;
  int side = 0;                 ///< Of a triangle: -1 or 1.
  const T* adjacent = nullptr;  ///< A triangle's entries in column i + side.
  const int* order = nullptr;   ///< Which row each stored one is; null for their own order.
};

template <class T>
StripSource<T, std::int64_t> stripSource(const SparseRows<T>& a) {
  return {a.rows(), a.starts.data(), a.indices.data(), a.values.data()};
}
template <class T>
StripSource<T, std::int64_t> stripSource(const TriangularRows<T>& t, int side) {
  const SparseRows<T>& a = t.rest;
  return {a.rows(), a.starts.data(), a.indices.data(), a.values.data(), side, t.adjacent.data()};
}
template <class T>
StripSource<T, int> stripSource(const PassRows<T>& t) {
  return {t.rows(),
          t.starts.data(),
          t.indices.data(),
          t.values.data(),
          t.side,
          t.adjacent.data(),
          t.side == 0 ? t.order.data() : nullptr};
}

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
  template <class Start>
  bool assign(const StripSource<T, Start>& source);

  int rows = 0;
  int side = 0;
  std::vector<int> starts;  ///< Per strip. A triangle's first diagonal is the adjacent one.
  UntouchedVector<Diagonal> diagonals;
  UntouchedVector<T> values;
  /// Per strip, whether it is taken row by row: it is short, a diagonal leaves the vector, or its
  /// rows depend on each other by more than the adjacent entry.
  std::vector<char> isIrregular;
};

/// As for PassRows. `rows` starts at a strip, and ends at one or with the matrix. `pass.y` begins
/// with the row `origin`.
template <class T>
void passRows(const Strips<T>& t, const Pass<T>& pass, RowSpan rows, int origin = 0);
template <class T>
void solveRows(const Strips<T>& t, const Pass<T>& pass, RowSpan rows);

/// Strips that are made when they are first needed, and again after a change.
template <class T>
class LazyStrips {
 public:
  void outdate() { isCurrent_ = false; }
  /// Null where they do not suit.
  template <class Start>
  const Strips<T>* of(const StripSource<T, Start>& source) {
    if (!isCurrent_) suits_ = strips_.assign(source);
    isCurrent_ = true;
    return current();
  }
  const Strips<T>* current() const { return isCurrent_ && suits_ ? &strips_ : nullptr; }

 private:
  Strips<T> strips_;
  bool isCurrent_ = false;
  bool suits_ = false;
};

}  // namespace bgcrodr::detail::kernels
