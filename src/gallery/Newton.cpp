// -laplace(u) + c u (u_x + u_y) + u^3 = f on the unit square with u = 0 on the walls, by central
// differences, from u = 0.
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "gallery/Gallery.hpp"

namespace bgcrodr::gallery {
namespace {

constexpr double kConvection = 2;
constexpr double kForce = 300;

// J(u) and -F(u), both times h^2.
io::System linearize(int size, const std::vector<double>& u) {
  const double h = 1.0 / (size + 1);
  const double drift = kConvection * h / 2;
  io::System system;
  system.matrix.rows = system.matrix.cols = size * size;
  system.rhs = io::DenseMatrix(size * size, 1);
  for (int row = 0; row < size * size; ++row) {
    const int x = row % size;
    const int y = row / size;
    const std::array<int, 4> neighbours = {y > 0 ? row - size : -1, x > 0 ? row - 1 : -1,
                                           x + 1 < size ? row + 1 : -1,
                                           y + 1 < size ? row + size : -1};
    std::array<double, 4> v{};
    for (int e = 0; e < 4; ++e) v[e] = neighbours[e] >= 0 ? u[neighbours[e]] : 0;
    const double slope = drift * (v[2] + v[3] - v[0] - v[1]);
    const double square = h * h * u[row] * u[row];
    for (int e = 0; e < 4; ++e) {
      if (e == 2) system.matrix.add(row, 4 + slope + 3 * square);
      if (neighbours[e] >= 0)
        system.matrix.add(neighbours[e], -1 + (e < 2 ? -1 : 1) * drift * u[row]);
    }
    system.matrix.endRow();
    const double force =
        h * h * kForce * std::sin(M_PI * (x + 1) * h) * std::sin(M_PI * (y + 1) * h);
    system.rhs.set(row, 0, force + v[0] + v[1] + v[2] + v[3] - (4 + slope + square) * u[row]);
  }
  return system;
}

}  // namespace

Source newtonSequence(int size, LinearSolver solver) {
  return [size, solver = std::move(solver), last = std::optional<io::System>(),
          u = std::vector<double>(static_cast<std::size_t>(size) * size)]() mutable {
    if (last) {
      const io::DenseMatrix step = solver(*last);
      for (std::size_t i = 0; i < u.size(); ++i) u[i] += step.values.real[i];
    }
    last = linearize(size, u);
    return *last;
  };
}

}  // namespace bgcrodr::gallery
