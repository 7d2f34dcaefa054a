// Sequences that no rule was fitted to: every seed gives another operator and other data.
#include <vector>

#include "bgcrodr/support/Hash.hpp"
#include "gallery/Gallery.hpp"
#include "gallery/Grid.hpp"

namespace bgcrodr::gallery {
namespace {

enum Kind { Indefinite, Nonnormal, BadlyScaled, Singular };
enum Change { Smooth, Jumping, Unrelated };

// The stencil of this kind, as strong as `strength` in [0, 1] says.
Stencil stencilOf(Kind kind, double strength, int size, int x, int y) {
  if (kind == Indefinite) return {-1, -1, 4 - (30 + 300 * strength) / (size * size), -1, -1};
  if (kind == Nonnormal) {
    const double east = (0.2 + strength) * (2.0 * y / size - 1);
    const double north = (0.2 + strength) * (1 - 2.0 * x / size);
    return {-1 - north, -1 - east, 4, -1 + east, -1 + north};
  }
  if (kind == BadlyScaled) {
    const double s = std::pow(10, -(1 + 2 * strength) * detail::uniform(x, y));
    return {-s, -1.1 * s, 4 * s, -0.9 * s, -s};
  }
  // Neumann walls, with a conductivity that varies from line to line.
  const auto across = [&](int line) {
    return line > 0 && line < size ? 1 + strength * (line % 7) : 0;
  };
  return {-across(y), -across(x), across(y) + across(x) + across(x + 1) + across(y + 1),
          -across(x + 1), -across(y + 1)};
}

// B = A X is consistent even if A is singular.
io::DenseMatrix imageOf(const io::SparseMatrix& a, int columns,
                        const std::function<double(int, int)>& x) {
  io::DenseMatrix b(a.rows, columns);
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < a.rows; ++i) {
      for (std::int64_t e = a.starts[i]; e < a.starts[i + 1]; ++e) {
        b.values.real[b.at(i, j)] += a.values.real[e] * x(a.indices[e], j);
      }
    }
  }
  return b;
}

Drawn drawPlain(std::uint64_t seed, Change change) {
  constexpr const char* kKinds[] = {"indefinite", "nonnormal", "badly scaled", "singular"};
  constexpr const char* kChanges[] = {"smooth", "jumping", "unrelated"};
  const auto draw = [seed](std::uint64_t what) { return detail::uniform(seed, what); };
  const auto kind = static_cast<Kind>(seed % 4);
  const int size = 24 + static_cast<int>(40 * draw(0));
  const int columns = draw(1) < 0.6 ? 1 : 2 + static_cast<int>(3 * draw(2));
  Source next = [=, index = 0]() mutable {
    const int epoch = change == Unrelated ? index : change == Jumping ? index / 3 : 0;
    const double strength = 0.9 * draw(10 + epoch) + 0.002 * index;
    io::System system;
    system.matrix =
        onGrid(size, false, [&](int x, int y) { return stencilOf(kind, strength, size, x, y); });
    system.rhs = imageOf(system.matrix, columns, [&](int row, int j) {
      const std::uint64_t stream = detail::hash(seed, 8ULL * epoch + j);
      return circlingSpot(size, row, 0.05 * index + j + epoch) +
             0.01 * detail::uniform(stream, row);
    });
    ++index;
    return system;
  };
  const bool wantsIlu = draw(3) < 0.5;
  return {std::string(kKinds[kind]) + ", " + kChanges[change] + ", n " +
              std::to_string(size * size) + ", p " + std::to_string(columns) +
              (wantsIlu ? ", ILU" : ""),
          wantsIlu ? "RILUK" : "none", std::move(next)};
}

// Multigrid solves a singular coarse matrix directly; the factorization is of A plus a tiny shift.
Drawn drawPressure(std::uint64_t seed, bool isFactored) {
  const auto draw = [seed](std::uint64_t what) { return detail::uniform(seed, what); };
  const Pressure flow{46 + static_cast<int>(30 * draw(0)), std::pow(100, draw(1)),
                      isFactored ? 1e-9 : 1e-12, isFactored ? std::pow(10, -8 - 3 * draw(2)) : 0,
                      seed};
  const std::string preconditioner = isFactored ? "AMESOS2" : "MueLu";
  return {"pressure, n " + std::to_string(flow.size * flow.size) + ", " + preconditioner,
          preconditioner, pressure(flow), isFactored};
}

}  // namespace

Drawn drawSequence(std::uint64_t seed) {
  if (seed / 4 % 4 < 3) return drawPlain(seed, static_cast<Change>(seed / 4 % 4));
  if (seed % 4 < 2) return drawPressure(seed, seed % 4 == 1);
  Drawn drawn = drawPlain(4 * seed + Nonnormal, Smooth);
  drawn.differenceStep = seed % 4 == 2 ? 1e-4 : 1e-7;
  drawn.tolerance = 1e-4;
  drawn.description += ", finite differences";
  return drawn;
}

}  // namespace bgcrodr::gallery
