// -div(k grad u) = f on the unit square with u = 0 on the walls. Each system has a conductivity and
// sources of its own.
#include "bgcrodr/support/Hash.hpp"
#include "gallery/Gallery.hpp"
#include "gallery/Grid.hpp"

namespace bgcrodr::gallery {
namespace {

// The exponential of eight random waves.
double conductivity(std::uint64_t seed, double x, double y) {
  double sum = 0;
  for (std::uint64_t wave = 0; wave < 8; ++wave) {
    const auto draw = [&](std::uint64_t what) {
      return 40 * detail::uniform(seed, 3 * wave + what) - 20;
    };
    sum += 0.4 * std::sin(draw(0) * x + draw(1) * y + draw(2));
  }
  return std::exp(sum);
}

}  // namespace

Source randomMedia(int size, int columns) {
  return [size, columns, seed = std::uint64_t{0}]() mutable {
    ++seed;
    const auto at = [&](double x, double y) { return conductivity(seed, x / size, y / size); };
    io::System system;
    system.matrix = onGrid(size, false, [&](int x, int y) {
      const std::array k = {at(x, y - 0.5), at(x - 0.5, y), at(x + 0.5, y), at(x, y + 0.5)};
      return Stencil{-k[0], -k[1], k[0] + k[1] + k[2] + k[3], -k[2], -k[3]};
    });
    system.rhs = io::DenseMatrix(size * size, columns);
    std::uint64_t entry = 0;
    for (double& value : system.rhs.values.real) value = detail::uniform(~seed, entry++) - 0.5;
    return system;
  };
}

}  // namespace bgcrodr::gallery
