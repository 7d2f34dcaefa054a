// A converged answer is right in every field, whatever the units. Errors are against a direct
// solve.
#include "core/Equations.hpp"

namespace bgcrodr::test {
namespace {

constexpr int kSide = 16;
constexpr int kGridPoints = kSide * kSide;
constexpr FieldRows kAllPoints{0, kGridPoints};

bool isOnWall(int point, int side = kSide) { return point % side == 0 || point % side == side - 1; }

Matrix<double> plus(Matrix<double> a, const Matrix<double>& b) { return a += b; }

class Answers : public testing::TestWithParam<Way> {
 protected:
  // Poisson's equation, with a penalty on two walls.
  static Equations<> penalized(double penalty) {
    Equations<> a = Equations<>(kGridPoints).addGrid(kSide, 0.1, 1);
    for (int p = 0; p < kGridPoints; ++p) a.rows[p][p] += isOnWall(p) ? penalty : 0;
    return a;
  }
  static Matrix<double> withWalls(Matrix<double> b, double value) {
    for (int p = 0; p < kGridPoints; ++p) b(p, 0) = isOnWall(p) ? value : b(p, 0);
    return b;
  }
  // Identity rows on two walls, whose columns stay.
  static Equations<> held(double scale, int side = kSide) {
    Equations<> a = Equations<>(side * side).addGrid(side, 0, scale);
    for (int p = 0; p < side * side; ++p) {
      if (isOnWall(p, side)) a.rows[p] = {{p, 1.0}};
    }
    return a;
  }
  static Matrix<double> pulled(double by, int side = kSide) {
    Matrix<double> b(side * side, 1);
    for (int p = 0; p < side * side; p += side) b(p, 0) = by;
    return b;
  }

  void expectRight(const Equations<>& a, const Matrix<double>& b,
                   const std::vector<FieldRows>& fields = {kAllPoints}, double bound = 1e-5) {
    EXPECT_TRUE(program.solves(a, b));
    const Matrix<double> exact = a.solve(b);
    for (const FieldRows& field : fields)
      EXPECT_LT(errorIn(field, program.x, exact), bound) << "from row " << field.first;
  }

  Program<> program{GetParam()};
};

INSTANTIATE_TEST_SUITE_P(, Answers, testing::ValuesIn(allWays()),
                         testing::PrintToStringParamName());

TEST_P(Answers, PenaltyRowsHideNoNewSource) {
  Equations<> a(5);
  for (int i = 0; i < 5; ++i) {
    a.rows[i][i] = i % 4 == 0 ? 1e30 : 2;
    if (i > 0) a.rows[i][i - 1] = a.rows[i - 1][i] = -1;
  }
  const auto columnOf = [](double end, double side, double middle) {
    Matrix<double> column(5, 1);
    for (int i = 0; i < 5; ++i) column(i, 0) = i % 4 == 0 ? end : i == 2 ? middle : side;
    return column;
  };
  const Matrix<double> b = beside(columnOf(1e30, 1, 1), columnOf(1e30, 2, 2));
  const Matrix<double> exact = beside(columnOf(1, 2.5, 3), columnOf(1, 4, 5));
  Program<> together(GetParam());
  program.preconditioner = together.preconditioner = [&](auto& v) { return a.solve(v); };
  for (int j = 0; j < 2; ++j) {
    EXPECT_TRUE(program.solves(a, b.columnRange(j, 1)));
    EXPECT_LT(errorIn({0, 5}, program.x, exact.columnRange(j, 1)), 1e-7) << j;
  }
  EXPECT_TRUE(together.solves(a, b));
  EXPECT_LT(errorIn({0, 5}, together.x, exact), 1e-7);
}

TEST_P(Answers, ASoundSystemVouchesForNoLaterOne) {
  const Equations<> sound = Equations<>(kGridPoints).addGrid(kSide, 0.3, 1);
  const std::vector<FieldRows> halves = {{0, kGridPoints / 2}, {kGridPoints / 2, kGridPoints / 2}};
  for (int system = 0; system < 4; ++system) {
    std::vector<double> units(kGridPoints, 1.0);
    std::fill(units.begin() + kGridPoints / 2, units.end(), system % 2 == 0 ? 1 : 1e-12);
    expectRight(sound.scaled(units), randomMatrix(kGridPoints, 1, system).scaledRows(units),
                halves);
    if (system < 2 && !GetParam().isBare) {
      EXPECT_EQ(program.isWeighted(), system == 1);
    }
  }
}

TEST_P(Answers, TheShorterColumnAloneHasPenaltyValues) {
  for (int system = 0; system < 2; ++system) {
    const Matrix<double> source = movingSource(kSide, 10 * system);
    const Matrix<double> b = beside(withWalls(times(1e14, source), 0), withWalls(source, 1e12));
    expectRight(penalized(1e12), beside(b, Matrix<double>(kGridPoints, 1)));
  }
}

TEST_P(Answers, AContactZoneThatMoves) {
  for (const int reach : {0, 5, 2, 3}) {
    Equations<> a = Equations<>(kGridPoints).addGrid(kSide, 0, 1, 0.05);
    Matrix<double> b = times(1e-3, movingSource(kSide, 30));
    for (int p = 0; p < kGridPoints; ++p) {
      if (p % kSide >= reach || p / kSide >= reach) continue;
      a.rows[p][p] += 1e9;
      b(p, 0) += 1e9 * 0.02;
    }
    expectRight(a, b, {{kGridPoints / 2, kGridPoints / 2}});
  }
}

TEST_P(Answers, SmallConductancesBetweenIdentityRows) { expectRight(held(1e-14), pulled(1e5)); }

// At 1e-8, rounding forbids the tolerance.
TEST_P(Answers, AStiffPlateBetweenIdentityRowsIsNotSingular) {
  constexpr int kPlate = 40;
  const Equations<> a = held(1e8, kPlate);
  const Matrix<double> b = pulled(1e-3, kPlate);
  const Matrix<double> exact = a.solve(b);
  Program<> loose(GetParam(), {{"Convergence Tolerance", "1e-5"}});
  EXPECT_TRUE(loose.solves(a, b, {}, 1e-5));
  EXPECT_LT(errorIn({0, a.size()}, loose.x, exact), 1e-9);
  EXPECT_EQ(program.solve(a, b), Reason::LossOfAccuracy) << program.report.message;
  EXPECT_LT(errorIn({0, a.size()}, program.x, exact), 1e-9);
}

TEST_P(Answers, ARoomAt300KelvinWarms) {
  const Equations<> a = Equations<>(kGridPoints).addGrid(kSide, 0, 2, 1, 0, 1, true);
  program.isPreconditioned = false;
  Matrix<double> start(kGridPoints, 1);
  std::fill_n(start.data(), kGridPoints, 300.0);
  Matrix<double> u = start;
  Matrix<double> rise(kGridPoints, 1);
  for (int step = 0; step < 100; ++step) {
    const Matrix<double> source = times(1e-5, movingSource(kSide, step));
    ASSERT_TRUE(program.solves(a, plus(u, source), u)) << step;
    EXPECT_LE(program.report.residuals[0], 1.000001e-8);
    u = program.x;
    rise = a.solve(plus(rise, source));
  }
  EXPECT_LT(errorIn(kAllPoints, u - start, rise), 1e-3);
}

// Without the vectors' entries, nothing tells unknowns of unlike sizes apart.
class AnswersOnHost : public Answers {};

INSTANTIATE_TEST_SUITE_P(, AnswersOnHost, testing::ValuesIn([] {
                           std::vector<Way> ways = allWays();
                           ways.resize(ways.size() - 2);
                           return ways;
                         }()),
                         testing::PrintToStringParamName());

TEST_P(AnswersOnHost, ASmallFieldBesideOneOfLikeRows) {
  constexpr int kFine = 40;
  constexpr int kHalf = kFine * kFine;
  const Equations<> a =
      Equations<>(2 * kHalf).addGrid(kFine, 0.3, 20, 1).addGrid(kFine, 0, 200, 1, kHalf);
  Matrix<double> last(2 * kHalf, 1);
  for (int step = 0; step < (GetParam().parameters.empty() ? 10 : 2); ++step) {
    const Matrix<double> b =
        plus(last, stacked(times(1e12, movingSource(kFine, step)), movingSource(kFine, step + 20)));
    ASSERT_TRUE(program.solves(a, b, last));
    const Matrix<double> exact = a.solve(b);
    for (const int first : {0, kHalf})
      EXPECT_LT(errorIn({first, kHalf}, program.x, exact, last), 1e-5) << step << ' ' << first;
    last = program.x;
  }
}

// The walls of both fields are identity rows of one size.
TEST_P(AnswersOnHost, BoundaryValuesInTwoUnits) {
  Equations<> a =
      Equations<>(2 * kGridPoints).addGrid(kSide, 0, 1, 0, 0, 2).addGrid(kSide, 0.4, 1, 0, 1, 2);
  Matrix<double> b(2 * kGridPoints, 1);
  for (int i = 0; i < 2 * kGridPoints; ++i) {
    if (i % 2 == 1) a.rows[i][i - 1] = -1e-18;
    if (!isOnWall(i / 2)) continue;
    a.rows[i] = {{i, 1.0}};
    b(i, 0) = i % 2 == 0 ? 1e19 : 1e3 * (1 + detail::uniform(0, i));
  }
  expectRight(a, b, {{0, kGridPoints, 2}, {1, kGridPoints, 2}});
}

TEST_P(AnswersOnHost, AFieldWhoseSourceEndsBecomesZero) {
  const Equations<> a = Equations<>(2 * kGridPoints)
                            .addGrid(kSide, 0, 1, 0.1)
                            .addGrid(kSide, 0, 1e-9, 1e-10, kGridPoints);
  const std::vector<FieldRows> fields = {kAllPoints, {kGridPoints, kGridPoints}};
  for (int step = 0; step < 3; ++step)
    expectRight(a, stacked(movingSource(kSide, step), times(1e-20, movingSource(kSide, 9 * step))),
                fields);
  const double before = normOf(program.x.rowRange(kGridPoints, kGridPoints));
  expectRight(a, movingSource(kSide, 3).withRows(2 * kGridPoints));
  EXPECT_LT(normOf(program.x.rowRange(kGridPoints, kGridPoints)), 1e-5 * before);
}

TEST_P(AnswersOnHost, WithoutAPreconditioner) {
  program.isPreconditioned = false;
  expectRight(penalized(1e30), withWalls(movingSource(kSide, 0), 1e30));
  expectRight(held(1e-14), pulled(1e5));
}

// Three fields that act on each other, with rows and unknowns in units of their own.
template <class S>
void expectAsAccurateInAnyUnits(const Way& way, std::uint64_t seed) {
  constexpr int kGrid = 10;
  constexpr int kFields = 3;
  constexpr int kRows = kFields * kGrid * kGrid;
  std::uint64_t drawn = 0;
  const auto draw = [&] { return detail::uniform(seed, drawn++); };
  Equations<S> a(kRows);
  std::vector<double> left(kRows);
  std::vector<double> right(kRows);
  for (int f = 0; f < kFields; ++f) {
    const double wind = 0.6 * draw();
    const double shift = 0.4 + draw();
    a.addGrid(kGrid, wind, 1, detail::fromParts<S>(shift, draw()), f, kFields);
    for (int g = 0; g < kFields; ++g) {
      const double coupling = g != f && draw() < 0.6 ? 0.4 * draw() - 0.2 : 0;
      for (int i = f; i < kRows && coupling != 0; i += kFields) a.rows[i][i - f + g] = coupling;
    }
    for (std::vector<double>* units : {&left, &right}) {
      const double unit = std::pow(10.0, 30 * draw() - 15);
      for (int i = f; i < kRows; i += kFields) (*units)[i] = unit;
    }
  }
  const int columns = 1 + static_cast<int>(seed % 2);
  Program<S> plain(way);
  Program<S> scaled(way);
  Matrix<S> b = randomMatrix<S>(kRows, columns, seed);
  Matrix<S> guess(kRows, columns);
  for (int system = 0; system < 3; ++system) {
    b += times(0.1, randomMatrix<S>(kRows, columns, 100 * seed + system));
    for (int i = 0; i < kRows; ++i) a.rows[i][i] *= 1 + 0.01 * draw();
    ASSERT_TRUE(plain.solves(a, b, guess));
    const Reason reason = scaled.solve(a.scaled(left, right), b.scaledRows(left),
                                       guess.scaledRows(detail::reciprocals(right)));
    EXPECT_EQ(reason, Reason::Converged) << scaled.report.message;
    const Matrix<S> exact = a.solve(b);
    for (int f = 0; f < kFields; ++f) {
      const FieldRows field{f, kRows / kFields, kFields};
      EXPECT_LT(errorIn(field, scaled.x.scaledRows(right), exact, guess),
                100 * std::max(errorIn(field, plain.x, exact, guess), 1e-9))
          << "system " << system << ", field " << f;
    }
    if (seed % 3 == 0) guess = exact;
  }
}

TEST_P(AnswersOnHost, EachFieldIsAsAccurateInAnyUnits) {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    SCOPED_TRACE(seed);
    seed % 5 < 4 ? expectAsAccurateInAnyUnits<double>(GetParam(), seed)
                 : expectAsAccurateInAnyUnits<std::complex<double>>(GetParam(), seed);
  }
}

}  // namespace
}  // namespace bgcrodr::test
