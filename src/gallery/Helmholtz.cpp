// -laplace(u) - k^2 (1 + i s) u = point sources on the unit square, where s absorbs near the walls.
#include <algorithm>

#include "gallery/Gallery.hpp"
#include "gallery/Grid.hpp"

namespace bgcrodr::gallery {

Source helmholtz(int size, int columns) {
  constexpr double kPointsPerWave = 20;
  constexpr double kRisePerSystem = 0.005;
  constexpr double kLeastAbsorption = 0.02;
  return [size, columns, index = 0]() mutable {
    const double kh = 2 * M_PI / kPointsPerWave * (1 + kRisePerSystem * index++);
    io::System system;
    system.matrix = onGrid(size, true, [&](int x, int y) {
      const int toWall = std::min({x, y, size - 1 - x, size - 1 - y});
      const double depth = std::max(0.0, 1 - toWall / (0.15 * size));
      const std::complex<double> medium(1, kLeastAbsorption + depth * depth);
      return Stencil{-1, -1, 4.0 - kh * kh * medium, -1, -1};
    });
    system.rhs = io::DenseMatrix(size * size, columns, true);
    for (int j = 0; j < columns; ++j) {
      const int x = static_cast<int>(size * (0.2 + 0.6 * (j + 0.5) / columns));
      system.rhs.set(size / 4 * size + x, j, 1);
    }
    return system;
  };
}

}  // namespace bgcrodr::gallery
