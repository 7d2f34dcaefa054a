// We ask no more of the user's vectors and operators than stock Block GMRES does.
#include "core/BareVectors.hpp"

namespace bgcrodr::test {
namespace {

using H = Harness<double>;
constexpr int kLength = 100;

class OnBareVectors : public testing::Test {
 protected:
  using MV = Belos::MultiVec<double>;
  using OP = Belos::Operator<double>;
  using Manager = BlockGCRODRSolMgr<double, MV, OP>;

  // Returns the largest recomputed residual over its right-hand side.
  double solve(Manager& manager, const Matrix<double>& b) {
    h.pose(b);
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(
        Teuchos::rcp(new BareOperator(h.problem->getOperator())),
        Teuchos::rcp(new BareVectors(*h.problem->getLHS())),
        Teuchos::rcp(new BareVectors(*h.problem->getRHS()))));
    problem->setRightPrec(Teuchos::rcp(
        new BareOperator(h.wrap([](const Matrix<double>& v) { return times(2, v); }))));
    problem->setProblem();
    manager.setProblem(problem);
    manager.solve();
    return detail::largest(h.relativeResiduals());
  }

  H h;
};

TEST_F(OnBareVectors, SolvesAndRecycles) {
  for (const char* flexible : {"false", "true"}) {
    Manager manager(Teuchos::null, toList({{"Flexible Gmres", flexible}}));
    h.a = generalMatrix(kLength);
    EXPECT_LE(solve(manager, beside(randomMatrix(kLength, 1, 1), Matrix<double>(kLength, 1))),
              1e-8);
    const int cold = manager.getNumIters();
    EXPECT_LE(solve(manager, times(1e-170, randomMatrix(kLength, 2, 2))), 1e-8);
    EXPECT_GT(manager.getReport().inheritedVectors, 0);
    EXPECT_LT(manager.getNumIters(), cold);
    h.a = times(50, generalMatrix(kLength, 2));
    EXPECT_LE(solve(manager, randomMatrix(kLength, 2, 3)), 1e-8);
    EXPECT_FALSE(manager.getRecycleSpace().is_null());
  }
}

TEST_F(OnBareVectors, ANonFiniteValueDoesNotOutliveItsSolve) {
  Manager manager;
  h.a = generalMatrix(kLength);
  const double entry = std::exchange(h.a(3, 2), NAN);
  solve(manager, randomMatrix(kLength, 2, 1));
  EXPECT_EQ(manager.getReport().reason, Reason::NonFinite);
  h.a(3, 2) = entry;
  EXPECT_LE(solve(manager, randomMatrix(kLength, 2, 1)), 1e-8);
}

}  // namespace
}  // namespace bgcrodr::test
