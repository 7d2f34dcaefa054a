// Unstructured meshes of tetrahedra, and linear finite elements on them.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "io/Matrices.hpp"

namespace bgcrodr::gallery {

using Point = std::array<double, 3>;

inline double inner(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

struct Tetrahedron {
  std::array<Point, 4> gradients;  ///< Of the hat functions of its corners.
  Point centre;
  double volume;
};

/// The unit cube, with about 2 size^3 nodes whose numbers of neighbours vary widely. They are
/// numbered breadth first, as a bandwidth-reducing order has them.
class Mesh {
 public:
  /// Adds what corner `j` gives to corner `i` to a block, which is stored by rows.
  using Coupling = std::function<void(int i, int j, double* block)>;

  explicit Mesh(int size);

  const std::vector<Point>& nodes() const { return nodes_; }
  /// The unknowns on the face x = 0 are fixed: their rows and columns have a diagonal entry alone.
  bool isFixed(int node) const { return nodes_[node][0] == 0; }

  io::SparseMatrix assemble(int unknownsPerNode,
                            const std::function<Coupling(const Tetrahedron&)>& couplingOf) const;

 private:
  void fillLattice(int size);
  void splitSomeEdges(int round);
  void findNeighbours();
  void renumber();
  Tetrahedron element(const std::array<int, 4>& corners) const;

  std::vector<Point> nodes_;
  std::vector<std::array<int, 4>> elements_;
  std::vector<std::vector<int>> neighbours_;  ///< Ascending, with the node itself.
};

}  // namespace bgcrodr::gallery
