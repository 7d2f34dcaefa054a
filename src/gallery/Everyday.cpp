// Seeded sequences of the kind that most applications have: a transport or diffusion equation, a
// fair preconditioner, and solves of a few dozen steps at most.
#include <sstream>

#include "bgcrodr/support/Hash.hpp"
#include "gallery/Gallery.hpp"
#include "gallery/Grid.hpp"

namespace bgcrodr::gallery {
namespace {

enum Medium { Constant, Drifting, Redrawn };

// The exponential of four waves that move with `phase`.
double medium(std::uint64_t seed, double phase, double x, double y) {
  double sum = 0;
  for (std::uint64_t wave = 0; wave < 4; ++wave) {
    const auto draw = [&](std::uint64_t what) {
      return 24 * detail::uniform(seed, 3 * wave + what) - 12;
    };
    sum += 0.6 * std::sin(draw(0) * x + draw(1) * y + draw(2) + phase);
  }
  return std::exp(sum);
}

// mass u - div(k grad u) + wind u_x, upwind.
struct Equation {
  int size;
  double mass;
  double wind;

  io::SparseMatrix matrix(std::uint64_t seed, double phase, bool isAdjoint) const {
    const auto at = [&](double x, double y) { return medium(seed, phase, x / size, y / size); };
    return onGrid(size, false, [&](int x, int y) {
      const std::array k = {at(x, y - 0.5), at(x - 0.5, y) + wind, at(x + 0.5, y), at(x, y + 0.5)};
      const double turned = isAdjoint ? wind : 0;
      return Stencil{-k[0], turned - k[1], mass + k[0] + k[1] + k[2] + k[3], -k[2] - turned, -k[3]};
    });
  }
};

}  // namespace

Drawn drawEveryday(std::uint64_t seed, int largestSize) {
  constexpr const char* kChanges[] = {"one matrix", "drifting", "unrelated"};
  const auto draw = [seed](std::uint64_t what) { return detail::uniform(~seed, what); };
  const auto change = static_cast<Medium>(seed % 3);
  const bool hasMultigrid = seed % 2 == 0;
  const bool isHidden = seed / 6 % 3 == 1;
  const bool hasAdjoints = seed / 6 % 3 == 2;
  const Equation equation{static_cast<int>(largestSize * (0.5 + draw(0) / 2)),
                          hasMultigrid ? 0 : std::pow(10, -2 * draw(1)),
                          draw(2) < 0.5 && !hasAdjoints ? 0 : draw(3)};
  const int columns = draw(4) < 0.6 ? 1 : 2 + static_cast<int>(6 * draw(5));
  const bool isSmooth = change != Redrawn && draw(6) < 0.7;
  Source next = [=, index = 0]() mutable {
    io::System system;
    system.matrix =
        equation.matrix(detail::hash(seed, change == Redrawn ? index : 0),
                        change == Drifting ? 0.02 * index : 0, hasAdjoints && index % 2 == 1);
    system.rhs = io::DenseMatrix(system.matrix.rows, columns);
    for (int j = 0; j < columns; ++j) {
      for (int i = 0; i < system.rhs.rows; ++i) {
        system.rhs.values.real[system.rhs.at(i, j)] =
            isSmooth ? circlingSpot(equation.size, i, 0.04 * index + j)
                     : detail::uniform(detail::hash(index, j), i) - 0.5;
      }
    }
    ++index;
    return system;
  };
  const std::string preconditioner = hasMultigrid ? "MueLu" : "RILUK";
  const double tolerance = std::pow(10, -4 - 2 * static_cast<int>(3 * draw(7)));
  std::ostringstream description;
  description << "everyday, " << kChanges[change] << ", n " << equation.size * equation.size
              << ", p " << columns << ", " << (isHidden ? "hidden " : "") << preconditioner
              << (hasAdjoints ? ", adjoints" : "") << ", to " << tolerance;
  return {description.str(), preconditioner, std::move(next), isSmooth, 0, tolerance, isHidden};
}

}  // namespace bgcrodr::gallery
