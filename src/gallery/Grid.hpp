// Five-point stencils on a square grid.
#pragma once

#include <array>
#include <cmath>
#include <complex>

#include "io/Matrices.hpp"

namespace bgcrodr::gallery {

/// South, west, centre, east, north.
using Stencil = std::array<std::complex<double>, 5>;

/// `stencilAt(x, y)` gives the row of a grid point. Entries beyond the walls are left out.
template <class StencilAt>
io::SparseMatrix onGrid(int size, bool isComplex, const StencilAt& stencilAt) {
  io::SparseMatrix matrix;
  matrix.rows = matrix.cols = size * size;
  matrix.values.isComplex = isComplex;
  for (int row = 0; row < size * size; ++row) {
    const int x = row % size;
    const int y = row / size;
    const Stencil stencil = stencilAt(x, y);
    if (y > 0) matrix.add(row - size, stencil[0]);
    if (x > 0) matrix.add(row - 1, stencil[1]);
    matrix.add(row, stencil[2]);
    if (x + 1 < size) matrix.add(row + 1, stencil[3]);
    if (y + 1 < size) matrix.add(row + size, stencil[4]);
    matrix.endRow();
  }
  return matrix;
}

/// At a grid point, a Gaussian that has circled the centre of the unit square by `angle`.
inline double circlingSpot(int size, int row, double angle) {
  const int line = row / size;
  const double dx = (row % size + 1.0) / (size + 1) - 0.5 - 0.25 * std::cos(angle);
  const double dy = (line + 1.0) / (size + 1) - 0.5 - 0.25 * std::sin(angle);
  return std::exp(-50 * (dx * dx + dy * dy));
}

}  // namespace bgcrodr::gallery
