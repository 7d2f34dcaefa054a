// When the basis is kept in single precision, and what a change of precision preserves.
#include <BelosStatusTestMaxIters.hpp>
#include <numeric>

#include "core/Harness.hpp"

namespace bgcrodr::test {
namespace {

using H = Harness<double>;

// Long enough for the automatic sketch. The operator is diagonal, from `smallest` to 1,
// times `scale`.
class LongVectors {
 public:
  explicit LongVectors(const Parameters& parameters = {}) {
    manager.setParameters(toList(parameters));
  }

  // Checks the residual, and returns the precision.
  std::string solve(double smallest, double scale = 1, double rhs = 1) {
    const auto entry = [=](std::int64_t i) {
      return scale * (smallest + (1 - smallest) * detail::uniform(1, i));
    };
    const auto op = Teuchos::rcp(new H::OP{[=](const H::MV& in, H::MV& out) {
      for (int i = 0; i < kRows; ++i) out(i, 0) = entry(first_ + i) * in(i, 0);
    }});
    const auto x = Teuchos::rcp(new H::MV(layout(), 1));
    const auto b = Teuchos::rcp(new H::MV(layout(), 1));
    Belos::MultiVecTraits<double, H::MV>::MvInit(*b, rhs);
    const auto problem = Teuchos::rcp(new H::Problem(op, x, b));
    problem->setRightPrec(preconditioner);
    problem->setProblem();
    manager.setProblem(problem);
    EXPECT_EQ(manager.solve(), Belos::Converged);
    double squares = 0;
    for (int i = 0; i < kRows; ++i) {
      squares += std::pow(1 - entry(first_ + i) * (*x)(i, 0) / rhs, 2);
    }
    EXPECT_LE(std::sqrt(world().sum(squares) / kRows / world().size()), 1.001e-8);
    return manager.getReport().basisPrecision;
  }

  // Twice the identity, as a matrix whose cost is known.
  Teuchos::RCP<const H::OP> doubling() const {
    std::vector<std::int64_t> starts(kRows + 1);
    std::vector<std::int64_t> columns(kRows);
    std::iota(starts.begin(), starts.end(), 0);
    std::iota(columns.begin(), columns.end(), first_);
    return Teuchos::rcp(new HostMatrix<double>(layout(), starts, columns, std::vector(kRows, 2.0)));
  }

  H::Manager manager;
  Teuchos::RCP<const H::OP> preconditioner;

 private:
  static constexpr int kRows = 3200;  // Per rank.
  RowLayout layout() const {
    RowLayout rows(MPI_COMM_WORLD);
    rows.append(first_, kRows);
    return rows;
  }
  std::int64_t first_ = std::int64_t{kRows} * world().rank();
};

constexpr double kHard = 0.002;
constexpr double kEasy = 0.5;

TEST(AutomaticPrecision, FollowsTheLengthOfTheSolves) {
  LongVectors sequence;
  EXPECT_EQ(sequence.solve(kEasy), "Full");
  EXPECT_EQ(sequence.solve(kHard), "Single");  // It changes on the way.
  EXPECT_EQ(sequence.solve(kEasy), "Single");
  EXPECT_EQ(sequence.solve(kEasy), "Full");
}

TEST(AutomaticPrecision, CostsABriefSolveNothing) {
  for (const double smallest : {kEasy, 0.1, 0.04}) {
    LongVectors automatic;
    LongVectors full(Parameters{{"Basis Precision", "Full"}});
    EXPECT_EQ(automatic.solve(smallest), full.solve(smallest));
    EXPECT_EQ(automatic.manager.getNumIters(), full.manager.getNumIters());
  }
}

TEST(AutomaticPrecision, ChangesWithoutARebuild) {
  for (const char* flexible : {"false", "true"}) {
    const Parameters common = {{"Flexible Gmres", flexible}};
    LongVectors automatic(common);
    LongVectors early(common + Parameters{{"Basis Precision", "Single"}});
    automatic.preconditioner = early.preconditioner = early.doubling();
    EXPECT_EQ(automatic.solve(kHard), early.solve(kHard));
    const auto& report = automatic.manager.getReport();
    EXPECT_LT(report.iterations, 1.1 * early.manager.getNumIters());
    EXPECT_LT(report.operatorApplies, report.iterations + 10);
  }
}

TEST(AutomaticPrecision, StaysFullUnderAPreconditionerOfUnknownCost) {
  LongVectors sequence;
  sequence.preconditioner = Teuchos::rcp(new H::OP{
      [known = sequence.doubling()](const H::MV& in, H::MV& out) { known->apply(in, out); }});
  EXPECT_EQ(sequence.solve(kHard), "Full");
  EXPECT_THAT(sequence.manager.getReport().choices, testing::Contains(HasSubstr("dominates")));
}

TEST(AutomaticPrecision, ChangesBackWhereTheRangeIsTooSmall) {
  for (const double factor : {1e-60, 1e60}) {
    EXPECT_EQ(LongVectors().solve(kHard, factor, 1), "Full") << factor;
    EXPECT_EQ(LongVectors().solve(kHard, 1, factor), "Full") << factor;
  }
}

TEST(AutomaticPrecision, LeavesAUsersChoicesAlone) {
  for (const auto& choice : Parameters{{"Num Blocks", "10"},
                                       {"Num Recycled Blocks", "5"},
                                       {"Basis Type", "Sketched"},
                                       {"Freeze Recycle Space", "true"},
                                       {"Recycle Strategy", "Right-Hand Side"},
                                       {"Basis Precision", "Full"}}) {
    EXPECT_EQ(LongVectors({choice}).solve(kHard), "Full") << choice.first;
  }
  LongVectors watched;
  watched.manager.setUserConvStatusTest(
      Teuchos::rcp(new Belos::StatusTestMaxIters<double, H::MV, H::OP>(1)));
  EXPECT_EQ(watched.solve(kHard), "Full");
}

class SinglePrecision : public testing::Test {
 protected:
  static constexpr int kRows = 120;
  const Parameters single = {{"Basis Precision", "Single"},
                             {"Num Blocks", "10"},
                             {"Num Recycled Blocks", "8"},
                             {"Convergence Tolerance", "1e-12"}};

  template <class S>
  void expectFullAccuracyAtAboutTheSameCost() {
    Harness<S> reduced(single);
    Harness<S> full(single + Parameters{{"Basis Precision", "Full"}});
    for (int system = 0; system < 3; ++system) {
      for (Harness<S>* h : {&reduced, &full}) {
        h->a = generalMatrix<S>(kRows, 1 + system);
        EXPECT_TRUE(h->solves(randomMatrix<S>(kRows, 3, 7 + system), 1e-12));
      }
      EXPECT_EQ(reduced.report().basisPrecision, "Single");
      EXPECT_LT(reduced.report().iterations, 1.2 * full.report().iterations);
    }
  }
};

TEST_F(SinglePrecision, ReachesFullAccuracy) {
  expectFullAccuracyAtAboutTheSameCost<double>();
  expectFullAccuracyAtAboutTheSameCost<std::complex<double>>();
}

TEST_F(SinglePrecision, GivesWayAndIsTriedAgainSoon) {
  H h(single + Parameters{{"Convergence Tolerance", "1e-5"}});
  const Matrix<double> b = randomMatrix(kRows, 1, 2);
  const Matrix<double> q = orthonormalBasis(randomMatrix(kRows, kRows, 3));
  std::vector<double> values(kRows, 1.0);
  values[0] = 1e-9;
  for (const Matrix<double>& hard :
       {q.scaledColumns(values) * q.adjoint(), times(1e60, generalMatrix(kRows))}) {
    h.a = hard;
    EXPECT_TRUE(h.solves(b, 1e-5));
    EXPECT_EQ(h.report().basisPrecision, "Full");
    h.a = generalMatrix(kRows);
    EXPECT_TRUE(h.solves(b, 1e-5));
    EXPECT_EQ(h.report().basisPrecision, "Full");
    for (int solve = 0; solve < 3; ++solve) EXPECT_TRUE(h.solves(b, 1e-5));
    EXPECT_EQ(h.report().basisPrecision, "Single");
    h.manager.reset(Belos::RecycleSubspace);
  }
}

TEST_F(SinglePrecision, TheUsersArithmeticKeepsItsSubnormals) {
  const auto check = [] {
    const volatile double least = std::numeric_limits<double>::min();
    EXPECT_GT(least / 4, 0);
  };
  H h(single);
  h.a = generalMatrix(kRows);
  h.beforeApply = check;
  EXPECT_TRUE(h.solves(randomMatrix(kRows, 1, 2)));
  check();
}

TEST_F(SinglePrecision, RefinementIsNoRestartAgainstTheLimit) {
  for (int seed = 1; seed <= 8; ++seed) {
    for (const double tolerance : {1e-5, 1e-6, 1e-9, 1e-12}) {
      H h(single + Parameters{{"Num Blocks", "100"}, {"Maximum Restarts", "0"}});
      h.a = generalMatrix(kRows);
      EXPECT_TRUE(h.solves(randomMatrix(kRows, 1, seed), tolerance)) << seed << ", " << tolerance;
    }
  }
}

TEST_F(SinglePrecision, TheSpaceSurvivesEveryChange) {
  for (const char* flexible : {"false", "true"}) {
    Harness<std::complex<double>> h(
        single + Parameters{{"Flexible Gmres", flexible}, {"Operator Unchanged", "true"}});
    h.a = generalMatrix<std::complex<double>>(kRows);
    h.right = [](const auto& v) { return times(2, v); };
    EXPECT_TRUE(h.solves(randomMatrix<std::complex<double>>(kRows, 1, 2), 1e-12));
    const int cold = h.report().iterations;
    const auto space = h.gather(*h.manager.getRecycleSpace());
    h.set({{"Freeze Recycle Space", "true"}});
    for (const char* precision : {"Full", "Single", "Full"}) {
      h.set({{"Basis Precision", precision}});
      EXPECT_TRUE(h.solves(randomMatrix<std::complex<double>>(kRows, 1, 3), 1e-12));
      EXPECT_EQ(h.report().basisPrecision, precision);
      EXPECT_LT(h.report().iterations, 0.8 * cold);
      const auto now = orthonormalBasis(h.gather(*h.manager.getRecycleSpace()));
      EXPECT_LT(normOf(space - now * adjointTimes(now, space)), 1e-5);
    }
  }
}

}  // namespace
}  // namespace bgcrodr::test
