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

// A disc in which the conductivity is multiplied by `contrast`.
struct Inclusion {
  double x = 0;
  double y = 0;
  double contrast = 1;

  double at(double px, double py) const { return std::hypot(px - x, py - y) < 0.15 ? contrast : 1; }
};

// mass u - div(k grad u) + wind u_x, upwind.
struct Equation {
  int size;
  double mass;
  double wind;

  io::SparseMatrix matrix(std::uint64_t seed, double phase, bool isAdjoint,
                          const Inclusion& inclusion = {}) const {
    const auto at = [&](double x, double y) {
      return medium(seed, phase, x / size, y / size) * inclusion.at(x / size, y / size);
    };
    return onGrid(size, false, [&](int x, int y) {
      const std::array k = {at(x, y - 0.5), at(x - 0.5, y) + wind, at(x + 0.5, y), at(x, y + 0.5)};
      const double turned = isAdjoint ? wind : 0;
      return Stencil{-k[0], turned - k[1], mass + k[0] + k[1] + k[2] + k[3], -k[2] - turned, -k[3]};
    });
  }

  // Sources that move with the index, or else noise.
  io::DenseMatrix sources(int columns, int index, bool isSmooth) const {
    io::DenseMatrix b(size * size, columns);
    for (int j = 0; j < columns; ++j) {
      for (int i = 0; i < b.rows; ++i) {
        b.values.real[b.at(i, j)] = isSmooth ? circlingSpot(size, i, 0.04 * index + j)
                                             : detail::uniform(detail::hash(index, j), i) - 0.5;
      }
    }
    return b;
  }
};

// What all kinds of sequence draw alike. Even seeds have multigrid.
struct Setting {
  Setting(std::uint64_t seed, int largestSize, bool hasWind)
      : seed(seed),
        equation{static_cast<int>(largestSize * (0.5 + draw(0) / 2)),
                 seed % 2 == 0 ? 0 : std::pow(10, -2 * draw(1)),
                 draw(2) < 0.5 && !hasWind ? 0 : draw(3)} {}

  double draw(std::uint64_t what) const { return detail::uniform(~seed, what); }
  int columns() const { return draw(4) < 0.6 ? 1 : 2 + static_cast<int>(6 * draw(5)); }

  Drawn drawn(const std::string& kind, Source next, bool startsWarm) const {
    const std::string preconditioner = seed % 2 == 0 ? "MueLu" : "RILUK";
    const double tolerance = std::pow(10, -4 - 2 * static_cast<int>(3 * draw(7)));
    std::ostringstream description;
    description << kind << ", n " << equation.size * equation.size << ", p " << columns() << ", "
                << preconditioner << ", to " << tolerance;
    return {description.str(), preconditioner, std::move(next), startsWarm, 0, tolerance};
  }

  std::uint64_t seed;
  Equation equation;
};

}  // namespace

Drawn drawEveryday(std::uint64_t seed, int largestSize) {
  constexpr const char* kChanges[] = {"one matrix", "drifting", "unrelated"};
  const auto change = static_cast<Medium>(seed % 3);
  const bool isHidden = seed / 6 % 3 == 1;
  const bool hasAdjoints = seed / 6 % 3 == 2;
  const Setting setting(seed, largestSize, hasAdjoints);
  const bool isSmooth = change != Redrawn && setting.draw(6) < 0.7;
  Source next = [=, index = 0]() mutable {
    io::System system;
    system.matrix = setting.equation.matrix(detail::hash(seed, change == Redrawn ? index : 0),
                                            change == Drifting ? 0.02 * index : 0,
                                            hasAdjoints && index % 2 == 1);
    system.rhs = setting.equation.sources(setting.columns(), index++, isSmooth);
    return system;
  };
  const std::string kind = std::string("everyday, ") + kChanges[change] +
                           (isHidden      ? ", hidden preconditioner"
                            : hasAdjoints ? ", adjoints"
                                          : "");
  Drawn drawn = setting.drawn(kind, std::move(next), isSmooth);
  drawn.hidesPreconditioner = isHidden;
  return drawn;
}

Drawn drawJumping(std::uint64_t seed, int largestSize) {
  const Setting setting(seed, largestSize, false);
  const bool isLocal = seed / 2 % 2 == 1;
  const int period = 1 + static_cast<int>(7 * setting.draw(8));
  const double drift = 0.15 * setting.draw(9);
  const bool isSmooth = setting.draw(6) < 0.5;
  Source next = [=, index = 0]() mutable {
    const std::uint64_t epoch = detail::hash(seed, index / period);
    const Inclusion inclusion{detail::uniform(epoch, 100), detail::uniform(epoch, 101),
                              isLocal ? std::pow(10, 1 + 2 * setting.draw(10)) : 1};
    io::System system;
    system.matrix =
        setting.equation.matrix(isLocal ? seed : epoch, drift * index, false, inclusion);
    system.rhs = setting.equation.sources(setting.columns(), index++, isSmooth);
    return system;
  };
  return setting.drawn(std::string(isLocal ? "an inclusion" : "the medium") + " jumps every " +
                           std::to_string(period),
                       std::move(next), isSmooth);
}

Drawn drawHiddenDrift(std::uint64_t seed, int largestSize) {
  const Setting setting(seed, largestSize, false);
  const int digits = 2 + static_cast<int>(7 * setting.draw(8));
  Source next = [=, index = 0]() mutable {
    io::System system;
    system.matrix = setting.equation.matrix(seed, std::pow(10, -digits) * index, false);
    system.rhs = setting.equation.sources(setting.columns(), index++, true);
    return system;
  };
  Drawn drawn = setting.drawn("hidden matrix, drifting by 1e-" + std::to_string(digits),
                              std::move(next), setting.draw(6) < 0.5);
  drawn.hidesMatrix = true;
  return drawn;
}

}  // namespace bgcrodr::gallery
