#include "gallery/Mesh.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::gallery {
namespace {

Point minus(const Point& a, const Point& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }

Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

std::uint64_t edgeOf(int a, int b) {
  return static_cast<std::uint64_t>(std::min(a, b)) << 32U |
         static_cast<std::uint64_t>(std::max(a, b));
}

constexpr std::array<std::pair<int, int>, 6> kEdges = {
    {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}};

}  // namespace

Mesh::Mesh(int size) {
  constexpr int kRounds = 2;
  fillLattice(size);
  for (int round = 0; round < kRounds; ++round) splitSomeEdges(round);
  findNeighbours();
  renumber();
  findNeighbours();
}

// Each cell has six tetrahedra, one for each order in which a path can take the three axes.
void Mesh::fillLattice(int size) {
  constexpr double kJitter = 0.3;
  const std::array strides = {1, size, size * size};
  for (int node = 0; node < size * size * size; ++node) {
    Point& point = nodes_.emplace_back();
    bool startsCell = true;
    for (int axis = 0; axis < 3; ++axis) {
      const int place = node / strides[axis] % size;
      const bool isInside = place > 0 && place + 1 < size;
      point[axis] =
          (place + (isInside ? kJitter * (detail::uniform(axis, node) - 0.5) : 0)) / (size - 1);
      startsCell = startsCell && place + 1 < size;
    }
    if (!startsCell) continue;
    std::array path = strides;
    do {
      elements_.push_back(
          {node, node + path[0], node + path[0] + path[1], node + path[0] + path[1] + path[2]});
    } while (std::next_permutation(path.begin(), path.end()));
  }
}

// Each element votes for one of its longer edges. An edge with the votes of all its elements gets a
// new node, so the mesh stays conforming.
void Mesh::splitSomeEdges(int round) {
  struct Ballot {
    bool isVetoed = false;
    int middle = -1;
  };
  std::unordered_map<std::uint64_t, Ballot> ballots;
  std::vector<std::pair<int, int>> votes;
  for (const auto& corners : elements_) {
    const auto weight = [&](std::pair<int, int> edge) {
      const Point along = minus(nodes_[corners[edge.first]], nodes_[corners[edge.second]]);
      return inner(along, along) *
             (0.5 + detail::uniform(round + 3, edgeOf(corners[edge.first], corners[edge.second])));
    };
    votes.push_back(*std::max_element(kEdges.begin(), kEdges.end(),
                                      [&](auto a, auto b) { return weight(a) < weight(b); }));
    for (const auto& edge : kEdges)
      ballots[edgeOf(corners[edge.first], corners[edge.second])].isVetoed |= edge != votes.back();
  }
  for (std::size_t e = 0; e < votes.size(); ++e) {
    std::array<int, 4> half = elements_[e];
    const auto [first, second] = votes[e];
    Ballot& ballot = ballots[edgeOf(half[first], half[second])];
    if (ballot.isVetoed) continue;
    if (ballot.middle < 0) {
      const Point a = nodes_[half[first]];
      const Point b = nodes_[half[second]];
      ballot.middle = static_cast<int>(nodes_.size());
      nodes_.push_back({(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2});
    }
    elements_[e][first] = half[second] = ballot.middle;
    elements_.push_back(half);
  }
}

void Mesh::findNeighbours() {
  neighbours_.assign(nodes_.size(), {});
  for (const auto& corners : elements_) {
    for (const int node : corners)
      neighbours_[node].insert(neighbours_[node].end(), corners.begin(), corners.end());
  }
  for (std::vector<int>& list : neighbours_) {
    std::sort(list.begin(), list.end());
    list = {list.begin(), std::unique(list.begin(), list.end())};
  }
}

void Mesh::renumber() {
  std::vector<int> order = {0};
  std::vector<int> number(nodes_.size(), -1);
  number[0] = 0;
  for (std::size_t next = 0; next < order.size(); ++next) {
    for (const int node : neighbours_[order[next]]) {
      if (number[node] >= 0) continue;
      number[node] = static_cast<int>(order.size());
      order.push_back(node);
    }
  }
  const std::vector<Point> old = nodes_;
  for (std::size_t i = 0; i < order.size(); ++i) nodes_[i] = old[order[i]];
  for (auto& corners : elements_) {
    for (int& node : corners) node = number[node];
  }
}

Tetrahedron Mesh::element(const std::array<int, 4>& corners) const {
  std::array<Point, 3> edges{};
  for (int i = 0; i < 3; ++i) edges[i] = minus(nodes_[corners[i + 1]], nodes_[corners[0]]);
  const double determinant = inner(edges[0], cross(edges[1], edges[2]));
  Tetrahedron element{{}, nodes_[corners[0]], std::abs(determinant) / 6};
  for (int i = 0; i < 3; ++i) {
    const Point normal = cross(edges[(i + 1) % 3], edges[(i + 2) % 3]);
    for (int axis = 0; axis < 3; ++axis) {
      element.gradients[i + 1][axis] = normal[axis] / determinant;
      element.gradients[0][axis] -= normal[axis] / determinant;
      element.centre[axis] += edges[i][axis] / 4;
    }
  }
  return element;
}

io::SparseMatrix Mesh::assemble(
    int unknownsPerNode, const std::function<Coupling(const Tetrahedron&)>& couplingOf) const {
  const int b = unknownsPerNode;
  const std::size_t area = static_cast<std::size_t>(b) * b;
  std::vector<std::vector<double>> blocks;
  blocks.reserve(nodes_.size());
  for (const std::vector<int>& list : neighbours_) blocks.emplace_back(list.size() * area);
  for (const auto& corners : elements_) {
    const Coupling coupling = couplingOf(element(corners));
    for (int pair = 0; pair < 16; ++pair) {
      const std::vector<int>& list = neighbours_[corners[pair / 4]];
      const auto place =
          std::lower_bound(list.begin(), list.end(), corners[pair % 4]) - list.begin();
      coupling(pair / 4, pair % 4, &blocks[corners[pair / 4]][place * area]);
    }
  }
  io::SparseMatrix a;
  a.rows = a.cols = b * static_cast<int>(nodes_.size());
  for (int row = 0; row < a.rows; ++row) {
    const int node = row / b;
    for (std::size_t entry = 0; entry < neighbours_[node].size() * b; ++entry) {
      const int other = neighbours_[node][entry / b];
      const int column = other * b + static_cast<int>(entry % b);
      if (column == row || !(isFixed(node) || isFixed(other)))
        a.add(column, blocks[node][(entry / b * b + row % b) * b + entry % b]);
    }
    a.endRow();
  }
  return a;
}

}  // namespace bgcrodr::gallery
