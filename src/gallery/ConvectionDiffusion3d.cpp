// -eps laplace(u) + w.grad(u) = f on [-1, 1]^3 with u = 0 on the walls, by upwind differences.
#include <algorithm>
#include <array>
#include <cmath>

#include "gallery/Gallery.hpp"
#include "gallery/Random.hpp"

namespace bgcrodr::gallery {
namespace {

// The double-glazing vortex, fading towards the walls z = -1 and z = 1.
std::array<double, 3> wind(double x, double y, double z) {
  return {2 * y * (1 - x * x) * (1 - z * z), -2 * x * (1 - y * y) * (1 - z * z), 0};
}

void addRow(int row, int size, double diffusion, io::SparseMatrix& a) {
  const double h = 2.0 / (size + 1);
  const std::array<int, 3> step = {1, size, size * size};
  const std::array<int, 3> at = {row % size, row / size % size, row / step[2]};
  const std::array<double, 3> w =
      wind((at[0] + 1) * h - 1, (at[1] + 1) * h - 1, (at[2] + 1) * h - 1);
  for (int d = 2; d >= 0; --d) {
    if (at[d] > 0) a.add(row - step[d], -diffusion - h * std::max(w[d], 0.0));
  }
  a.add(row, 6 * diffusion + h * (std::abs(w[0]) + std::abs(w[1]) + std::abs(w[2])));
  for (int d = 0; d < 3; ++d) {
    if (at[d] + 1 < size) a.add(row + step[d], -diffusion + h * std::min(w[d], 0.0));
  }
  a.endRow();
}

}  // namespace

Source convectionDiffusion3d(int size, int columns) {
  return [size, columns, random = Random()]() mutable {
    const double diffusion = 0.01 * (1 + 0.1 * random.uniform(-1, 1));
    io::System system;
    const int rows = system.matrix.rows = system.matrix.cols = size * size * size;
    for (int row = 0; row < rows; ++row) addRow(row, size, diffusion, system.matrix);
    system.rhs = io::DenseMatrix(rows, columns);
    for (double& value : system.rhs.values.real) value = random.uniform();
    return system;
  };
}

}  // namespace bgcrodr::gallery
