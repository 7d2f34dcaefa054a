// How fields are found and weighted, and what that leaves alone.
#include "bgcrodr/fields/FieldScaling.hpp"
#include "bgcrodr/fields/Pools.hpp"
#include "core/Equations.hpp"

namespace bgcrodr::test {
namespace {

using detail::FieldKind;
using detail::Partition;

class Fields : public testing::Test {
 protected:
  static constexpr int kSide = 12;
  static constexpr int kPoints = kSide * kSide;

  Partition partitionOf(const Equations<>& a) const {
    const RowLayout layout = h.scatter(Matrix<double>(a.size(), 1)).layout();
    detail::RowSurvey survey;
    detail::readRows<double>(
        detail::recipeOf<double, HostOperator<double>>(a.onHost()),
        [&](const auto& rows) { survey = detail::surveyEntries(rows, layout); });
    return detail::partitionOf(survey, layout);
  }
  // The first row and the number of rows of each.
  static std::vector<std::pair<int, int>> outline(const Partition& partition) {
    std::vector<std::pair<int, int>> fields;
    for (const detail::Field& field : partition.fields())
      fields.emplace_back(static_cast<int>(field.firstRow), static_cast<int>(field.rows));
    return fields;
  }
  static Equations<> twoFields(double forth, double back, double size = 1) {
    Equations<> a(2 * kPoints);
    a.addGrid(kSide, 0.2, 1, 0.5).addGrid(kSide, 0, size, 0.5 * size, kPoints);
    for (int p = 0; p < kPoints; ++p) {
      a.rows[p][kPoints + p] = forth;
      a.rows[kPoints + p][p] = back;
    }
    return a;
  }
  static Matrix<double> sources(int step, double size) {
    return stacked(movingSource(kSide, step), times(size, movingSource(kSide, 20 + step)));
  }

  Harness<double> h;
  const std::vector<std::pair<int, int>> one = {{0, 2 * kPoints}};
  const std::vector<std::pair<int, int>> two = {{0, kPoints}, {kPoints, kPoints}};
};

TEST_F(Fields, AreJoinedOnlyByLikeEntriesBothWaysBetweenLikeRows) {
  EXPECT_EQ(outline(partitionOf(twoFields(0.1, -0.2))), one);
  EXPECT_EQ(outline(partitionOf(twoFields(0.1, 0))), two);
  EXPECT_EQ(outline(partitionOf(twoFields(0.1, 1e-4))), two);
  EXPECT_EQ(outline(partitionOf(twoFields(1e-9, 1e-9))), two);
  EXPECT_EQ(outline(partitionOf(twoFields(0.1, 0.1, 1e3))), two);
}

TEST_F(Fields, RowsThatChangeGraduallyStayOne) {
  std::vector<double> units(kPoints);
  for (int p = 0; p < kPoints; ++p) units[p] = std::pow(5.0, p % kSide);
  EXPECT_EQ(partitionOf(Equations<>(kPoints).addGrid(kSide, 0, 1).scaled(units)).count(), 1);
}

TEST_F(Fields, LoneRowsArePooledBySize) {
  Equations<> a = Equations<>(kPoints).addGrid(kSide, 0, 1);
  a.rows[3] = {{3, 1.0}};
  a.rows[100] = {{100, 2.0}};
  a.rows[50][50] = a.rows[140][140] = a.rows[141][141] = 1e20;
  const Partition partition = partitionOf(a);
  ASSERT_THAT(outline(partition),
              testing::ElementsAre(std::pair(0, kPoints - 5), std::pair(3, 2), std::pair(50, 3)));
  EXPECT_EQ(partition[0].kind, FieldKind::Connected);
  EXPECT_EQ(partition[2].kind, FieldKind::Prescribed);
}

TEST_F(Fields, NormsNeitherOverflowNorUnderflow) {
  Matrix<double> v(2 * kPoints, 2);
  for (int i = 0; i < 2 * kPoints; ++i) v(i, 1) = i < kPoints ? 1e200 : -1e-200;
  std::vector<detail::PerField> norms;
  HostAccess<double, HostMultiVector<double>>::read(h.scatter(v), [&](View<const double> block) {
    norms = partitionOf(twoFields(0, 0)).norms(block);
  });
  EXPECT_THAT(norms[0], testing::Each(0.0));
  EXPECT_NEAR(norms[1][0] / 1e200, kSide, 1e-12);
  EXPECT_NEAR(norms[1][1] * 1e200, kSide, 1e-12);
}

TEST_F(Fields, ScalingOnBlocksIsThatOnColumns) {
  using Complex = std::complex<double>;
  const auto partition = std::make_shared<const Partition>(partitionOf(twoFields(0, 0)));
  const detail::FieldScaling<Complex> scaling(partition, {4, 0.125});
  const detail::FieldScaling<double> real(partition, {4, 0.125});
  for (const int columns : {1, 3, 11}) {
    const auto check = [&](const auto& op, auto plain) {
      auto tuned = plain;
      using S = std::decay_t<decltype(*plain.data())>;
      detail::BlockPipeline<S>().apply({&op, &op}, tuned.view(), tuned.view());
      op.divide(tuned.view());
      op.multiply(plain.view());
      EXPECT_EQ(normOf(tuned - plain), 0) << columns;
    };
    check(scaling, randomMatrix<Complex>(scaling.rows(), columns, 1));
    check(real, randomMatrix(real.rows(), columns, 1));
  }
}

TEST_F(Fields, ATailIsNoField) {
  constexpr int kFine = 30;
  const Equations<> a = Equations<>(kFine * kFine).addGrid(kFine, 0, 0.05, 1);
  for (const Way& way : {Way{"Entries"}, Way{"NoEntries", false}}) {
    Program<> program(way);
    Matrix<double> u(kFine * kFine, 1);
    for (int step = 0; step < 4; ++step) {
      u(100 + step, 0) += 1;
      EXPECT_TRUE(program.solves(a, u));
      EXPECT_FALSE(program.isWeighted()) << way << step;
      u = program.x;
    }
  }
}

TEST_F(Fields, TheReportNamesWhatWasWeighted) {
  Program<> program;
  EXPECT_TRUE(program.solves(twoFields(0, 0), sources(0, 1e-12)));
  EXPECT_THAT(program.report.choices,
              testing::Contains(testing::ContainsRegex(
                  "144 rows from row 0 on by 1; 144 rows from row 144 on by [0-9]e\\+1[12]")));
  EXPECT_THAT(program.report.warnings, testing::IsEmpty());
}

TEST_F(Fields, AFailureKeepsTheBestIterateInAllFields) {
  const Equations<> a = twoFields(0, 0);
  const Matrix<double> b = sources(0, 1e-12);
  Program<> program({"Entries"}, {{"Maximum Iterations", "8"}});
  EXPECT_EQ(program.solve(a, b), Reason::IterationLimit);
  EXPECT_NEAR(program.report.residuals[0] * normOf(b) / normOf(a.residual(program.x, b)), 1, 1e-6);
  EXPECT_LT(errorIn({kPoints, kPoints}, program.x, a.solve(b)), 1e-2);
}

// The checkpoint has no weights, and the solver that loads it finds them again.
TEST_F(Fields, TheGuessGainsAsMuchWithWeightsAndAfterACheckpoint) {
  const Equations<> a = twoFields(0, 0);
  const TemporaryFolder folder;
  Program<> alike;
  Program<> unlike;
  for (int step = 0; step < 12; ++step) {
    ASSERT_TRUE(alike.solves(a, sources(step, 1)));
    ASSERT_TRUE(unlike.solves(a, sources(step, 1e-20)));
  }
  EXPECT_LE(unlike.steps, 1.15 * alike.steps);
  unlike.host.manager.saveRecycleSpace(folder / "space");
  Program<> loaded;
  loaded.host.a = Matrix<double>::identity(a.size());
  loaded.host.pose(sources(0, 1));
  loaded.host.manager.loadRecycleSpace(folder / "space");
  const Matrix<double> b = sources(12, 1e-20);
  ASSERT_TRUE(unlike.solves(a, b));
  ASSERT_TRUE(loaded.solves(a, b));
  EXPECT_GT(loaded.report.guessVectors, 5);
  EXPECT_NEAR(loaded.steps, unlike.report.iterations, 2);
  EXPECT_LT(errorIn({kPoints, kPoints}, loaded.x, a.solve(b)), 1e-6);
}

// [nu K, B'; B, 0] with its block diagonal preconditioner. The second force leaves the fluid at
// rest.
TEST_F(Fields, AHugeViscosityHidesNoDivergence) {
  constexpr int kVelocities = 60;
  constexpr int kPressures = 20;
  constexpr double kViscosity = 1e21;
  const Matrix<double> divergence =
      orthonormalBasis(randomMatrix(kVelocities, kPressures, 1)).adjoint();
  h.a = stacked(
      beside(times(kViscosity, Matrix<double>::identity(kVelocities)), divergence.adjoint()),
      divergence.resized(kPressures, kVelocities + kPressures));
  std::vector<double> weights(kVelocities, 1 / kViscosity);
  weights.resize(kVelocities + kPressures, kViscosity);
  h.right = [&](const Matrix<double>& v) { return v.scaledRows(weights); };
  const Matrix<double> f = randomMatrix(kVelocities, 1, 2);
  const Matrix<double> gradient = divergence.adjoint() * (divergence * f);
  for (const Matrix<double>& force : {f, gradient}) {
    EXPECT_TRUE(h.solves(times(kViscosity, force).withRows(kVelocities + kPressures)));
    EXPECT_LT(normOf(h.x().withRows(kVelocities) - (force - gradient)), 1e-6 * normOf(f));
  }
}

}  // namespace
}  // namespace bgcrodr::test
