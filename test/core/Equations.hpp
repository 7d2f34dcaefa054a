// Sparse systems in physical units that every rank knows whole, their direct solution, and the
// ways in which a program can hand them to the solver.
#pragma once

#include "core/BareVectors.hpp"

namespace bgcrodr::test {

template <class S = double>
struct Equations {
  explicit Equations(int n = 0) : rows(n) {}
  int size() const { return static_cast<int>(rows.size()); }

  /// Adds `scale` (I x T(c) + T(c / 2) x I) + `shift` I, for T(c) = tridiag(-1 - c, 2, -1 + c).
  /// Point p of the grid is row `first` + `stride` p. Insulated walls let nothing out.
  Equations& addGrid(int side, double c, double scale, S shift = 0, int first = 0, int stride = 1,
                     bool isInsulated = false) {
    for (int p = 0; p < side * side; ++p) {
      std::map<int, S>& row = rows[first + stride * p];
      const auto link = [&](bool isInside, int other, double weight) {
        if (isInside) row[first + stride * other] -= scale * weight;
        if (isInside || !isInsulated) row[first + stride * p] += scale * weight;
      };
      link(p >= side, p - side, 1 + c / 2);
      link(p % side > 0, p - 1, 1 + c);
      link((p + 1) % side > 0, p + 1, 1 - c);
      link(p + side < side * side, p + side, 1 - c / 2);
      row[first + stride * p] += shift;
    }
    return *this;
  }

  /// diag(left) A diag(right); an empty one is the identity.
  Equations scaled(const std::vector<double>& left, const std::vector<double>& right = {}) const {
    Equations other = *this;
    for (int i = 0; i < size(); ++i) {
      for (auto& [j, entry] : other.rows[i])
        entry *= (left.empty() ? 1 : left[i]) * (right.empty() ? 1 : right[j]);
    }
    return other;
  }

  Matrix<S> residual(const Matrix<S>& x, Matrix<S> b) const {
    for (int c = 0; c < b.cols(); ++c) {
      for (int i = 0; i < size(); ++i) {
        for (const auto& [j, entry] : rows[i]) b(i, c) -= entry * x(j, c);
      }
    }
    return b;
  }

  /// By Gaussian elimination within the band. Without pivoting, no scaling changes its accuracy.
  Matrix<S> solve(Matrix<S> x) const {
    int width = 0;
    for (int i = 0; i < size(); ++i)
      width = std::max({width, i - rows[i].begin()->first, rows[i].rbegin()->first - i});
    std::vector<S> band((2 * width + 1) * rows.size(), S(0));
    const auto rowOf = [&](int i) { return &band[2 * width * i + width]; };
    for (int i = 0; i < size(); ++i) {
      for (const auto& [j, entry] : rows[i]) rowOf(i)[j] = entry;
    }
    for (int k = 0; k < size(); ++k) {
      const S* pivots = rowOf(k);
      for (int i = k + 1, end = std::min(k + width + 1, size()); i < end; ++i) {
        S* row = rowOf(i);
        const S factor = row[k] / pivots[k];
        for (int j = k + 1; j < end; ++j) row[j] -= factor * pivots[j];
        for (int c = 0; c < x.cols(); ++c) x(i, c) -= factor * x(k, c);
      }
    }
    for (int c = 0; c < x.cols(); ++c) {
      S* column = &x(0, c);
      for (int i = size() - 1; i >= 0; --i) {
        const S* row = rowOf(i);
        for (int j = i + 1; j <= i + width && j < size(); ++j) column[i] -= row[j] * column[j];
        column[i] /= row[i];
      }
    }
    return x;
  }

  /// This rank's share.
  HostMatrix<S> onHost() const {
    RowLayout layout(MPI_COMM_WORLD);
    std::vector<std::int64_t> starts = {0};
    std::vector<std::int64_t> columns;
    std::vector<S> values;
    const int rank = world().rank();
    for (int i = size() * rank / world().size(); i < size() * (rank + 1) / world().size(); ++i) {
      for (const auto& [j, entry] : rows[i]) {
        columns.push_back(j);
        values.push_back(entry);
      }
      starts.push_back(static_cast<std::int64_t>(columns.size()));
      layout.append(i);
    }
    return {layout, starts, columns, values};
  }

  std::vector<std::map<int, S>> rows;
};

/// `count` rows, `stride` apart.
struct FieldRows {
  int first;
  int count;
  int stride = 1;
};

/// The worst column's |x - exact| over |exact - guess| in these rows. The guess may be empty.
template <class S>
double errorIn(FieldRows field, const Matrix<S>& x, const Matrix<S>& exact,
               const Matrix<S>& guess = {}) {
  const auto part = [&](const Matrix<S>& whole) {
    Matrix<S> entries(field.count, whole.cols());
    for (int c = 0; c < whole.cols(); ++c) {
      for (int i = 0; i < field.count; ++i)
        entries(i, c) = whole(field.first + i * field.stride, c);
    }
    return detail::columnNorms(entries);
  };
  if (!x.isFinite()) return HUGE_VAL;
  return detail::largest(
      detail::ratios(part(x - exact), part(exact - guess.resized(x.rows(), x.cols()))));
}

/// exp(-80 |p - c|^2) on the unit square, for a centre c that circles with the step.
inline Matrix<double> movingSource(int side, int step) {
  Matrix<double> source(side * side, 1);
  for (int p = 0; p < side * side; ++p) {
    const int line = p / side;
    const double x = (p % side + 1.0) / (side + 1) - 0.5 - 0.25 * std::cos(0.1 * step);
    const double y = (line + 1.0) / (side + 1) - 0.5 - 0.25 * std::sin(0.1 * step);
    source(p, 0) = std::exp(-80 * (x * x + y * y));
  }
  return source;
}

struct Way {
  const char* name;
  bool showsEntries = true;
  bool isLeft = false;
  bool isBare = false;  ///< The vectors give no access to their entries.
  Parameters parameters = {};
};

inline std::ostream& operator<<(std::ostream& os, const Way& way) { return os << way.name; }

inline std::vector<Way> allWays() {
  return {{"Entries"},
          {"Left", true, true},
          {"NoEntries", false},
          {"NoEntriesLeft", false, true},
          {"Generic", true, false, false, {{"Basis Type", "Generic"}}},
          {"Flexible", true, false, false, {{"Flexible Gmres", "true"}}},
          {"Single", true, false, false, {{"Basis Precision", "Single"}}},
          {"Bare", false, false, true},
          {"BareLeft", false, true, true}};
}

/// One solver for a sequence, with a new ILU(0) for each system unless it is told otherwise.
template <class S = double>
class Program {
  using MV = HostMultiVector<S>;
  using OP = HostOperator<S>;
  using Bare = BlockGCRODRSolMgr<double, Belos::MultiVec<double>, Belos::Operator<double>>;

 public:
  explicit Program(Way way = {"Entries"}, const Parameters& parameters = {})
      : host(way.parameters + parameters),
        way_(std::move(way)),
        bare_(Teuchos::null, toList(parameters)) {}

  Reason solve(const Equations<S>& equations, const Matrix<S>& b, const Matrix<S>& guess = {}) {
    const auto entries = Teuchos::rcp(new auto(equations.onHost()));
    Teuchos::RCP<const OP> a = entries;
    if (!way_.showsEntries)
      a = Teuchos::rcp(new OP{[entries](const MV& in, MV& out) { entries->apply(in, out); }});
    Teuchos::RCP<const OP> m;
    if (isPreconditioned) m = Teuchos::rcp(new HostIlu<S>(*entries));
    if (preconditioner) m = host.wrap(preconditioner);
    const MV start = host.scatter(guess.resized(b.rows(), b.cols()));
    if constexpr (std::is_same_v<S, double>) {
      if (way_.isBare) {
        const auto solution = Teuchos::rcp(new BareVectors(start));
        run<Belos::MultiVec<double>, Belos::Operator<double>>(
            bare_, Teuchos::rcp(new BareOperator(a)),
            m.is_null() ? Teuchos::null : Teuchos::rcp(new BareOperator(m)), solution,
            Teuchos::rcp(new BareVectors(host.scatter(b))));
        x = Harness<S>::gather(solution->entries);
        return report.reason;
      }
    }
    const auto solution = Teuchos::rcp(new MV(start));
    run<MV, OP>(host.manager, a, m, solution, Teuchos::rcp(new MV(host.scatter(b))));
    x = Harness<S>::gather(*solution);
    return report.reason;
  }

  /// Converged, and the recomputed residual meets the tolerance against |b|.
  testing::AssertionResult solves(const Equations<S>& equations, const Matrix<S>& b,
                                  const Matrix<S>& guess = {}, double tolerance = 1e-8) {
    if (solve(equations, b, guess) != Reason::Converged)
      return testing::AssertionFailure() << toString(report.reason) << ": " << report.message;
    const double residual = detail::largest(
        detail::ratios(detail::columnNorms(equations.residual(x, b)), detail::columnNorms(b)));
    if (residual <= 1.3 * tolerance) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "residual " << residual;
  }

  bool isWeighted() const {
    return testing::Value(report.choices, testing::Contains(HasSubstr("rows weighted")));
  }

  Harness<S> host;
  bool isPreconditioned = true;
  typename Harness<S>::Map preconditioner;  ///< In place of the ILU.
  Matrix<S> x;
  Report report;
  int steps = 0;  ///< Of all solves.

 private:
  template <class Vectors, class Operator, class Manager>
  void run(Manager& manager, const Teuchos::RCP<const Operator>& a,
           const Teuchos::RCP<const Operator>& m, const Teuchos::RCP<Vectors>& solution,
           const Teuchos::RCP<const Vectors>& b) {
    const auto problem =
        Teuchos::rcp(new Belos::LinearProblem<S, Vectors, Operator>(a, solution, b));
    way_.isLeft ? problem->setLeftPrec(m) : problem->setRightPrec(m);
    problem->setProblem();
    manager.setProblem(problem);
    manager.solve();
    report = manager.getReport();
    steps += report.iterations;
  }

  Way way_;
  Bare bare_;
};

}  // namespace bgcrodr::test
