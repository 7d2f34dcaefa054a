// The double-glazing problem of Elman, Silvester and Wathen, with bilinear elements and streamline
// diffusion.
#include <algorithm>
#include <array>
#include <cmath>

#include "gallery/Gallery.hpp"
#include "gallery/Random.hpp"

namespace bgcrodr::gallery {
namespace {

using Vector = std::array<double, 2>;
// Corner c of a cell is at (c % 2, c / 2).
using Element = std::array<std::array<double, 4>, 4>;

Vector wind(double x, double y) { return {2 * y * (1 - x * x), -2 * x * (1 - y * y)}; }
double dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1]; }
double side(int bit) { return bit != 0 ? 1 : -1; }

Element element(double x, double y, double h, double diffusion) {
  const double speed = std::sqrt(dot(wind(x, y), wind(x, y)));
  const double upwinding = std::max(0.0, h / (2 * speed) - diffusion / (speed * speed));
  Element k{};
  for (int point = 0; point < 4; ++point) {
    const double s = side(point % 2) / std::sqrt(3.0);
    const double t = side(point / 2) / std::sqrt(3.0);
    const Vector w = wind(x + s * h / 2, y + t * h / 2);
    std::array<double, 4> shape{};
    std::array<Vector, 4> gradient{};
    for (int c = 0; c < 4; ++c) {
      const double alongX = 1 + side(c % 2) * s;
      const double alongY = 1 + side(c / 2) * t;
      shape[c] = alongX * alongY / 4;
      gradient[c] = {side(c % 2) * alongY / (2 * h), side(c / 2) * alongX / (2 * h)};
    }
    for (int a = 0; a < 4; ++a) {
      const double test = shape[a] + upwinding * dot(w, gradient[a]);
      for (int b = 0; b < 4; ++b) {
        k[a][b] +=
            h * h / 4 * (diffusion * dot(gradient[a], gradient[b]) + test * dot(w, gradient[b]));
      }
    }
  }
  return k;
}

std::vector<Element> rowOfElements(int row, int cells, double diffusion) {
  const double h = 2.0 / cells;
  std::vector<Element> elements(cells);
  for (int i = 0; i < cells; ++i) {
    elements[i] = element(-1 + (i + 0.5) * h, -1 + (row + 0.5) * h, h, diffusion);
  }
  return elements;
}

// The couplings of grid point x with its nine neighbours, row by row.
std::array<double, 9> stencil(const std::vector<Element>& below, const std::vector<Element>& above,
                              int x) {
  std::array<double, 9> weights{};
  for (int cell = 0; cell < 4; ++cell) {
    const Element& k = (cell < 2 ? below : above)[x - 1 + cell % 2];
    for (int c = 0; c < 4; ++c)
      weights[3 * (cell / 2 + c / 2) + cell % 2 + c % 2] += k[3 - cell][c];
  }
  return weights;
}

// Fills the matrix and the first right-hand side, which comes from u = 1 on the wall x = 1.
void assemble(int cells, double diffusion, io::System& system) {
  const int inner = cells - 1;
  io::SparseMatrix& a = system.matrix;
  a.indices.reserve(9 * static_cast<std::size_t>(a.rows));
  a.values.reserve(a.indices.capacity());
  std::vector<Element> above = rowOfElements(0, cells, diffusion);
  for (int y = 1; y < cells; ++y) {
    const std::vector<Element> below = std::move(above);
    above = rowOfElements(y, cells, diffusion);
    for (int x = 1; x < cells; ++x) {
      const std::array<double, 9> weights = stencil(below, above, x);
      double wall = 0;
      for (int e = 0; e < 9; ++e) {
        const int i = x + e % 3 - 1;
        const int j = y + e / 3 - 1;
        if (i == cells) wall -= weights[e];
        if (i > 0 && i < cells && j > 0 && j < cells) a.add((j - 1) * inner + i - 1, weights[e]);
      }
      a.endRow();
      system.rhs.set((y - 1) * inner + x - 1, 0, wall);
    }
  }
}

}  // namespace

Source doubleGlazing(int level, int columns) {
  return [level, columns, random = Random()]() mutable {
    const int cells = 1 << level;
    const double diffusion = 0.01 * (1 + 0.1 * random.uniform(-1, 1));
    io::System system;
    system.matrix.rows = system.matrix.cols = (cells - 1) * (cells - 1);
    system.rhs = io::DenseMatrix(system.matrix.rows, columns);
    for (int i = 0; i < system.rhs.rows; ++i) {
      for (int j = 0; j < columns; ++j) system.rhs.set(i, j, random.uniform());
    }
    assemble(cells, diffusion, system);
    return system;
  };
}

}  // namespace bgcrodr::gallery
