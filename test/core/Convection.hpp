// Convection and diffusion on a square grid, at sizes that a dense matrix would not allow.
#pragma once

#include "core/Harness.hpp"

namespace bgcrodr::test {

/// The rows of `scale` (I x T(c) + T(c / 2) x I) + `shift` I, for T(c) = tridiag(-1 - c, 2, -1 +
/// c), spread over the ranks.
struct Convection {
  using MV = HostMultiVector<double>;
  using OP = HostOperator<double>;

  Convection(int side, double c, double scale = 1, double shift = 0) {
    const int n = side * side;
    for (int i = n * world().rank() / world().size(); i < n * (world().rank() + 1) / world().size();
         ++i) {
      const auto add = [&](bool isInside, int column, double value) {
        if (!isInside) return;
        columns.push_back(column);
        values.push_back(scale * value + (column == i ? shift : 0));
      };
      add(i >= side, i - side, -1 - c / 2);
      add(i % side > 0, i - 1, -1 - c);
      add(true, i, 4);
      add((i + 1) % side > 0, i + 1, -1 + c);
      add(i + side < n, i + side, -1 + c / 2);
      starts.push_back(static_cast<std::int64_t>(columns.size()));
      layout.append(i);
    }
  }

  HostMatrix<double> matrix() const { return {layout, starts, columns, values}; }

  /// Entries of `entry`(global row, column).
  template <class Entry>
  MV vectors(int count, Entry entry) const {
    MV v(layout, count);
    for (int j = 0; j < count; ++j) {
      layout.forEachRow([&](int i, std::int64_t row) { v(i, j) = entry(row, j); });
    }
    return v;
  }
  MV random(int count, int seed, double size = 1) const {
    return vectors(
        count, [&](auto row, int j) { return size * (detail::uniform(8 * seed + j, row) - 0.5); });
  }

  /// The largest |b - A x| / |b|, by plain loops.
  double residual(const MV& x, const MV& b) const {
    const Matrix<double> whole = Harness<double>::gather(x);
    double worst = 0;
    for (int j = 0; j < x.cols(); ++j) {
      double top = 0;
      double bottom = 0;
      for (int i = 0; i < x.rows(); ++i) {
        double r = b(i, j);
        for (auto e = starts[i]; e < starts[i + 1]; ++e)
          r -= values[e] * whole(static_cast<int>(columns[e]), j);
        top += r * r;
        bottom += b(i, j) * b(i, j);
      }
      worst = std::max(std::sqrt(world().sum(top) / world().sum(bottom)), worst);
    }
    return worst;
  }

  RowLayout layout{MPI_COMM_WORLD};
  std::vector<std::int64_t> starts = {0};
  std::vector<std::int64_t> columns;
  std::vector<double> values;
};

/// From `x`, which gets the result. The preconditioner may be null.
inline Reason solveWith(Harness<double>::Manager& manager, const HostOperator<double>& a,
                        const HostOperator<double>* right, const HostMultiVector<double>& x,
                        const HostMultiVector<double>& b) {
  const auto problem = Teuchos::rcp(new Harness<double>::Problem(
      Teuchos::rcpFromRef(a), Teuchos::rcp(new auto(x)), Teuchos::rcp(new auto(b))));
  problem->setRightPrec(Teuchos::rcp(right, false));
  problem->setProblem();
  manager.setProblem(problem);
  manager.solve();
  return manager.getReport().reason;
}

}  // namespace bgcrodr::test
