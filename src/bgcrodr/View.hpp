#pragma once

#include <cstddef>
#include <type_traits>

namespace bgcrodr {

/// A column-major array in host memory that someone else owns.
template <class T>
struct View {
  T* data = nullptr;
  int rows = 0;
  int cols = 0;
  std::ptrdiff_t stride = 0;  ///< Distance between the starts of two neighbouring columns.

  T* column(int j) const { return data + j * stride; }
  T& operator()(int i, int j) const { return column(j)[i]; }

  View block(int row, int col, int numRows, int numCols) const {
    return {column(col) + row, numRows, numCols, stride};
  }
  View columnRange(int first, int count) const { return block(0, first, rows, count); }
  View rowRange(int first, int count) const { return block(first, 0, count, cols); }

  template <class U, class = std::enable_if_t<std::is_same_v<U, const T>>>
  operator View<U>() const {
    return {data, rows, cols, stride};
  }
};

namespace detail {

/// Consecutive columns.
struct Range {
  int first = 0;
  int count = 0;

  int end() const { return first + count; }
  Range part(int offset, int length) const { return {first + offset, length}; }
  Range head(int length) const { return part(0, length); }
};

}  // namespace detail
}  // namespace bgcrodr
