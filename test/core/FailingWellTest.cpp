#include <BelosStatusTestMaxIters.hpp>

#include "core/Modes.hpp"

namespace bgcrodr::test {
namespace {

BGCRODR_IN_EVERY_MODE(FailingWell);

TEST_P(FailingWell, NonFiniteInputIsNamed) {
  for (const double bad : {double{NAN}, HUGE_VAL}) {
    Matrix<double> spoilt = beside(b, c);
    spoilt(kRows - 1, 1) = bad;
    EXPECT_EQ(h.solve(spoilt), Reason::NonFinite);
    EXPECT_THAT(h.report().message, HasSubstr("right-hand side (column 1)"));
    EXPECT_EQ(normOf(h.x()), 0);
    EXPECT_EQ(h.solve(beside(b, c), spoilt), Reason::NonFinite);
    EXPECT_THAT(h.report().message, HasSubstr("initial guess"));

    const double entry = std::exchange(h.a(kRows - 1, 2), bad);
    EXPECT_EQ(h.solve(b), Reason::NonFinite);
    EXPECT_THAT(h.report().message, HasSubstr("of the matrix"));
    EXPECT_EQ(h.report().iterations, 0);
    EXPECT_EQ(normOf(h.x()), 0);
    h.a(kRows - 1, 2) = entry;
  }
}

TEST_P(FailingWell, OverflowingPreconditionerIsNamed) {
  for (const bool onLeft : {false, true}) {
    h.right = nullptr;
    (onLeft ? h.left : h.right) = [calls = 0](Matrix<double> v) mutable {
      if (++calls > 6) v(0, 0) = HUGE_VAL;
      return v;
    };
    EXPECT_EQ(h.solve(b), Reason::NonFinite);
    EXPECT_THAT(h.report().message,
                HasSubstr(onLeft ? "left preconditioner" : "right preconditioner"));
    EXPECT_LE(h.report().iterations, 6);
    EXPECT_LE(h.relativeResiduals()[0], 1);
  }
}

TEST_P(FailingWell, InconsistentSystemStagnates) {
  for (int j = 0; j < kRows; ++j) h.a(10, j) = 0;
  // With Ritz vectors, the null vector builds up over cycles and the estimates go astray.
  const bool wanders = GetParam().has("Recycle Strategy");
  for (const int seed : {2, 8, 11, 21, 45}) {
    h.manager.reset(Belos::RecycleSubspace);
    EXPECT_EQ(h.solve(randomMatrix(kRows, 1, seed)), Reason::Stagnation) << seed;
    EXPECT_LT(h.report().iterations, wanders ? 2500 : 1000);
    EXPECT_LE(h.relativeResiduals()[0], 1);
    if (!wanders) break;
  }
  h.a = Matrix<double>(kRows, kRows);
  EXPECT_EQ(h.solve(b), Reason::Stagnation);
  EXPECT_EQ(normOf(h.x()), 0);
}

TEST_P(FailingWell, ConsistentSingularSystemIsSolved) {
  for (int j = 0; j < kRows; ++j) h.a(10, j) = 0;
  EXPECT_TRUE(h.solves(h.a * b));
  EXPECT_TRUE(h.solves(h.a * c));
}

TEST_P(FailingWell, CyclicShiftStagnates) {
  h.a = Matrix<double>(kRows, kRows);
  for (int i = 0; i < kRows; ++i) h.a((i + 1) % kRows, i) = 1;
  h.set({{"Num Blocks", "5"}});
  EXPECT_EQ(h.solve(h.a.columnRange(0, 1)), Reason::Stagnation);
  EXPECT_LT(h.report().iterations, 1000);
  EXPECT_LE(h.relativeResiduals()[0], 1);
}

TEST_P(FailingWell, UnreachableToleranceIsLossOfAccuracy) {
  constexpr int kSize = 30;
  std::vector<double> values(kSize);
  for (int i = 0; i < kSize; ++i) values[i] = std::pow(10.0, -10.0 * i / (kSize - 1));
  const Matrix<double> q = orthonormalBasis(randomMatrix(kSize, kSize, 4));
  h.a = q.scaledColumns(values) * q.adjoint();
  h.set({{"Convergence Tolerance", "1e-15"}, {"Num Blocks", "40"}});
  EXPECT_EQ(h.solve(randomMatrix(kSize, 2, 5)), Reason::LossOfAccuracy);
  EXPECT_TRUE(h.manager.isLOADetected());
  EXPECT_LT(detail::largest(h.relativeResiduals()), 1e-5);
  EXPECT_GT(h.manager.achievedTol(), 1e-15);

  h.a = generalMatrix(kRows);
  h.set({{"Convergence Tolerance", "0"}});
  EXPECT_EQ(h.solve(b), Reason::LossOfAccuracy);
  EXPECT_LT(h.relativeResiduals()[0], 1e-14);
}

TEST_P(FailingWell, LimitsKeepTheProgress) {
  h.set({{"Maximum Iterations", "15"}});
  EXPECT_EQ(h.solve(b), Reason::IterationLimit);
  EXPECT_EQ(h.manager.getNumIters(), 15);
  EXPECT_LT(h.relativeResiduals()[0], 0.5);
  EXPECT_NEAR(h.manager.achievedTol() / h.relativeResiduals()[0], 1, 1e-6);

  h.set({{"Maximum Iterations", "1000"}, {"Maximum Restarts", "1"}, {"Num Blocks", "2"}});
  EXPECT_EQ(h.solve(c), Reason::IterationLimit);
  EXPECT_EQ(h.report().cycles, 2);
  EXPECT_THAT(h.report().message, HasSubstr("Maximum Restarts"));
}

TEST_P(FailingWell, DebugTestStopsAtStepTwo) {
  using Harnessed = Harness<double>;
  h.manager.setDebugStatusTest(
      Teuchos::rcp(new Belos::StatusTestMaxIters<double, Harnessed::MV, Harnessed::OP>(2)));
  EXPECT_EQ(h.solve(randomMatrix(kRows, 9, 4)), Reason::StoppedByUser);
  EXPECT_EQ(h.manager.getNumIters(), 2);
  EXPECT_LT(h.relativeResiduals()[0], 0.6);
  ASSERT_EQ(h.report().residuals.size(), 9U);
  EXPECT_EQ(h.report().residuals[8], 1);
}

TEST(FailingWellOnMemory, ErrorStatesTheBytes) {
  constexpr int kLong = 1000000;
  Harness<double> h(Parameters{{"Num Blocks", "900000"}});
  const auto vector = [&] { return Teuchos::rcp(new auto(h.scatter(randomMatrix(kLong, 1, 1)))); };
  const auto problem = Teuchos::rcp(new Harness<double>::Problem(
      h.wrap([](const Matrix<double>& v) { return times(2, v); }), vector(), vector()));
  problem->setProblem();
  h.manager.setProblem(problem);
  EXPECT_THAT(errorOf([&] { h.manager.solve(); }),
              testing::ContainsRegex("\"Num Blocks\" 900000 .* needs [0-9]{13,} bytes"));
  h.set({{"Num Blocks", "2"}, {"Num Recycled Blocks", "0"}});
  EXPECT_EQ(h.manager.solve(), Belos::Converged);
}

}  // namespace
}  // namespace bgcrodr::test
