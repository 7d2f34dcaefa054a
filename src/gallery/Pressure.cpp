// The pressure equation of a flow between walls: singular, and consistent up to a small constant.
#include <numeric>

#include "bgcrodr/support/Hash.hpp"
#include "gallery/Gallery.hpp"
#include "gallery/Grid.hpp"

namespace bgcrodr::gallery {
namespace {

struct Bubble {
  // The square of a cell's distance from the centre.
  double distance(int x, int y) const {
    return std::pow((x + 0.5) / size - 0.5 - 0.25 * std::cos(3 * time), 2) +
           std::pow((y + 0.5) / size - 0.5 - 0.25 * std::sin(3 * time), 2);
  }

  int size;
  double time;
};

io::SparseMatrix neumannMatrix(const Bubble& bubble, double densityRatio, double shift) {
  const int size = bubble.size;
  const auto density = [&](int x, int y) {
    return bubble.distance(x, y) < 0.02 ? 1 : densityRatio;
  };
  return onGrid(size, false, [&](int x, int y) {
    const auto towards = [&](int u, int v) {
      const bool isInside = u >= 0 && u < size && v >= 0 && v < size;
      return isInside ? -2 / (density(x, y) + density(u, v)) : 0;
    };
    Stencil row = {towards(x, y - 1), towards(x - 1, y), 0, towards(x + 1, y), towards(x, y + 1)};
    row[2] = shift - (row[0] + row[1] + row[3] + row[4]);
    return row;
  });
}

io::DenseMatrix divergence(const Bubble& bubble, double inconsistency) {
  const int size = bubble.size;
  io::DenseMatrix b(size * size, 1);
  std::vector<double>& values = b.values.real;
  for (int row = 0; row < b.rows; ++row) {
    values[row] = std::exp(-80 * bubble.distance(row % size, row / size)) *
                  std::sin(5 * (row % size + 0.5) / size + bubble.time);
  }
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / b.rows;
  for (double& value : values) value -= mean;
  const double rms =
      std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0) / b.rows);
  for (double& value : values) value += inconsistency * rms;
  return b;
}

}  // namespace

Source pressure(const Pressure& flow) {
  return [flow, index = 0]() mutable {
    const Bubble bubble{flow.size, 0.01 * index};
    const double sign = 2 * detail::uniform(flow.seed, index++) - 1;
    io::System system{neumannMatrix(bubble, flow.densityRatio, 0),
                      divergence(bubble, sign * flow.inconsistency), std::nullopt};
    if (flow.shift > 0)
      system.preconditioning = neumannMatrix(bubble, flow.densityRatio, flow.shift);
    return system;
  };
}

}  // namespace bgcrodr::gallery
