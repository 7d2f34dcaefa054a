#include "gallery/MeshSequences.hpp"

#include <cmath>

#include "gallery/Mesh.hpp"

namespace bgcrodr::gallery {
namespace {

double bump(const Point& x, const Point& centre, double radius) {
  const Point offset = {x[0] - centre[0], x[1] - centre[1], x[2] - centre[2]};
  return std::exp(-inner(offset, offset) / (radius * radius));
}

Point onCircle(double angle) {
  return {0.55 + 0.25 * std::cos(angle), 0.5 + 0.25 * std::sin(angle), 0.5};
}

// Each column and unknown has a source of its own, and all of them move.
io::DenseMatrix sources(const Mesh& mesh, int unknownsPerNode, int columns, int step) {
  io::DenseMatrix b(unknownsPerNode * static_cast<int>(mesh.nodes().size()), columns);
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < b.rows; ++i) {
      const int node = i / unknownsPerNode;
      const Point centre = onCircle(2.4 * j + i % unknownsPerNode - 0.1 * step);
      if (!mesh.isFixed(node)) b.set(i, j, bump(mesh.nodes()[node], centre, 0.15));
    }
  }
  return b;
}

// Three translations and three rotations.
io::DenseMatrix rigidMotions(const Mesh& mesh) {
  io::DenseMatrix motions(3 * static_cast<int>(mesh.nodes().size()), 6);
  for (int i = 0; i < motions.rows; ++i) {
    const Point& x = mesh.nodes()[i / 3];
    const int axis = i % 3;
    motions.set(i, axis, 1);
    motions.set(i, 3 + (axis + 1) % 3, x[(axis + 2) % 3] - 0.5);
    motions.set(i, 3 + (axis + 2) % 3, 0.5 - x[(axis + 1) % 3]);
  }
  return motions;
}

using Physics = Mesh::Coupling (*)(const Tetrahedron& element, int step);

Source sequence(int size, int unknownsPerNode, int columns, Physics physics, bool isElastic) {
  return [=, mesh = Mesh(size), step = -1]() mutable {
    ++step;
    io::System system;
    system.matrix =
        mesh.assemble(unknownsPerNode, [&](const Tetrahedron& e) { return physics(e, step); });
    system.rhs = sources(mesh, unknownsPerNode, columns, step);
    if (isElastic) system.nullSpace = rigidMotions(mesh);
    return system;
  };
}

Mesh::Coupling diffusion(const Tetrahedron& e, int step) {
  const double weight = e.volume * (1 + 99 * bump(e.centre, onCircle(0.05 * step), 0.15));
  return [=](int i, int j, double* block) {
    *block += weight * inner(e.gradients[i], e.gradients[j]);
  };
}

// Poisson's ratio is 0.3, so that lambda = 1.5 mu.
Mesh::Coupling elasticity(const Tetrahedron& e, int step) {
  const double mu = e.volume * (1 - 0.9 * bump(e.centre, {0.4, 0.5, 0.7}, 0.1 + 0.01 * step));
  return [=](int i, int j, double* block) {
    const Point& test = e.gradients[i];
    const Point& trial = e.gradients[j];
    for (int r = 0; r < 3; ++r) {
      for (int c = 0; c < 3; ++c)
        block[3 * r + c] += mu * (1.5 * test[r] * trial[c] + test[c] * trial[r] +
                                  (r == c ? inner(test, trial) : 0));
    }
  };
}

constexpr int kSpecies = 4;

// With streamline diffusion and lumped reactions. Each species turns into the next, and more slowly
// into the others.
Mesh::Coupling transport(const Tetrahedron& e, int step) {
  const double speed = 1 + 0.03 * step;
  const Point wind = {0.1, speed * (0.5 - e.centre[2]), speed * (e.centre[1] - 0.5)};
  const double tau = std::cbrt(e.volume) / (2 * std::sqrt(inner(wind, wind)));
  return [=](int i, int j, double* block) {
    const double along = inner(wind, e.gradients[j]);
    const double carried = along * (0.25 + tau * inner(wind, e.gradients[i]));
    const double spread = inner(e.gradients[i], e.gradients[j]);
    for (int r = 0; r < kSpecies; ++r) {
      for (int c = 0; c < kSpecies; ++c) {
        const double reaction = r == c ? 2.4 : r == (c + 1) % kSpecies ? -2 : -0.2;
        block[kSpecies * r + c] +=
            e.volume * ((r == c ? carried + 0.01 * (1 + r) * spread : 0.001 * spread) +
                        (i == j ? reaction / 4 : 0));
      }
    }
  };
}

}  // namespace

Source meshDiffusion(int size, int columns) { return sequence(size, 1, columns, diffusion, false); }

Source meshElasticity(int size, int columns) {
  return sequence(size, 3, columns, elasticity, true);
}

Source meshTransport(int size, int columns) {
  return sequence(size, kSpecies, columns, transport, false);
}

}  // namespace bgcrodr::gallery
