// What the tolerance is relative to.
#include "core/Harness.hpp"

namespace bgcrodr::test {
namespace {

class Scale : public testing::Test {
 protected:
  Scale() { h.a = generalMatrix(100); }

  // A guess at about this distance from the solution, relative to its length.
  Matrix<double> guessWithin(double distance) const {
    return x - times(distance, randomMatrix(100, 1, 3));
  }
  double residualOf(const Matrix<double>& guess) const { return normOf(b - h.a * guess); }

  Harness<double> h;
  const Matrix<double> x = randomMatrix(100, 1, 2);
  const Matrix<double> b = generalMatrix(100) * x;
};

TEST_F(Scale, ByDefaultIsTheSmallerOfTheTwo) {
  h.set({{"Solution History", "0"}});
  h.manager.setParameters(Teuchos::parameterList(*h.manager.getCurrentParameters()));
  for (const double distance : {1e-4, 1e4}) {
    const Matrix<double> guess = guessWithin(distance);
    EXPECT_EQ(h.solve(b, guess), Reason::Converged);
    const double reached = normOf(h.residual()) / std::min(normOf(b), residualOf(guess));
    EXPECT_THAT(reached, testing::AllOf(testing::Le(1.01e-8), testing::Gt(1e-10)));
    EXPECT_NEAR(h.report().residuals[0] / reached, 1, 0.01);
    EXPECT_THAT(h.report().warnings, testing::IsEmpty());
  }
}

// The terms of A x are far larger than b, and so are their rounding errors.
TEST_F(Scale, ByDefaultAsksForNothingThatRoundingForbids) {
  Matrix<double> smooth = x;
  h.a(0, 0) = 1e-4;
  smooth(0, 0) = h.a(1, 0) = 1e4;
  smooth(1, 0) = -1e8 / h.a(1, 1);
  for (int i = 2; i < 100; ++i) h.a(i, 0) = h.a(i, 1) = 0;
  h.a(0, 1) = 0;
  const Matrix<double> rhs = h.a * smooth;
  h.set({{"Convergence Tolerance", "1e-6"}});
  const Matrix<double> guess = smooth - times(1e-7, randomMatrix(100, 1, 3));
  EXPECT_EQ(h.solve(rhs, guess), Reason::Converged);
  EXPECT_LE(normOf(h.residual()), 1e-7);
  EXPECT_LE(h.manager.achievedTol(), 1.000001e-6);
}

TEST_F(Scale, ThatIsNamedKeepsItsMeaning) {
  const Matrix<double> guess = guessWithin(1e-11);
  h.set({{"Implicit Residual Scaling", "Norm of RHS"}});
  EXPECT_EQ(h.solve(b, guess), Reason::Converged);
  EXPECT_EQ(h.report().iterations, 0);
  h.set({{"Implicit Residual Scaling", "Norm of Initial Residual"}});
  EXPECT_EQ(h.solve(b, guess), Reason::LossOfAccuracy);
  h.set({{"Implicit Residual Scaling", "Smaller of RHS and Initial Residual"}});
  EXPECT_EQ(h.solve(b, guess), Reason::Converged);
  EXPECT_LT(normOf(h.residual()), 1e-14 * normOf(b));
}

TEST_F(Scale, UnlessItIsNamedOurOwnGuessGetsAStep) {
  for (const bool isNamed : {false, true}) {
    Harness<double> own(Parameters{{"Convergence Tolerance", "1e-4"}});
    if (isNamed) own.set({{"Implicit Residual Scaling", "Norm of RHS"}});
    own.a = h.a;
    ASSERT_TRUE(own.solves(b, 1e-4));
    ASSERT_TRUE(own.solves(b - times(1e-7, randomMatrix(100, 1, 4)), 1e-4));
    EXPECT_GT(own.report().guessVectors, 0);
    EXPECT_EQ(own.report().iterations, isNamed ? 0 : 1);
  }
}

// The loop of the manual. The rows of the third matrix are scaled, which the old Jacobi minds.
TEST_F(Scale, OutlastsARenewalOfThePreconditioner) {
  for (const char* scale : {"Norm of Initial Residual", "Smaller of RHS and Initial Residual"}) {
    Harness<double> own({{"Implicit Residual Scaling", scale},
                         {"Convergence Tolerance", "1e-13"},
                         {"Stop For Renewal", "true"},
                         {"Preconditioner Setup Cost", "300"},
                         {"Solution History", "0"}});
    const auto renew = [&] {
      std::vector<double> diagonal(100);
      for (int i = 0; i < 100; ++i) diagonal[i] = 1 / own.a(i, i);
      own.right = [diagonal](const Matrix<double>& v) { return v.scaledRows(diagonal); };
    };
    own.a = h.a;
    renew();
    ASSERT_TRUE(own.solves(b, 1e-13));
    ASSERT_FALSE(own.manager.shouldRenewPreconditioner());
    std::vector<double> units(100);
    for (int i = 0; i < 100; ++i) units[i] = std::exp(3 * detail::uniform(1, i));
    own.a = h.a.scaledRows(units);
    ASSERT_EQ(own.solve(b), Reason::OldPreconditioner);
    const int first = own.manager.getNumIters();
    renew();
    EXPECT_EQ(own.solve(b, own.x()), Reason::Converged) << scale;
    EXPECT_THAT(own.relativeResiduals()[0], testing::Le(1.1e-13));
    EXPECT_NEAR(own.report().residuals[0] / own.relativeResiduals()[0], 1, 0.2);
    const int second = static_cast<int>(own.report().history[0].size()) - 1;
    EXPECT_EQ(own.manager.getNumIters(), first + second);
  }
}

}  // namespace
}  // namespace bgcrodr::test
