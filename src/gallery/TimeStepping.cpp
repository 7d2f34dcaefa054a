// u_t = laplace(u) + f on the unit square with u = 0 on the walls and at the start, by implicit
// Euler. The source f circles the centre.
#include <utility>

#include "gallery/Gallery.hpp"
#include "gallery/Grid.hpp"

namespace bgcrodr::gallery {

Source timeStepping(int size, LinearSolver solver) {
  constexpr double kTimeStep = 1e-3;
  constexpr double kTurnPerStep = 0.03;
  const double r = kTimeStep * (size + 1) * (size + 1);
  io::System system;
  system.matrix = onGrid(size, false, [r](int /*x*/, int /*y*/) {
    return Stencil{-r, -r, 1 + 4 * r, -r, -r};
  });
  system.rhs = io::DenseMatrix(size * size, 1);
  return [size, solver = std::move(solver), system = std::move(system), step = 0]() mutable {
    if (step++ > 0) system.rhs = solver(system);
    for (int row = 0; row < size * size; ++row) {
      system.rhs.values.real[row] += kTimeStep * circlingSpot(size, row, kTurnPerStep * step);
    }
    return system;
  };
}

}  // namespace bgcrodr::gallery
