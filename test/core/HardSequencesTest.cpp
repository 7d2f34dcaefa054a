#include "core/Convection.hpp"
#include "core/Modes.hpp"

namespace bgcrodr::test {
namespace {

BGCRODR_IN_EVERY_MODE(HardSequences);

TEST_P(HardSequences, OperatorsChangeInPlaceUnannounced) {
  double weight = 1;
  h.right = [&](const Matrix<double>& v) { return times(weight, v); };
  EXPECT_TRUE(h.solves(b));
  h.pose(c);
  h.a += times(0.01, randomMatrix(kRows, kRows, 4));
  weight = -3;
  EXPECT_EQ(h.run(), Reason::Converged);
  EXPECT_LE(h.relativeResiduals()[0], 1.02e-8);
}

TEST_P(HardSequences, FalseClaimOfAnUnchangedOperatorIsSurvived) {
  h.set({{"Operator Unchanged", "true"}});
  EXPECT_TRUE(h.solves(b));
  h.a = times(-2, generalMatrix(kRows, 5));
  EXPECT_TRUE(h.solves(c));
}

TEST_P(HardSequences, CompatibleSpaceIsKeptAndAnotherDropped) {
  int seed = 100;
  const auto sizeAtStart = [&](const Matrix<double>& rhs) {
    h.set({{"Freeze Recycle Space", "true"}});
    EXPECT_TRUE(h.solves(rhs));
    const auto space = h.manager.getRecycleSpace();
    h.set({{"Freeze Recycle Space", "false"}});
    EXPECT_TRUE(h.solves(randomMatrix(rhs.rows(), rhs.cols(), ++seed)));
    return space.is_null() ? 0 : space->cols();
  };
  h.set({{"Num Blocks", "30"}});
  EXPECT_EQ(sizeAtStart(b), 0);
  EXPECT_GE(sizeAtStart(randomMatrix(kRows, 3, 4)), 4);
  h.set({{"Num Blocks", "25"}, {"Num Recycled Blocks", "12"}, {"Block Size", "2"}});
  EXPECT_GE(sizeAtStart(randomMatrix(kRows, 5, 5)), 4);
  h.set({{"Num Recycled Blocks", "3"}});
  EXPECT_EQ(sizeAtStart(b), 4);
  h.reversesRows = true;
  EXPECT_EQ(sizeAtStart(b), 0);
  h.a = generalMatrix(60);
  EXPECT_EQ(sizeAtStart(randomMatrix(60, 1, 6)), 0);
}

TEST_P(HardSequences, NewThresholdsHold) {
  EXPECT_TRUE(h.solves(b));
  EXPECT_TRUE(h.solves(times(1e-6, b)));
  h.set({{"Convergence Tolerance", "1e-12"}});
  EXPECT_TRUE(h.solves(c, 1e-12));
  EXPECT_EQ(h.report().numBlocks, 12);
  EXPECT_EQ(h.report().numRecycled, 7);
}

TEST_P(HardSequences, StaleSpaceCostsLittle) {
  std::vector<double> diagonal(kRows);
  std::iota(diagonal.begin(), diagonal.end(), 1);
  h.a = Matrix<double>::diagonal(diagonal);
  EXPECT_TRUE(h.solves(b));
  Harness<double> cold;
  configure(cold);
  std::reverse(diagonal.begin(), diagonal.end());
  cold.a = h.a = Matrix<double>::diagonal(diagonal);
  EXPECT_TRUE(h.solves(b));
  EXPECT_TRUE(cold.solves(b));
  EXPECT_LE(h.applies, 1.1 * static_cast<double>(cold.applies) + 7);
}

TEST_P(HardSequences, SolveAfterAnOperatorThrew) {
  // The last comes after a restart, which a solve with the left preconditioner does not reach.
  for (const int calls : {1, 3, 9, GetParam().preconditionsLeft ? 6 : 14}) {
    h.pose(randomMatrix(kRows, 2, 10 + calls));
    h.beforeApply = [left = calls]() mutable {
      if (--left == 0) throw std::runtime_error("operator failed");
    };
    EXPECT_EQ(errorOf([&] { h.run(); }), "operator failed");
    EXPECT_TRUE(h.x().isFinite());
    h.beforeApply = nullptr;
    EXPECT_TRUE(h.solves(beside(c, b)));
  }
}

TEST_P(HardSequences, SolveAfterAFailure) {
  EXPECT_TRUE(h.solves(b));
  const double entry = std::exchange(h.a(3, 4), NAN);
  EXPECT_EQ(h.solve(c), Reason::NonFinite);
  h.a(3, 4) = entry;
  EXPECT_TRUE(h.solves(c));
  h.set({{"Maximum Iterations", "1"}});
  EXPECT_EQ(h.solve(randomMatrix(kRows, 1, 4)), Reason::IterationLimit);
  h.set({{"Maximum Iterations", "1000"}});
  EXPECT_TRUE(h.solves(b));
}

TEST(ShortSolves, TakeShortCyclesUntilAHardOneComes) {
  Harness<double>::Manager manager;
  const auto solve = [&](double shift, int seed) {
    const Convection grid(40, 0.2, 1, shift);
    const HostMultiVector<double> x(grid.layout, 4);
    EXPECT_EQ(solveWith(manager, grid.matrix(), nullptr, x, grid.random(4, seed)),
              Reason::Converged);
    EXPECT_LE(grid.residual(x, grid.random(4, seed)), 1.01e-8);
    return manager.getReport();
  };
  const Report first = solve(4, 1);
  const Report second = solve(4, 2);
  EXPECT_LT(second.numBlocks, first.numBlocks);
  EXPECT_LE(second.iterations, 1.2 * first.iterations);
  EXPECT_TRUE(manager.getRecycleSpace().is_null());
  EXPECT_GE(solve(0, 3).numBlocks, first.numBlocks);
  EXPECT_FALSE(manager.getRecycleSpace().is_null());
}

}  // namespace
}  // namespace bgcrodr::test
