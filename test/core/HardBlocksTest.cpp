#include <cfenv>

#include "core/Modes.hpp"

namespace bgcrodr::test {
namespace {

BGCRODR_IN_EVERY_MODE(HardBlocks);

Matrix<double> block(const Matrix<double>& a, const Matrix<double>& b, const Matrix<double>& c) {
  return beside(beside(a, b), c);
}

struct FloatingPointTraps {
  FloatingPointTraps() { feenableexcept(FE_DIVBYZERO | FE_INVALID); }
  ~FloatingPointTraps() { fedisableexcept(FE_DIVBYZERO | FE_INVALID); }
};

TEST_P(HardBlocks, DependentColumnsCostAboutAsMuchAsTheIndependentOnes) {
  const auto cost = [&](const Matrix<double>& rhs) {
    h.manager.reset(Belos::RecycleSubspace);
    EXPECT_TRUE(h.solves(rhs));
    return static_cast<double>(h.applies);
  };
  EXPECT_LE(cost(block(b, c, b)), 1.2 * cost(beside(b, c)) + 2);
  const double nearlyEqual = cost(beside(b, b - times(1e-11, c)));
  if (!GetParam().has("Partial Convergence")) {
    EXPECT_LE(nearlyEqual, 1.2 * cost(b) + 2);
  }
}

TEST_P(HardBlocks, ZeroColumnsGiveZeroWithTrapsOn) {
  const Matrix<double> zero(kRows, 1);
  const FloatingPointTraps traps;
  EXPECT_EQ(h.solve(block(b, zero, c), randomMatrix(kRows, 3, 4)), Reason::Converged);
  EXPECT_LE(detail::largest(h.relativeResiduals()), 1.02e-8);
  EXPECT_EQ(normOf(h.x().columnRange(1, 1)), 0);
  EXPECT_TRUE(h.solves(beside(zero, zero)));
  EXPECT_EQ(normOf(h.x()), 0);
  EXPECT_EQ(h.manager.achievedTol(), 0);
}

TEST_P(HardBlocks, ExactGuessIsKept) {
  const FloatingPointTraps traps;
  EXPECT_EQ(h.solve(h.a * beside(b, c), beside(b, c)), Reason::Converged);
  EXPECT_EQ(h.report().iterations, 0);
  EXPECT_EQ(normOf(h.x() - beside(b, c)), 0);
}

TEST_P(HardBlocks, BlockLosesRankAfterOneStep) {
  EXPECT_TRUE(h.solves(block(b, h.a * b, h.a * (h.a * b))));
}

TEST_P(HardBlocks, ExactBreakdowns) {
  const FloatingPointTraps traps;
  std::vector<double> diagonal(kRows);
  std::iota(diagonal.begin(), diagonal.end(), 1);
  h.a = Matrix<double>::diagonal(diagonal);
  EXPECT_TRUE(h.solves(beside(b, h.a.columnRange(7, 1))));
  h.a = times(2, Matrix<double>::identity(kRows));
  EXPECT_TRUE(h.solves(beside(b, c)));
  EXPECT_TRUE(h.left || h.report().iterations <= (GetParam().has("Basis Precision") ? 2 : 1));
  h.a = Matrix<double>::diagonal({1, 2});
  EXPECT_TRUE(h.solves(randomMatrix(2, 1, 5)));
  EXPECT_TRUE(h.solves(randomMatrix(2, 2, 6)));
}

TEST_P(HardBlocks, EveryThresholdIsRelative) {
  EXPECT_TRUE(h.solves(beside(times(1e12, b), times(1e-12, c))));
  EXPECT_TRUE(h.solves(beside(times(1e200, b), times(1e-200, c))));
  for (const double scale : {1e-140, 1e140, 1e-200, 1e200}) {
    h.a = times(scale, generalMatrix(kRows));
    EXPECT_TRUE(h.solves(beside(b, c))) << scale;
  }
}

// On four ranks, the smallest of these leave some ranks empty.
TEST_P(HardBlocks, TinySystems) {
  for (const int n : {1, 2, 3, 10}) {
    for (const int columns : {1, 2, 5, 11}) {
      h.a = generalMatrix(n);
      EXPECT_TRUE(h.solves(randomMatrix(n, columns, 7))) << n << " x " << columns;
    }
  }
  h.set({{"Num Blocks", "2000000000"}, {"Num Recycled Blocks", "2000000000"}});
  EXPECT_TRUE(h.solves(randomMatrix(10, 2, 8)));
  EXPECT_LT(h.report().workspaceBytes, 1e6);
}

TEST_P(HardBlocks, ConjugatePairsStayTogether) {
  h.a = Matrix<double>(kRows, kRows);
  for (int i = 0; i < kRows; i += 2) {
    h.a(i, i) = h.a(i + 1, i + 1) = 0.3 + 0.1 * i;
    h.a(i, i + 1) = 0.2 + 0.02 * i;
    h.a(i + 1, i) = -h.a(i, i + 1);
  }
  EXPECT_TRUE(h.solves(b));
  EXPECT_TRUE(h.solves(c));
  if (GetParam().has("Recycle Strategy")) return;
  const auto values = h.manager.getRitzValues();
  ASSERT_EQ(values.size(), 8U);
  for (const auto value : values) EXPECT_GT(std::abs(value.imag()), 0.1);
}

TEST_P(HardBlocks, Complex) {
  using Complex = std::complex<double>;
  Harness<Complex> z;
  configure(z);
  z.a = randomMatrix<Complex>(6, 6, 9);
  EXPECT_TRUE(z.solves(randomMatrix<Complex>(6, 2, 10)));
  z.a = generalMatrix<Complex>(kRows);
  EXPECT_TRUE(z.solves(randomMatrix<Complex>(kRows, 2, 11)));
  EXPECT_TRUE(z.solves(randomMatrix<Complex>(kRows, 2, 12)));
}

}  // namespace
}  // namespace bgcrodr::test
