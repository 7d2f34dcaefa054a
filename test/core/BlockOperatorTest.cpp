// The sparse kernels against plain loops, in every scalar and instruction set.
#include "bgcrodr/basis/SplitComplex.hpp"
#include "bgcrodr/kernels/Strips.hpp"
#include "bgcrodr/kernels/Sums.hpp"
#include "bgcrodr/operators/BlockIlu.hpp"
#include "bgcrodr/operators/BlockMatrix.hpp"
#include "bgcrodr/operators/BlockPipeline.hpp"
#include "bgcrodr/operators/OperatorCopy.hpp"
#include "bgcrodr/support/Dispatch.hpp"
#include "core/Diagonals.hpp"

namespace bgcrodr::test {
namespace {

constexpr int kSparseRows = 531;

template <class S>
class BlockOperators : public testing::Test {
 protected:
  static int firstOf(int rank) { return kSparseRows * rank / world().size(); }

  BlockOperators() {
    std::vector<detail::Owner> owners;
    for (int rank = 0; rank < world().size(); ++rank) {
      for (int i = firstOf(rank); i < firstOf(rank + 1); ++i)
        owners.push_back({rank, i - firstOf(rank)});
    }
    halo = std::make_shared<detail::Halo>(world(), rows, owners);
  }

  // On whole scalars, and on split columns in single precision.
  static void expectResult(const typename detail::BlockOperator<S>::Parts& operators,
                           const Matrix<S>& x, const Matrix<S>& expected) {
    for (detail::BlockOperator<S>* op : operators) op->prepare(detail::Plan::ofWidth(x.cols()));
    const typename detail::BlockPipeline<S>::Chain chain(operators.begin(), operators.end());
    using detail::kernels::InstructionSet;
    for (const auto set :
         {InstructionSet::Baseline, InstructionSet::Avx2, InstructionSet::Avx512}) {
      detail::kernels::limitInstructionSet(set);
      Matrix<S> y = x;
      detail::BlockPipeline<S>().apply(chain, y.view(), y.view());
      EXPECT_LE(normOf(y - expected), 100 * detail::kEpsilon<S> * normOf(expected)) << x.cols();
      Matrix<float> split(x.rows(), detail::kParts<S> * x.cols());
      detail::splitColumns(x.view(), split.view());
      detail::BlockPipeline<S>().applySplit(chain, split.view(), split.view());
      detail::joinColumns(split.view(), y.view());
      EXPECT_LE(normOf(y - expected), 1e-5 * normOf(expected)) << x.cols();
    }
  }

  void checkMatrix(const Diagonals<S>& a) {
    const Diagonals<S> mine = a.rowRange(first, rows);
    matrix.template assign<S>({mine.view(), halo, watch.follow(mine.view())});
    EXPECT_EQ(watch.follow(mine.view()), detail::Change::Nothing);
    for (const int width : {1, 2, 3, 5, 11}) {
      const Matrix<S> x = randomMatrix<S>(kSparseRows, width, 1);
      expectResult({&matrix, &matrix}, x.rowRange(first, rows),
                   (a * (a * x)).rowRange(first, rows));
    }
  }

  const int first = firstOf(world().rank());
  const int rows = firstOf(world().rank() + 1) - first;
  detail::SharedHalo halo;
  detail::SparseWatch watch;
  detail::BlockMatrix<S> matrix;
};

TYPED_TEST_SUITE(BlockOperators, AllScalars, );

TYPED_TEST(BlockOperators, MatrixAcrossRanks) {
  this->checkMatrix({kSparseRows, {-400, -3, -1, 0, 1, 250}});
  for (const int band : {2, 63, 64, 65}) this->checkMatrix({kSparseRows, {-band, 0, 2 * band / 3}});
}

TYPED_TEST(BlockOperators, RowsThatShareTheirColumns) {
  for (const int node : {2, 3}) {
    this->checkMatrix({kSparseRows, {-70, -1, 0, 1, 2, 9}, node});
    this->checkMatrix({kSparseRows, {1}, node});  // Some of these rows are empty.
  }
}

TYPED_TEST(BlockOperators, IluUndoesItsFactors) {
  using S = TypeParam;
  const Diagonals<S> lower(kSparseRows, {-300, -2, -1});
  const Diagonals<S> upper(kSparseRows, {1, 5});
  const std::vector<S> d(kSparseRows, detail::fromParts<S>(0.25, 0.5));
  detail::BlockIlu<S> ilu;
  EXPECT_THROW(ilu.assign(upper.view(), d.data(), lower.view()), std::domain_error);
  EXPECT_TRUE(ilu.assign(lower.view(), d.data(), upper.view()));
  EXPECT_FALSE(ilu.assign(lower.view(), d.data(), upper.view()));
  for (const int width : {1, 2, 3, 7, 9}) {
    const Matrix<S> x = randomMatrix<S>(kSparseRows, width, 1);
    Matrix<S> b = upper * x;
    b += x;
    for (int e = 0; e < kSparseRows * width; ++e) b.data()[e] /= d[0];
    b += lower * b;
    this->expectResult({&ilu}, b, x);
  }
}

// Several windows, and changes of values that take entries out of the plan and put them back. A
// real column takes the diagonals in strips, and in node blocks or slices where rows share their
// columns.
TYPED_TEST(BlockOperators, OneColumnFollowsNewValues) {
  using S = TypeParam;
  constexpr int kLong = 2500;
  const std::vector<S> d(kLong, S(1));
  const Matrix<S> x = randomMatrix<S>(kLong, 1, 1);
  detail::LocalWatch watch;
  detail::BlockMatrix<S> matrix;
  detail::BlockIlu<S> ilu;
  for (const int node : {1, 5}) {
    Diagonals<S> lower(kLong, {-1100, -40, -39, -1}, node);
    Diagonals<S> upper(
        kLong, {node, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51, 52, 53, 54, 1100}, node);
    for (S& value : upper.values) value /= detail::fromReal<S>(node);
    for (int system = 0; system < 3; ++system) {
      for (std::size_t e = 0; e < lower.values.size(); ++e)
        lower.values[e] = detail::fromReal<S>(0.1 * ((e + system) % 3));
      matrix.assign(watch.follow(system == 2 ? upper.view() : lower.view(), kLong));
      this->expectResult({&matrix}, x, (system == 2 ? upper : lower) * x);
      ilu.assign(lower.view(), d.data(), upper.view());
      Matrix<S> b = upper * x;
      b += x;
      this->expectResult({&ilu}, b += lower * b, x);
    }
  }
}

TEST(Strips, AreForGridsAndShareConstantCoefficients) {
  constexpr int kLong = 5003;
  detail::kernels::Strips<double> strips;
  const auto suits = [&](const Diagonals<double>& a) {
    return strips.assign(detail::kernels::RowSource<double>{kLong, a.starts.data(),
                                                            a.columns.data(), a.values.data()});
  };
  EXPECT_FALSE(suits({kLong, {-70, -1, 0, 1, 70}, 5}));
  EXPECT_TRUE(strips.values.empty());

  Diagonals<double> grid;
  for (int i = 0; i < kLong; ++i) {
    for (const int j : {i - 70, i - 1, i, i + 1, i + 70}) {
      if (j < 0 || j >= kLong || (std::abs(i - j) == 1 && i / 70 != j / 70)) continue;
      grid.columns.push_back(j);
      grid.values.push_back(i == j ? 4 : -1 - i / 2500);
    }
    grid.starts.push_back(static_cast<std::int64_t>(grid.columns.size()));
  }
  ASSERT_TRUE(suits(grid));
  EXPECT_LT(strips.diagonals[strips.starts.back() - 1].packet, strips.starts.back() / 4);

  // What lies beyond the vector must not be read, even for a zero.
  Matrix<double> padded(kLong + 200, 1);
  std::fill_n(padded.data(), padded.rows(), NAN);
  const Matrix<double> x = randomMatrix<double>(kLong, 1, 1);
  Matrix<double> y = padded.rowRange(0, kLong);
  padded.setBlock(100, 0, x);
  detail::kernels::passRows(strips, {y.data(), {}, padded.data() + 100, 1}, {0, kLong});
  EXPECT_LE(normOf(y - grid * x), 1e-15 * normOf(y));
}

template <class S>
detail::Recipe<S> recipeFor(std::function<void(detail::Description<S>&)> describe,
                            detail::ColumnOperator<S> original) {
  detail::Recipe<S> recipe{std::move(describe)};
  recipe.original = std::move(original);
  recipe.rows = recipe.domainRows = kSparseRows;
  return recipe;
}

// A copy that was right before it changed is built afresh, and tried once more.
TYPED_TEST(BlockOperators, CopyStandsInOnlyWhileItAgreesOnAllRanks) {
  using S = TypeParam;
  const Diagonals<S> a(kSparseRows, {-1, 0, 2});
  detail::OperatorCopy<S> cache;
  int checks = 0;
  const auto refresh = [&](bool changed, float error) {
    const auto describe = [&](detail::Description<S>& copy) {
      copy.matrix({a.view(), detail::localHalo(kSparseRows),
                   changed && world().rank() == 0 ? detail::Change::All : detail::Change::Nothing});
    };
    const auto original = [&](View<S> v) {
      ++checks;
      detail::copy<S>((a * Matrix<S>(v)).view(), v);
      if (world().rank() == world().size() - 1) v(7, 0) += error;
    };
    return cache.refresh(world(), recipeFor<S>(describe, original), {});
  };
  EXPECT_NE(refresh(false, 0).op, nullptr);
  EXPECT_NE(refresh(false, 0).op, nullptr);
  EXPECT_EQ(checks, 1);
  EXPECT_THAT(refresh(true, 0.01F).whyNot, HasSubstr("another result"));
  EXPECT_EQ(refresh(false, 0).op, nullptr);
  EXPECT_EQ(checks, 3);
  EXPECT_EQ(refresh(true, NAN).op, nullptr);
}

TEST(OperatorCopy, ForgetsAllOnEveryRankAfterOneHasRefused) {
  const Diagonals<double> a(kSparseRows, {-1, 0, 2});
  detail::OperatorCopy<double> cache;
  std::vector<int> earlier;
  const auto refresh = [&](bool fails) {
    const auto describe = [&](detail::Description<double>& copy) {
      earlier.push_back(copy.memory<int>()++);
      copy.product(2);
      if (fails && world().rank() == 0) copy.refuse("it is out of reach");
      for (detail::Description<double>* part : {&copy.part(0), &copy.part(1)})
        part->matrix(part->memory<detail::LocalWatch>().follow(a.view(), kSparseRows));
    };
    const auto original = [&](View<double> v) {
      detail::copy<double>((a * (a * Matrix<double>(v))).view(), v);
    };
    return cache.refresh(world(), recipeFor<double>(describe, original), {});
  };
  EXPECT_NE(refresh(false).op, nullptr);
  EXPECT_THAT(refresh(true).whyNot, HasSubstr("out of reach"));
  EXPECT_NE(refresh(false).op, nullptr);
  EXPECT_THAT(earlier, testing::ElementsAre(0, 1, 0));
}

TEST(BlockMatrix, BuildsInPrepareAloneAndReportsItsBytes) {
  const Diagonals<double> a(kSparseRows, {-70, -1, 0, 1, 2, 9}, 3);
  detail::BlockMatrix<double> matrix;
  matrix.assign<double>({a.view(), detail::localHalo(kSparseRows)});
  const double rows = matrix.bytes();
  EXPECT_GE(rows, 12 * a.view().entries());
  detail::Plan plan;
  matrix.prepare(plan);
  const double both = matrix.bytes();
  EXPECT_GT(both, rows + 8 * a.view().entries());
  plan.dropsRows = true;
  matrix.prepare(plan);
  Matrix<double> x = randomMatrix(kSparseRows, 2, 1);
  detail::BlockPipeline<double> pipeline;
  EXPECT_THAT(errorOf([&] { pipeline.apply({&matrix}, x.view(), x.view()); }),
              HasSubstr("not prepared"));
  EXPECT_EQ(matrix.bytes(), both - rows);
}

TEST(Sums, GiveTheSquaresOfTheirResults) {
  using S = std::complex<double>;
  for (const int rows : {0, 5, 16401}) {
    const Matrix<S> a = randomMatrix<S>(rows, 2, 1);
    const Matrix<S> b = randomMatrix<S>(rows, 2, 2);
    Matrix<S> found = a;
    const std::vector<double> squares =
        detail::kernels::sumWithSquares<S>(-1, std::as_const(found).view(), b.view(), found.view());
    EXPECT_EQ(normOf(found - (b - a)), 0);
    EXPECT_NEAR(std::sqrt(squares[1]), detail::columnNorms(b - a)[1], 1e-10);
    EXPECT_NEAR(std::sqrt(detail::kernels::sumWithSquares<S>(2, a.view(), {}, {})[0]),
                2 * detail::columnNorms(a)[0], 1e-10);
  }
}

}  // namespace
}  // namespace bgcrodr::test
