// Small problems that every rank knows whole, solved on HostMultiVector across all ranks.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "Support.hpp"
#include "bgcrodr/Host.hpp"
#include "bgcrodr/dense/Algebra.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::test {

using detail::Matrix;
using Parameters = std::map<std::string, std::string>;

/// The entries of `more` win.
inline Parameters operator+(const Parameters& base, Parameters more) {
  more.insert(base.begin(), base.end());
  return more;
}

Teuchos::RCP<Teuchos::ParameterList> toList(const Parameters& parameters);

/// Entries in [-1, 1).
template <class S = double>
Matrix<S> randomMatrix(int rows, int cols, std::uint64_t seed) {
  Matrix<S> a(rows, cols);
  for (int e = 0; e < rows * cols; ++e) {
    a(e % rows, e / rows) = detail::fromParts<S>(2 * detail::uniform(seed, 2UL * e) - 1,
                                                 2 * detail::uniform(seed, 2UL * e + 1) - 1);
  }
  return a;
}

/// Nonsymmetric, with a few small eigenvalues that are worth recycling.
template <class S = double>
Matrix<S> generalMatrix(int n, std::uint64_t seed = 1) {
  Matrix<S> a = randomMatrix<S>(n, n, seed).scaledColumns(std::vector<double>(n, 0.02 / n));
  for (int i = 0; i < n; ++i) {
    a(i, i) += detail::fromParts<S>(i < 5 ? 0.02 * (i + 1) : 1 + 4.0 * i / n, 0.3 * i / n);
    if (i >= 5 && i + 1 < n) a(i, i + 1) += detail::fromReal<S>(0.4);
  }
  return a;
}

template <class S>
Matrix<S> operator-(Matrix<S> a, const Matrix<S>& b) {
  return a += -b;
}
template <class S>
Matrix<S> times(double factor, const Matrix<S>& a) {
  return a.scaledColumns(std::vector<double>(a.cols(), factor));
}
/// The largest column norm, or NaN.
template <class S>
double normOf(const Matrix<S>& a) {
  return a.isFinite() ? detail::largest(detail::columnNorms(a)) : NAN;
}

template <class S>
class Harness {
 public:
  using MV = HostMultiVector<S>;
  using OP = HostOperator<S>;
  using Problem = Belos::LinearProblem<S, MV, OP>;
  using Manager = BlockGCRODRSolMgr<S, MV, OP>;
  using Map = std::function<Matrix<S>(const Matrix<S>&)>;

  explicit Harness(const Parameters& parameters = {});

  void set(const Parameters& parameters) { manager.setParameters(toList(parameters)); }

  /// Sets the problem for `a`, the preconditioners, b, and x0 or else zero.
  void pose(const Matrix<S>& b, const Matrix<S>& x0 = {});
  /// Solves the problem as it is posed.
  Reason run();
  Reason solve(const Matrix<S>& b, const Matrix<S>& x0 = {}) {
    pose(b, x0);
    return run();
  }
  /// Converged, with the residuals that this class recomputes within `tolerance`.
  testing::AssertionResult solves(const Matrix<S>& b, double tolerance = 1e-8);

  Matrix<S> x() const { return gather(*problem->getLHS()); }
  Matrix<S> residual() const { return rhs_ - a * x(); }
  std::vector<double> relativeResiduals() const;
  const Report& report() const { return manager.getReport(); }

  MV scatter(const Matrix<S>& whole) const;
  static Matrix<S> gather(const MV& vectors);
  Teuchos::RCP<const OP> wrap(const Map& map) const;

  Matrix<S> a;  ///< May be changed in place.
  Map left;
  Map right;
  std::function<void()> beforeApply;
  MPI_Comm comm = MPI_COMM_WORLD;  ///< Or a duplicate of it.
  bool reversesRows = false;
  bool hasExplicitTest = false;  ///< A status test applies `a` too.
  std::int64_t applies = 0;      ///< Columns multiplied by `a` in the last run.
  std::int64_t preconditionerApplies = 0;
  Teuchos::RCP<Problem> problem;
  Manager manager;

 private:
  Matrix<S> rhs_;
};

}  // namespace bgcrodr::test

// NOLINTBEGIN(bugprone-macro-parentheses)
#define BGCRODR_TEST_TEMPLATES(S)                                           \
  template class bgcrodr::BlockGCRODRSolMgr<S, bgcrodr::HostMultiVector<S>, \
                                            bgcrodr::HostOperator<S>>
// NOLINTEND(bugprone-macro-parentheses)
#define BGCRODR_DECLARE(S)          \
  extern BGCRODR_TEST_TEMPLATES(S); \
  extern template class bgcrodr::test::Harness<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_DECLARE)
