#include <algorithm>

#include "gallery/Gallery.hpp"
#include "gallery/Random.hpp"

namespace bgcrodr::gallery {

io::SparseMatrix banded(int rows, int bandwidth) {
  Random random;
  io::SparseMatrix a;
  a.rows = a.cols = rows;
  a.indices.reserve(static_cast<std::size_t>(rows) * std::min(bandwidth, rows));
  a.values.reserve(a.indices.capacity());
  for (int i = 0; i < rows; ++i) {
    const int first = i - bandwidth / 2;
    for (int j = std::max(first, 0); j < std::min(first + bandwidth, rows); ++j) {
      a.add(j, random.uniform());
    }
    a.endRow();
  }
  return a;
}

}  // namespace bgcrodr::gallery
