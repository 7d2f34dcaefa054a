// When the steps read the matrix as float, and that a wrong choice loses no solve.
#include "core/Convection.hpp"

namespace bgcrodr::test {
namespace {

// Diffusion on a ring with scattered chords. Its rows sum to `shift`, so a small one makes the
// solution nearly constant, and the terms of A x cancel.
Convection ringWithChords(double shift, int seed) {
  constexpr int kSide = 30;
  constexpr int kRows = kSide * kSide;
  Convection a(kSide, 0);
  a.starts = {0};
  a.columns.clear();
  a.values.clear();
  a.layout.forEachRow([&](int /*local*/, std::int64_t row) {
    double diagonal = shift;
    for (int k = 0; k < 4; ++k) {
      const auto distance = static_cast<int>(k == 0 ? 1 : 100 * k + detail::hash(row, k) % 100);
      a.columns.push_back((row + distance) % kRows);
      a.values.push_back(-1 - 0.1 * detail::uniform(4 * seed + k, row));
      diagonal -= a.values.back();
    }
    a.columns.push_back(row);
    a.values.push_back(diagonal);
    a.starts.push_back(static_cast<std::int64_t>(a.columns.size()));
  });
  return a;
}

class LooseTolerance : public testing::Test {
 protected:
  // Returns whether it ended on the matrix in float.
  bool solve(double shift, double tolerance = 1e-4) {
    h.set({{"Convergence Tolerance", std::to_string(tolerance)}, {"Solution History", "0"}});
    const Convection a = ringWithChords(shift, ++systems);
    const auto x = a.random(1, 0, 0);
    const auto b = a.vectors(1, [&](auto row, int) { return detail::uniform(systems, row); });
    EXPECT_EQ(solveWith(h.manager, a.matrix(), nullptr, x, b), Reason::Converged);
    EXPECT_LE(a.residual(x, b), 1.001 * tolerance);
    return testing::Value(h.report().choices, testing::Contains(HasSubstr("matrix as float")));
  }

  Harness<double> h;
  int systems = 0;
};

TEST_F(LooseTolerance, RoundsTheMatrixAndCostsNoStep) {
  EXPECT_FALSE(solve(0.5));
  EXPECT_TRUE(solve(0.5));
  const int steps = h.report().iterations;
  EXPECT_FALSE(solve(0.5, 1e-6));

  h.manager.reset(Belos::RecycleSubspace);
  h.set({{"Basis Precision", "Full"}});
  systems = 0;
  EXPECT_FALSE(solve(0.5));
  EXPECT_FALSE(solve(0.5));
  EXPECT_EQ(h.report().iterations, steps);
}

TEST_F(LooseTolerance, LeavesAMatrixWhoseTermsCancel) {
  for (int system = 0; system < 3; ++system) EXPECT_FALSE(solve(1e-4));
}

TEST_F(LooseTolerance, SpendsNothingOnAGrid) {
  h.set({{"Convergence Tolerance", "1e-4"}, {"Solution History", "0"}});
  const Convection a(40, 0.1, 1, 0.5);
  for (int system = 0; system < 2; ++system) {
    EXPECT_EQ(solveWith(h.manager, a.matrix(), nullptr, a.random(1, 0, 0), a.random(1, system)),
              Reason::Converged);
    EXPECT_THAT(h.report().choices, testing::Not(testing::Contains(HasSubstr("matrix as float"))));
  }
}

TEST_F(LooseTolerance, GoesOnWithTheExactMatrixAfterAJump) {
  for (const double shift : {1e-5, 1e-7, 1e-9}) {
    SCOPED_TRACE(shift);
    h.manager.reset(Belos::RecycleSubspace);
    solve(0.5);
    EXPECT_TRUE(solve(0.5));
    EXPECT_FALSE(solve(shift));
    const int afterJump = h.report().iterations;
    EXPECT_FALSE(solve(shift));
    h.manager.reset(Belos::RecycleSubspace);
    solve(shift);
    EXPECT_LE(afterJump, 3 * h.report().iterations);
  }
}

}  // namespace
}  // namespace bgcrodr::test
