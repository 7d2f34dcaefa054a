// The identities of the paper, on the vectors themselves.
#include "bgcrodr/solver/SequenceSolver.hpp"
#include "core/Harness.hpp"

namespace bgcrodr::test {
namespace {

using S = std::complex<double>;
using ComplexHarness = Harness<S>;
using detail::Range;

constexpr int kLength = 90;
constexpr int kColumns = 3;
constexpr int kRecycled = 6;

class CycleTest : public testing::TestWithParam<const char*> {
 protected:
  void begin(const Parameters& more = {}) {
    const Parameters parameters = {{"Basis Type", GetParam()},
                                   {"Num Blocks", "5"},
                                   {"Num Recycled Blocks", std::to_string(kRecycled)}};
    h.pose(b);
    settings = detail::Settings(false).merged(*toList(parameters + more));
    solver.beginSolve(system.emplace(*h.problem, settings), monitor, settings.options, kColumns);
    workspace().staging.front().copy(system->b(), {0, kColumns}, 0);
    workspace().columns.load(workspace().shape.update());
    recycler().distrust();
    recycler().prepare();
    cycle.emplace(workspace(), recycler().space());
    cycle->start(kColumns, kColumns);
  }

  detail::Workspace<S>& workspace() { return solver.storage()->workspace(); }
  detail::Recycler<S>& recycler() { return solver.storage()->recycler(); }

  void fill() {
    while (cycle->canStep()) cycle->step();
  }
  void restart() { ASSERT_TRUE(cycle->restart(recycler().strategy(), kRecycled)); }

  Matrix<S> read(Range range) {
    Matrix<S> vectors(kLength, 0);
    for (int j = 0; j < range.count; ++j) {
      workspace().columns.store(range.part(j, 1));
      vectors = beside(
          vectors, ComplexHarness::gather(
                       detail::BelosVectors<S, ComplexHarness::MV>::of(workspace().staging.front()))
                       .columnRange(0, 1));
    }
    return vectors;
  }
  const detail::RecycleSpace<S>& space() { return recycler().space(); }
  Matrix<S> u() { return read(space().vectors()); }
  Matrix<S> q() { return read(workspace().basis.all()); }
  Matrix<S> searchSpace() {
    return beside(u(),
                  q().columnRange(space().size(), cycle->relation().columns() - space().size()));
  }

  // A [U W] = [C W F] G, which holds A U = C D, and [C W F] is orthonormal.
  void expectRelation() {
    const Matrix<S> g = cycle->relation().applyQ(Matrix<S>(cycle->relation().triangle()));
    EXPECT_LT(normOf(h.a * searchSpace() - q() * g), 1e-12);
    EXPECT_LT(
        normOf(h.a * u() - q().columnRange(0, space().size()).scaledColumns(space().diagonal())),
        1e-12);
    const Range all = workspace().basis.all();
    const Matrix<S> gram =
        isSketched() ? workspace().columns.innerProducts(all, all, detail::Metric::Working)
                     : adjointTimes(q(), q());
    EXPECT_LT(normOf(gram - Matrix<S>::identity(all.count)), 1e-11);
  }
  static bool isSketched() { return std::string(GetParam()) == "Sketched"; }

  CycleTest() { h.a = generalMatrix<S>(kLength); }

  ComplexHarness h;
  Matrix<S> b = randomMatrix<S>(kLength, kColumns, 2);
  detail::Settings settings{false};
  std::optional<detail::BelosSystem<S, ComplexHarness::MV, ComplexHarness::OP>> system;
  detail::Monitor monitor;
  detail::SequenceSolver<S> solver;
  std::optional<detail::Cycle<S>> cycle;
};

INSTANTIATE_TEST_SUITE_P(, CycleTest, testing::Values("Generic", "Fused", "Sketched"),
                         [](const auto& info) { return info.param; });

TEST_P(CycleTest, RelationHoldsThroughRestartsNarrowingAndANewMatrix) {
  for (int index = 0; index < 2; ++index) {
    h.a = generalMatrix<S>(kLength, index + 1);
    begin();
    EXPECT_EQ(space().size(), index * kRecycled);
    cycle->setThresholds({10, 1e-2, 1e-14});
    for (int i = 0; i < 3; ++i) {
      fill();
      expectRelation();
      restart();
      expectRelation();
    }
  }
}

TEST_P(CycleTest, EstimatesAreTheResidualNorms) {
  begin();
  for (int i = 0; i < 3; ++i) {
    fill();
    restart();
    const std::vector<double> truth = columnNorms(b - h.a * read(cycle->update()));
    EXPECT_THAT(cycle->euclideanEstimates(), testing::Pointwise(testing::DoubleNear(1e-11), truth));
  }
}

TEST_P(CycleTest, WholeSpaceIsKeptWhileItIsSmallerThanK) {
  begin();
  cycle->step();
  restart();
  EXPECT_EQ(space().size(), kColumns);
  EXPECT_EQ(orthonormalBasis(beside(u(), b)).cols(), kColumns);
}

class ExactCycleTest : public CycleTest {
 protected:
  static Matrix<S> outside(const Matrix<S>& orthonormal, const Matrix<S>& v) {
    return v - orthonormal * adjointTimes(orthonormal, v);
  }

  // For U to be spanned by such pairs, some M must give test* (A U - U M) = 0. Returns the moduli
  // of that M's eigenvalues.
  std::vector<double> expectPairs(const Matrix<S>& test, const Matrix<S>& vectors) {
    const Matrix<S> image = adjointTimes(test, h.a * vectors);
    const detail::Svd<S> svd(adjointTimes(test, vectors));
    const Matrix<S> m =
        svd.right.scaledColumns(detail::reciprocals(svd.values)) * adjointTimes(svd.left, image);
    EXPECT_LT(normOf(image - adjointTimes(test, vectors * m)), 1e-10);
    std::vector<double> moduli;
    for (const auto value : invariantSubspace(m, m.rows(), detail::Modulus::Smallest).values) {
      moduli.push_back(std::abs(value));
    }
    std::sort(moduli.begin(), moduli.end());
    return moduli;
  }

  // The first cycle has no U and the second has one: these are the paper's two propositions.
  void expectSelection(const char* strategy, bool harmonic, bool smallest) {
    begin({{"Recycle Strategy", strategy}});
    for (int i = 0; i < 2; ++i) {
      fill();
      const Matrix<S> v = searchSpace();
      const Matrix<S> test = harmonic ? h.a * v : v;
      const std::vector<double> all = expectPairs(test, v);
      restart();
      const auto first = smallest ? all.begin() : all.end() - kRecycled;
      EXPECT_THAT(
          expectPairs(test, u()),
          testing::Pointwise(testing::DoubleNear(1e-8), std::vector(first, first + kRecycled)));
    }
  }
};

INSTANTIATE_TEST_SUITE_P(, ExactCycleTest, testing::Values("Generic", "Fused"),
                         [](const auto& info) { return info.param; });

TEST_P(ExactCycleTest, SmallestHarmonicRitzPairs) {
  expectSelection("Harmonic Ritz Smallest", true, true);
}
TEST_P(ExactCycleTest, LargestHarmonicRitzPairs) {
  expectSelection("Harmonic Ritz Largest", true, false);
}
TEST_P(ExactCycleTest, SmallestRitzPairs) { expectSelection("Ritz", false, true); }

// With E the part of the Krylov space's image beyond C, A W = C (Z R2) + E R2 for an orthonormal E.
TEST_P(ExactCycleTest, OptimalTruncationKeepsTheCorrectionsAndTheDominantPartOfC) {
  begin({{"Recycle Strategy", "Optimal Truncation"}});
  fill();
  restart();
  ASSERT_EQ(space().size(), kRecycled);
  fill();
  const Matrix<S> c = orthonormalBasis(h.a * u());
  const Matrix<S> image = h.a * q().columnRange(kRecycled, cycle->relation().columns() - kRecycled);
  const detail::Svd<S> beyond(outside(c, image));
  const detail::Svd<S> z(
      adjointTimes(c, image * beyond.right).scaledColumns(detail::reciprocals(beyond.values)));
  const Matrix<S> residuals = b - h.a * read(cycle->update());
  const Matrix<S> expected = beside(c * z.left.columnRange(0, kRecycled - kColumns),
                                    beyond.left * adjointTimes(beyond.left, residuals));
  restart();
  ASSERT_EQ(space().size(), kRecycled);
  EXPECT_LT(normOf(outside(orthonormalBasis(h.a * u()), withUnitColumns(expected))), 1e-9);
}

// Gram-Schmidt on the images gives the candidates. In the second cycle the residual is orthogonal
// to C, and yet C must be weighed by the right-hand side.
TEST_P(ExactCycleTest, RightHandSideKeepsTheDirectionsWithItsLargestComponents) {
  begin({{"Recycle Strategy", "Right-Hand Side"}});
  for (int i = 0; i < 2; ++i) {
    fill();
    Matrix<S> image = h.a * searchSpace();
    const Matrix<S> p = householderQr(image).columnRange(0, image.cols());
    const Matrix<S> rhs = withUnitColumns(adjointTimes(p, b));
    restart();
    const std::vector<double> weights = columnNorms(rhs.adjoint());
    const std::vector<double> left = columnNorms(outside(orthonormalBasis(h.a * u()), p));
    std::vector<double> sorted = weights;
    std::sort(sorted.rbegin(), sorted.rend());
    for (int j = 0; j < p.cols(); ++j) {
      EXPECT_NEAR(left[j], weights[j] >= sorted[kRecycled - 1] ? 0 : 1, 1e-9) << i << ' ' << j;
    }
  }
}

TEST_P(ExactCycleTest, ResidualsEqualThoseOfBlockGmresOnTheProjectedProblem) {
  const Matrix<S> vectors = randomMatrix<S>(kLength, kRecycled, 3);
  const Matrix<S> c = orthonormalBasis(h.a * vectors);
  const Matrix<S> projector = Matrix<S>::identity(kLength) - c * c.adjoint();
  for (const char* steps : {"1", "4", "8"}) {
    const Parameters common = {
        {"Basis Type", GetParam()}, {"Num Blocks", "10"}, {"Maximum Iterations", steps}};
    h.set(common);
    h.manager.setRecycleSpace(h.scatter(vectors));
    h.solve(b);
    ComplexHarness plain(common + Parameters{{"Num Recycled Blocks", "0"}});
    plain.a = projector * h.a;
    plain.solve(projector * b);
    EXPECT_LT(normOf(h.residual() - plain.residual()), 1e-11) << steps;
  }
}

TEST(TunedAgainstGeneric, SameStepsAndSolutionsOverASequence) {
  const Parameters common = {{"Num Blocks", "6"}, {"Num Recycled Blocks", "8"}};
  ComplexHarness generic(common + Parameters{{"Basis Type", "Generic"}});
  ComplexHarness fused(common + Parameters{{"Basis Type", "Fused"}});
  ComplexHarness sketched(common + Parameters{{"Basis Type", "Sketched"}});
  for (int system = 0; system < 3; ++system) {
    for (ComplexHarness* h : {&generic, &fused, &sketched}) {
      h->a = generalMatrix<S>(kLength, system);
      EXPECT_TRUE(h->solves(randomMatrix<S>(kLength, kColumns, system)));
    }
    EXPECT_EQ(fused.applies, generic.applies);
    EXPECT_LT(normOf(fused.x() - generic.x()), 1e-9);
    EXPECT_NEAR(sketched.report().iterations, generic.report().iterations, 2);
  }
}

}  // namespace
}  // namespace bgcrodr::test
