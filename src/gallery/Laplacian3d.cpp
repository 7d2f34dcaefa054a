#include <cstdlib>

#include "gallery/Gallery.hpp"

namespace bgcrodr::gallery {

io::SparseMatrix laplacian3d(int size, int points) {
  io::SparseMatrix a;
  a.rows = a.cols = size * size * size;
  for (int row = 0; row < a.rows; ++row) {
    for (int neighbour = 0; neighbour < 27; ++neighbour) {
      int column = 0;
      int distance = 0;
      bool isInside = true;
      for (int stride = 1, digit = 1; digit < 27; stride *= size, digit *= 3) {
        const int offset = neighbour / digit % 3 - 1;
        const int place = row / stride % size + offset;
        isInside = isInside && place >= 0 && place < size;
        column += place * stride;
        distance += std::abs(offset);
      }
      if (isInside && (points == 27 || distance <= 1))
        a.add(column, distance == 0 ? points - 1 : -1);
    }
    a.endRow();
  }
  return a;
}

}  // namespace bgcrodr::gallery
