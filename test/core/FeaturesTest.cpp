#include "bgcrodr/kernels/Sketch.hpp"
#include "bgcrodr/policy/FieldPolicy.hpp"
#include "core/Harness.hpp"

namespace bgcrodr::test {
namespace {

using H = Harness<double>;
constexpr int kRows = 150;

class Features : public testing::Test {
 protected:
  Features() { h.a = generalMatrix(kRows); }

  std::int64_t coldApplies(const Parameters& parameters, const Matrix<double>& rhs) {
    h.manager.reset(Belos::RecycleSubspace);
    h.set(parameters);
    EXPECT_EQ(h.solve(rhs), Reason::Converged);
    return h.applies;
  }
  Matrix<double> space() const { return H::gather(*h.manager.getRecycleSpace()); }

  H h{{{"Num Blocks", "8"}, {"Num Recycled Blocks", "6"}}};
  const Matrix<double> b = randomMatrix(kRows, 3, 2);
  const Matrix<double> c = randomMatrix(kRows, 3, 3);
};

TEST_F(Features, ColumnTolerancesNarrowTheBlock) {
  const auto full = coldApplies(
      {{"Column Tolerances", "{1e-1, 1e-11, 1e-2}"}, {"Partial Convergence", "false"}}, b);
  EXPECT_LT(coldApplies({{"Partial Convergence", "true"}}, b), 0.8 * static_cast<double>(full));
  EXPECT_THAT(h.relativeResiduals(), testing::Pointwise(testing::Le(), {1e-1, 1e-11, 1e-2}));
}

TEST_F(Features, AbsoluteTolerance) {
  coldApplies({{"Absolute Tolerance", "1e-3"}}, b);
  EXPECT_LE(normOf(h.residual()), 1e-3);
  EXPECT_GT(normOf(h.residual()), 1e-5);
}

TEST_F(Features, FrobeniusNormTestsTheBlockAsAWhole) {
  const Matrix<double> uneven = b.scaledColumns({1, 1, 1e-6});
  const auto frobenius = [](const Matrix<double>& a) {
    const std::vector<double> norms = columnNorms(a);
    return std::hypot(norms[0], norms[1], norms[2]);
  };
  coldApplies({{"Residual Norm", "Frobenius"}}, uneven);
  EXPECT_LE(frobenius(h.residual()), 1e-8 * frobenius(uneven));
  EXPECT_NEAR(h.manager.achievedTol(), frobenius(h.residual()) / frobenius(uneven), 1e-13);
  EXPECT_GT(h.relativeResiduals()[2], 1e-8);
}

TEST_F(Features, FlexibleAllowsAnInnerSolve) {
  H inner({{"Maximum Iterations", "6"}, {"Num Recycled Blocks", "0"}, {"Timer Label", "Inner"}});
  inner.a = h.a;
  h.right = [&](const Matrix<double>& v) {
    inner.solve(v);
    return inner.x();
  };
  h.set({{"Flexible Gmres", "true"}, {"Maximum Iterations", "16"}});
  EXPECT_TRUE(h.solves(b));
  const int cold = h.report().iterations;
  EXPECT_TRUE(h.solves(c));
  EXPECT_LT(h.report().iterations, cold);
  h.set({{"Flexible Gmres", "false"}});
  EXPECT_NE(h.solve(b), Reason::Converged);
}

// A first solve finds the fields of the matrix by probes, and applies it once to each of the two.
constexpr int kSurvey = detail::field_policy::kProbes + 2;

TEST_F(Features, EnlargementIsSeededAndSavesSteps) {
  coldApplies({}, b.columnRange(0, 1));
  const int narrow = h.report().iterations;
  coldApplies({{"Adaptive Block Size", "false"}, {"Block Size", "4"}}, b.columnRange(0, 1));
  EXPECT_LT(h.report().iterations, narrow);
  EXPECT_EQ(h.applies, 4 * h.report().iterations + 1 + kSurvey);

  const auto afterThreeSteps = [&](bool reversesRows) {
    H fresh({{"Adaptive Block Size", "false"}, {"Maximum Iterations", "3"}});
    fresh.a = h.a;
    fresh.reversesRows = reversesRows;
    fresh.solve(b);
    return fresh.x();
  };
  EXPECT_LT(normOf(afterThreeSteps(false) - afterThreeSteps(true)), 1e-12);
}

TEST_F(Features, HybridEnlargesTheFirstCyclesOrSystems) {
  coldApplies({{"Enlarged Cycles", "1"}, {"Block Size", "4"}}, b.columnRange(0, 1));
  EXPECT_EQ(h.applies, h.report().iterations + 3 * 8 + 2 + kSurvey);
  coldApplies({{"Enlarged Cycles", "0"}, {"Enlarged Systems", "1"}, {"Operator Unchanged", "true"}},
              b.columnRange(0, 1));
  EXPECT_EQ(h.applies, 4 * h.report().iterations + 1 + kSurvey);
  EXPECT_TRUE(h.solves(c.columnRange(0, 1)));
  EXPECT_EQ(h.applies, h.report().iterations + 1);
}

TEST_F(Features, RecyclingStrategiesSaveSteps) {
  for (const char* strategy : {"Harmonic Ritz Smallest", "Ritz", "Mixed", "Solutions"}) {
    coldApplies({{"Recycle Strategy", strategy}, {"Num Recycled Blocks", "12"}},
                b.columnRange(0, 1));
    const int cold = h.report().iterations;
    EXPECT_TRUE(h.solves(c.columnRange(0, 1)));
    EXPECT_LT(h.report().iterations, 0.8 * cold) << strategy;
  }
}

TEST_F(Features, EarlierSolutionsSolveTheirCombinationsAtOnce) {
  coldApplies({{"Recycle Strategy", "Solutions"}, {"Convergence Tolerance", "1e-11"}},
              b.columnRange(1, 1));
  EXPECT_TRUE(h.solves(c.columnRange(0, 1)));
  h.set({{"Convergence Tolerance", "1e-8"}});
  EXPECT_TRUE(h.solves(b.columnRange(1, 1) - c.columnRange(0, 1)));
  EXPECT_LE(h.report().iterations, 2);
  EXPECT_LT(h.relativeResiduals()[0], 1e-10);
}

TEST_F(Features, SuppliedAndFrozenSpace) {
  const auto cold = coldApplies({}, b);
  const Matrix<double> vectors = Matrix<double>::identity(5).withRows(kRows);
  h.manager.setRecycleSpace(h.scatter(beside(times(1e200, vectors), vectors)));
  h.set({{"Freeze Recycle Space", "true"}});
  EXPECT_TRUE(h.solves(b));
  EXPECT_LT(h.applies, cold);
  EXPECT_EQ(orthonormalBasis(beside(space(), vectors)).cols(), 5);
  const auto values = h.manager.getRitzValues();
  ASSERT_EQ(values.size(), 5U);
  for (int i = 0; i < 5; ++i) EXPECT_NEAR(std::abs(values[i]), h.a(i, i), 1e-5);

  EXPECT_THAT(errorOf([&] { h.manager.setRecycleSpace(h.scatter(times(NAN, b))); }),
              HasSubstr("NaN"));
  EXPECT_THAT(errorOf([&] { h.manager.setRecycleSpace(h.scatter(b.withRows(9))); }),
              HasSubstr("rows"));
  EXPECT_EQ(space().cols(), 5);
}

TEST_F(Features, UnchangedOperatorSkipsTheRebuild) {
  const auto overhead = [&] {
    const int size = space().cols();
    EXPECT_TRUE(h.solves(c.columnRange(0, 1)));
    return std::pair(h.applies - h.report().iterations - 1, std::int64_t{size});
  };
  coldApplies({}, b.columnRange(0, 1));
  EXPECT_EQ(overhead().first, 2);  // The probes of the space and of the fields.
  h.a(7, 7) *= 1.01;
  const auto [rebuilt, size] = overhead();
  EXPECT_EQ(rebuilt, 2 + size);
  h.set({{"Operator Unchanged", "true"}});
  EXPECT_EQ(overhead().first, 0);
}

TEST_F(Features, StaleSpaceIsDroppedButARescaledOneIsKept) {
  coldApplies({{"Num Recycled Blocks", "5"}}, b.columnRange(0, 1));
  const int cold = h.report().iterations;
  h.a = times(100, h.a);
  EXPECT_TRUE(h.solves(c.columnRange(0, 1)));
  EXPECT_LT(h.report().iterations, 0.8 * cold);
  for (int i = 0; i < 5; ++i) h.a(i, i) = 1e5;
  EXPECT_TRUE(h.solves(b.columnRange(0, 1)));
  EXPECT_EQ(h.report().inheritedVectors, 0);
}

TEST_F(Features, EasyProblemsKeepFewVectors) {
  h.a = Matrix<double>::identity(kRows) - times(1e-3, randomMatrix(kRows, kRows, 4));
  const auto cold = coldApplies({{"Num Recycled Blocks", "auto"}}, b);
  for (int system = 0; system < 6; ++system) EXPECT_TRUE(h.solves(randomMatrix(kRows, 3, system)));
  EXPECT_LE(h.applies, 1.4 * static_cast<double>(cold));
}

TEST_F(Features, OneReductionPerStep) {
  for (const char* basis : {"Fused", "Sketched"}) {
    coldApplies({{"Basis Type", basis},
                 {"Num Blocks", "40"},
                 {"Maximum Iterations", "20"},
                 {"Convergence Tolerance", "1e-1"}},
                b);
    EXPECT_LE(h.report().reductions.value(), h.report().iterations + 3) << basis;
  }
}

// The first right-hand side is in the kernel of the sketch.
TEST_F(Features, BlindSketchFallsBack) {
  constexpr int kLong = 700;
  detail::kernels::Sketch sketch(512);
  sketch.appendRows(0, kLong);
  Matrix<double> s(512, kLong);
  sketch.add<double>(Matrix<double>::identity(kLong).view(), s.view());
  const Matrix<double> seen = orthonormalBasis(s.adjoint());
  const Matrix<double> random = randomMatrix(kLong, 1, 4);
  h.a = generalMatrix(kLong);
  h.set({{"Basis Type", "Sketched"}});
  EXPECT_TRUE(h.solves(random - seen * adjointTimes(seen, random)));
  EXPECT_EQ(h.report().basis, "Fused");
  EXPECT_TRUE(h.solves(random));
  EXPECT_EQ(h.report().basis, "Sketched");
}

TEST_F(Features, MemoryBudgetBoundsTheAutomaticSizes) {
  coldApplies({{"Num Blocks", "auto"}, {"Num Recycled Blocks", "auto"}}, b);
  const double budget = world().max(h.report().workspaceBytes) / 3;
  coldApplies({{"Memory Budget", detail::formatNumber(budget / 0x1p20)}}, b);
  EXPECT_LE(h.report().workspaceBytes, budget);
  EXPECT_GT(h.report().workspaceBytes, budget / 2);
  h.set({{"Num Blocks", "40"}});
  EXPECT_THAT(errorOf([&] { h.solve(b); }), HasSubstr("\"Memory Budget\" is"));
}

}  // namespace
}  // namespace bgcrodr::test
