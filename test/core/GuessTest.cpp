#include "bgcrodr/support/Text.hpp"
#include "core/Diagonals.hpp"

namespace bgcrodr::test {
namespace {

constexpr int kUnknowns = 120;

template <class S>
class Guess : public testing::Test {
 protected:
  static constexpr double kTolerance = sizeof(detail::Real<S>) == 4 ? 1e-4 : 1e-8;

  Guess() : h({{"Convergence Tolerance", detail::formatNumber(kTolerance)}}) {
    h.a = generalMatrix<S>(kUnknowns);
  }

  // A parabola: three of them span all.
  static Matrix<S> rhsAt(int step, int columns) {
    Matrix<S> b = randomMatrix<S>(kUnknowns, columns, 1);
    b += times(0.1 * step, randomMatrix<S>(kUnknowns, columns, 2));
    return b += times(0.01 * step * step, randomMatrix<S>(kUnknowns, columns, 3));
  }

  Harness<S> h;
};
TYPED_TEST_SUITE(Guess, AllScalars, );

TYPED_TEST(Guess, ASolutionInTheSpanOfEarlierOnesIsNearlyFree) {
  auto& h = this->h;
  ASSERT_TRUE(h.solves(this->rhsAt(0, 2), this->kTolerance));
  const std::int64_t cold = h.applies;
  for (int step = 1; step < 6; ++step)
    EXPECT_TRUE(h.solves(this->rhsAt(step, 2), this->kTolerance));
  EXPECT_GT(h.report().guessVectors, 0);
  EXPECT_THAT(h.report().choices, testing::Contains(HasSubstr("guess from")));
  EXPECT_LT(h.applies, cold / 4);
}

using GuessInDouble = Guess<double>;

TEST_F(GuessInDouble, FollowsAChangingMatrix) {
  Harness<double> without(Parameters{{"Solution History", "0"}});
  for (int step = 0; step < 7; ++step) {
    without.a = h.a += times(1e-4, Matrix<double>::identity(kUnknowns));
    EXPECT_TRUE(h.solves(rhsAt(step, 1)));
    EXPECT_TRUE(without.solves(rhsAt(step, 1)));
  }
  EXPECT_EQ(without.report().guessVectors, 0);
  EXPECT_LT(h.applies, without.applies);
}

TEST_F(GuessInDouble, NeverStartsWorseThanTheUsersGuess) {
  for (int step = 0; step < 3; ++step) ASSERT_TRUE(h.solves(rhsAt(step, 1)));
  h.a = times(-50, h.a.adjoint());
  h.set({{"Maximum Iterations", "1"}});
  const Matrix<double> x0 = times(1e-4, randomMatrix(kUnknowns, 1, 9));
  h.solve(rhsAt(3, 1), x0);
  EXPECT_LE(normOf(h.residual()), normOf(rhsAt(3, 1) - h.a * x0));
}

TEST_F(GuessInDouble, TheInitialResidualIsThatOfTheUsersGuess) {
  h.set({{"Explicit Residual Scaling", "Norm of Initial Residual"},
         {"Implicit Residual Scaling", "Norm of Initial Residual"}});
  ASSERT_TRUE(h.solves(rhsAt(0, 1)));
  const Matrix<double> x0 = randomMatrix(kUnknowns, 1, 9);
  ASSERT_EQ(h.solve(rhsAt(1, 1), x0), Reason::Converged);
  const double quotient = normOf(h.residual()) / normOf(rhsAt(1, 1) - h.a * x0);
  EXPECT_NEAR(h.report().residuals[0], quotient, 0.01 * quotient);
}

TEST_F(GuessInDouble, UnrelatedRightHandSidesCostNoApplyForIt) {
  Harness<double> without(Parameters{{"Solution History", "0"}});
  without.a = h.a;
  for (int seed = 1; seed < 6; ++seed) {
    EXPECT_TRUE(h.solves(randomMatrix(kUnknowns, 1, seed)));
    EXPECT_TRUE(without.solves(randomMatrix(kUnknowns, 1, seed)));
    EXPECT_EQ(h.applies, without.applies);
  }
}

// The matrix changes behind the back of a solver that has learnt to trust what it remembers.
TEST_F(GuessInDouble, ASolveThatIsMisledStartsAgainAndIsMisledEverMoreRarely) {
  for (const bool changesLate : {false, true}) {
    h.manager.reset(Belos::RecycleSubspace);
    h.a = Matrix<double>::identity(kUnknowns);
    h.a += times(0.05, generalMatrix(kUnknowns));
    const Matrix<double> x0 = randomMatrix(kUnknowns, 1, 9);
    int restarts = 0;
    for (int step = 0; step < 50; ++step) {
      Matrix<double> b = rhsAt(step, 1);
      b += times(1e-3, randomMatrix(kUnknowns, 1, 10 + step));
      const auto change = [&] { h.a = times(step % 5 == 4 ? 1.01 : 1, h.a); };
      if (!changesLate) change();
      h.pose(b, x0);
      if (changesLate) change();
      ASSERT_EQ(h.run(), Reason::Converged);
      EXPECT_LE(h.relativeResiduals()[0], 1e-8);
      restarts += testing::Value(h.report().choices, testing::Contains(HasSubstr("started again")));
    }
    EXPECT_THAT(restarts, testing::AllOf(testing::Ge(1), testing::Le(5))) << "of ten changes";
  }
}

TEST_F(GuessInDouble, SurvivesACheckpoint) {
  const TemporaryFolder folder;
  for (int step = 0; step < 4; ++step) ASSERT_TRUE(h.solves(rhsAt(step, 1)));
  h.manager.saveRecycleSpace(folder / "space");
  Harness<double> resumed;
  resumed.a = h.a;
  resumed.reversesRows = true;
  resumed.pose(rhsAt(4, 1));
  resumed.manager.loadRecycleSpace(folder / "space");
  EXPECT_TRUE(resumed.solves(rhsAt(4, 1)));
  EXPECT_GT(resumed.report().guessVectors, 0);
  EXPECT_LT(resumed.report().iterations, 8);
}

}  // namespace
}  // namespace bgcrodr::test
