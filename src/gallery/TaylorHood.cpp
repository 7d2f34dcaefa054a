// u / dt - nu lap u + (w . grad) u + grad p = f, div u = 0 in the unit cube, on Q2-Q1 elements. The
// face x = 1 is open and the others are walls. Every term is a product of functions of x, y and z,
// so each entry is a sum of products of integrals over a line.
#include <algorithm>
#include <array>
#include <cmath>

#include "gallery/Gallery.hpp"

namespace bgcrodr::gallery {
namespace taylor_hood {
namespace {

constexpr double kViscosity = 0.1;
constexpr double kTimeStep = 0.5;

using Weight = std::function<double(double)>;
using Node = std::array<int, 3>;

enum class Basis { Linear, Quadratic, SlopeOfQuadratic };

int degreeOf(Basis basis) { return basis == Basis::Linear ? 1 : 2; }

// Function k of a cell, at s in [0, 1].
double valueOf(Basis basis, int k, double s, double width) {
  if (basis == Basis::Linear) return k == 0 ? 1 - s : s;
  if (basis == Basis::Quadratic)
    return std::array{(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)}[k];
  return std::array{4 * s - 3, 4 - 8 * s, 4 * s - 1}[k] / width;
}

// The integrals of weight test_i trial_j over [0, 1], by Gauss's rule with three points.
class Line {
 public:
  Line(int cells, Basis test, Basis trial, const Weight& weight = nullptr)
      : nodes_(2 * cells + 1), entries_(static_cast<std::size_t>(nodes_) * nodes_, 0.0) {
    const double width = 1.0 / cells;
    const double offset = std::sqrt(0.15);
    const std::array<std::pair<double, double>, 3> points = {
        {{0.5 - offset, 5.0 / 18}, {0.5, 8.0 / 18}, {0.5 + offset, 5.0 / 18}}};
    for (int cell = 0; cell < cells; ++cell) {
      for (const auto& [s, share] : points) {
        const double factor = share * width * (weight ? weight((cell + s) * width) : 1);
        for (int i = 0; i <= degreeOf(test); ++i) {
          for (int j = 0; j <= degreeOf(trial); ++j)
            entries_[(degreeOf(test) * cell + i) * nodes_ + degreeOf(trial) * cell + j] +=
                factor * valueOf(test, i, s, width) * valueOf(trial, j, s, width);
        }
      }
    }
  }

  double operator()(int i, int j) const { return entries_[i * nodes_ + j]; }

 private:
  int nodes_;
  std::vector<double> entries_;
};

struct Term {
  double operator()(const Node& i, const Node& j) const {
    return factor * lines[0](i[0], j[0]) * lines[1](i[1], j[1]) * lines[2](i[2], j[2]);
  }

  double factor;
  std::array<Line, 3> lines;
};

// Visits the nodes from `first` to `last`, with x fastest.
template <class Visit>
void forEachNode(const Node& first, const Node& last, Visit visit) {
  for (int z = first[2]; z <= last[2]; ++z) {
    for (int y = first[1]; y <= last[1]; ++y) {
      for (int x = first[0]; x <= last[0]; ++x) visit(Node{x, y, z});
    }
  }
}

class Assembly {
 public:
  Assembly(int cells, double time) : cells_(cells), time_(time) {
    const Line mass = line(Basis::Quadratic);
    const Line mixed(cells, Basis::Linear, Basis::Quadratic);
    for (int d = 0; d < 3; ++d) {
      momentum_.push_back({kViscosity, {mass, mass, mass}});
      momentum_.back().lines[d] = Line(cells, Basis::SlopeOfQuadratic, Basis::SlopeOfQuadratic);
      divergence_.push_back({-1, {mixed, mixed, mixed}});
      divergence_.back().lines[d] = Line(cells, Basis::Linear, Basis::SlopeOfQuadratic);
    }
    momentum_.push_back({1 / kTimeStep, {mass, mass, mass}});
    addWind();
  }

  io::System system(int columns) const {
    const int rows = pressureRow({cells_, cells_, cells_}) + 1;
    io::System system{{}, io::DenseMatrix(rows, columns), std::nullopt};
    io::SparseMatrix& a = system.matrix;
    a.rows = a.cols = rows;
    forEachNode({1, 1, 1}, lastVelocity(), [&](const Node& i) {
      addMomentum(i, a);
      for (int j = 0; j < columns; ++j)
        system.rhs.set(velocityRow(i) + (j + 1) % 3, j, force(i, j));
    });
    io::SparseMatrix& approximation = system.preconditioning.emplace(a);
    const Line mass(cells_, Basis::Linear, Basis::Linear);
    const Term schur{-1 / kViscosity, {mass, mass, mass}};
    forEachNode({0, 0, 0}, {cells_, cells_, cells_}, [&](const Node& i) {
      for (io::SparseMatrix* matrix : {&a, &approximation}) addContinuity(i, *matrix);
      forPressuresNear(doubled(i), [&](const Node& j) {
        a.add(pressureRow(j), 0);
        approximation.add(pressureRow(j), schur(i, j));
      });
      for (io::SparseMatrix* matrix : {&a, &approximation}) matrix->endRow();
    });
    return system;
  }

 private:
  Line line(Basis trial, const Weight& weight = nullptr) const {
    return {cells_, Basis::Quadratic, trial, weight};
  }

  // A stream along x that speeds up, and a swirl around it that grows downstream and changes sign.
  void addWind() {
    const Weight parabola = [](double s) { return 4 * s * (1 - s); };
    const Weight sine = [](double s) { return std::sin(M_PI * s); };
    const Line downstream = line(Basis::Quadratic, [](double s) { return std::sin(M_PI * s / 2); });
    const Line across = line(Basis::Quadratic, parabola);
    const Line cosine = line(Basis::Quadratic, [](double s) { return std::cos(M_PI * s); });
    const Line slope = line(Basis::SlopeOfQuadratic, sine);
    const double swirl = 2 * std::cos(0.5 * time_);
    momentum_.push_back(
        {1 + 2 * std::tanh(0.2 * time_), {line(Basis::SlopeOfQuadratic), across, across}});
    momentum_.push_back({swirl, {downstream, slope, cosine}});
    momentum_.push_back({-swirl, {downstream, cosine, slope}});
  }

  // A paddle that circles around the axis, by Simpson's rule.
  double force(const Node& i, int column) const {
    const double angle = time_ + column;
    const std::array<double, 3> centre = {0.4, 0.5 + 0.25 * std::cos(angle),
                                          0.5 + 0.25 * std::sin(angle)};
    double value = 1;
    for (int d = 0; d < 3; ++d) {
      value *= (i[d] % 2 == 1 ? 2 : 1) / (3.0 * cells_) *
               std::exp(-40 * std::pow(0.5 * i[d] / cells_ - centre[d], 2));
    }
    return value;
  }

  void addMomentum(const Node& i, io::SparseMatrix& a) const {
    std::vector<std::pair<int, double>> row;
    forVelocitiesNear(i, [&](const Node& j) {
      row.emplace_back(velocityRow(j), 0.0);
      for (const Term& term : momentum_) row.back().second += term(i, j);
    });
    for (int d = 0; d < 3; ++d) {
      for (const auto& [column, value] : row) a.add(column + d, value);
      forPressuresNear(i, [&](const Node& j) { a.add(pressureRow(j), divergence_[d](j, i)); });
      a.endRow();
    }
  }

  void addContinuity(const Node& i, io::SparseMatrix& a) const {
    forVelocitiesNear(doubled(i), [&](const Node& j) {
      for (int d = 0; d < 3; ++d) a.add(velocityRow(j) + d, divergence_[d](i, j));
    });
  }

  // The pressure nodes of the cells that hold velocity node i.
  std::pair<Node, Node> cornersNear(const Node& i) const {
    std::pair<Node, Node> corners;
    for (int d = 0; d < 3; ++d) {
      corners.first[d] = std::max(i[d] - 1, 0) / 2;
      corners.second[d] = std::min(i[d] / 2 + 1, cells_);
    }
    return corners;
  }
  template <class Visit>
  void forPressuresNear(const Node& i, Visit visit) const {
    forEachNode(cornersNear(i).first, cornersNear(i).second, visit);
  }
  template <class Visit>
  void forVelocitiesNear(const Node& i, Visit visit) const {
    auto [first, last] = cornersNear(i);
    for (int d = 0; d < 3; ++d) {
      first[d] = std::max(2 * first[d], 1);
      last[d] = std::min(2 * last[d], lastVelocity()[d]);
    }
    forEachNode(first, last, visit);
  }

  static Node doubled(const Node& i) { return {2 * i[0], 2 * i[1], 2 * i[2]}; }
  Node lastVelocity() const { return {2 * cells_, 2 * cells_ - 1, 2 * cells_ - 1}; }
  int velocityRow(const Node& i) const {
    return 3 * (((i[2] - 1) * (2 * cells_ - 1) + i[1] - 1) * 2 * cells_ + i[0] - 1);
  }
  int pressureRow(const Node& i) const {
    return taylorHoodVelocities(cells_) + (i[2] * (cells_ + 1) + i[1]) * (cells_ + 1) + i[0];
  }

  int cells_;
  double time_;
  std::vector<Term> momentum_;
  std::vector<Term> divergence_;  // One for each component of the velocity.
};

}  // namespace
}  // namespace taylor_hood

int taylorHoodVelocities(int cells) { return 3 * 2 * cells * (2 * cells - 1) * (2 * cells - 1); }

Source taylorHood(int cells, int columns) {
  return [cells, columns, step = 0]() mutable {
    return taylor_hood::Assembly(cells, taylor_hood::kTimeStep * step++).system(columns);
  };
}

}  // namespace bgcrodr::gallery
