// Outer iterations that use X whatever the verdict.
#include <BelosPseudoBlockGmresSolMgr.hpp>

#include "core/Convection.hpp"

namespace bgcrodr::test {
namespace {

using MV = Convection::MV;
using OP = Convection::OP;
using Traits = Belos::MultiVecTraits<double, MV>;
using Solver = Belos::SolverManager<double, MV, OP>;
using Ours = Harness<double>::Manager;
using Stock = Belos::PseudoBlockGmresSolMgr<double, MV, OP>;

double norm(const MV& v) {
  std::vector<double> norms(1);
  Traits::MvNorm(v, norms);
  return norms[0];
}

MV sum(double alpha, const MV& x, double beta, const MV& y) {
  MV result(x.layout(), 1);
  Traits::MvAddMv(alpha, x, beta, y, result);
  return result;
}

MV solve(Solver& solver, const OP& a, const OP& right, const MV& b, double tolerance) {
  const auto x = Teuchos::rcp(new MV(b.layout(), 1));
  const auto problem =
      Teuchos::rcp(new Harness<double>::Problem(Teuchos::rcpFromRef(a), x, Teuchos::rcpFromRef(b)));
  problem->setRightPrec(Teuchos::rcpFromRef(right));
  problem->setProblem();
  solver.setParameters(
      Teuchos::parameterList(Teuchos::ParameterList().set("Convergence Tolerance", tolerance)));
  solver.setProblem(problem);
  solver.solve();
  return *x;
}

// Time steps of (u - old) / 0.01 + h^-2 G u + u^3 = f, with J v = (F(u + 1e-7 v) - F(u)) / 1e-7.
class JacobianFreeNewton {
 public:
  JacobianFreeNewton(int side, bool adaptsTolerance)
      : grid_(side, 0.1, (side + 1) * (side + 1), 100), adaptsTolerance_(adaptsTolerance) {}

  // Returns whether every time step converged.
  bool run(Solver& solver, const std::function<void()>& afterSolve) {
    for (int step = 0; step < 5; ++step) {
      old_ = sum(1, u_, 0, u_);
      const double first = norm(f(u_));
      double last = first;
      for (int iteration = 0; norm(f(u_)) > 1e-10 * first; ++iteration) {
        if (iteration == 12) return false;
        const double now = norm(f(u_));
        const double forcing = std::clamp(0.9 * std::pow(now / last, 2), 1e-6, 0.1);
        last = now;
        u_ = sum(1, u_, -1, newtonStep(solver, adaptsTolerance_ ? forcing : 1e-4));
        afterSolve();
      }
    }
    return true;
  }

  int applies = 0;

 private:
  MV f(const MV& u) const {
    MV result(u.layout(), 1);
    linear_.apply(u, result);
    for (int i = 0; i < u.rows(); ++i) result(i, 0) += std::pow(u(i, 0), 3) - 100 * old_(i, 0) - 50;
    return result;
  }

  MV newtonStep(Solver& solver, double tolerance) {
    const MV here = f(u_);
    const OP jacobian{[&](const MV& v, MV& y) {
      ++applies;
      Traits::MvAddMv(1e7, sum(1, f(sum(1, u_, 1e-7, v)), -1, here), 0, here, y);
    }};
    return solve(solver, jacobian, ilu_, here, tolerance);
  }

  const Convection grid_;
  const bool adaptsTolerance_;
  const HostMatrix<double> linear_ = grid_.matrix();
  const HostIlu<double> ilu_{linear_};
  MV u_{grid_.layout, 1};
  MV old_ = u_;
};

TEST(InexactOperator, NewtonConvergesAsWithStock) {
  for (const int side : {40, 64}) {
    for (const bool adaptsTolerance : {false, true}) {
      JacobianFreeNewton theirs(side, adaptsTolerance);
      Stock stock;
      ASSERT_TRUE(theirs.run(stock, [] {}));
      JacobianFreeNewton newton(side, adaptsTolerance);
      Ours ours;
      int named = 0;
      EXPECT_TRUE(newton.run(ours, [&] {
        const Report& report = ours.getReport();
        named += report.message.find("operator is inexact") != std::string::npos ? 1 : 0;
      }));
      EXPECT_GT(named, 0);
      EXPECT_LE(newton.applies, 1.5 * theirs.applies);
    }
  }
}

TEST(SingularShift, RayleighQuotientIterationKeepsItsEigenvector) {
  constexpr int kSide = 30;
  const Convection laplacian(kSide, 0);
  const HostMatrix<double> a = laplacian.matrix();
  const HostIlu<double> ilu(a);
  const OP identity{[](const MV& x, MV& y) { Traits::Assign(x, y); }};
  for (const OP* preconditioner : {&identity, static_cast<const OP*>(&ilu)}) {
    Ours ours(Teuchos::null, toList({{"Follow Null Vectors", "true"}}));
    MV v = laplacian.vectors(1, [](auto /*row*/, int /*column*/) { return 1.0 / kSide; });
    for (int iteration = 0; iteration < 9; ++iteration) {
      MV image(v.layout(), 1);
      a.apply(v, image);
      std::vector<double> quotient(1);
      Traits::MvDot(v, image, quotient);
      if (iteration > 3) {
        EXPECT_LT(norm(sum(1, image, -quotient[0], v)), 1e-7) << iteration;
      }
      const MV x =
          solve(ours, Convection(kSide, 0, 1, -quotient[0]).matrix(), *preconditioner, v, 1e-4);
      v = sum(1 / norm(x), x, 0, x);
    }
  }
}

}  // namespace
}  // namespace bgcrodr::test
