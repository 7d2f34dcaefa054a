// The layouts for one column against the rows that they are made from, and ILU(k) against its
// definition.
#include <numeric>

#include "bgcrodr/operators/BlockMatrix.hpp"
#include "bgcrodr/operators/Ilu.hpp"
#include "bgcrodr/operators/Rounding.hpp"
#include "bgcrodr/support/Dispatch.hpp"
#include "core/Diagonals.hpp"

namespace bgcrodr::test {
namespace {

using detail::kernels::InstructionSet;

// Nodes with scattered neighbours, as on a mesh. With `hasWalls`, some rows keep their diagonal
// alone.
template <class S>
Diagonals<S> meshMatrix(int nodes, int size, bool hasWalls, int ghosts = 0) {
  Diagonals<S> a;
  for (int i = 0; i < nodes * size; ++i) {
    const int node = i / size;
    for (int j = 0; j < nodes * size + ghosts; ++j) {
      const int other = j / size;
      const bool isNear = other == node || detail::uniform(std::min(node, other),
                                                           std::max(node, other)) < 8.0 / nodes;
      if (!isNear || (hasWalls && i % 37 == 5 && j != i)) continue;
      a.columns.push_back(j);
      a.values.push_back(
          detail::fromParts<S>(j == i ? 3 : (detail::uniform(i, j) - 0.5) / size, 0.1 / size));
    }
    a.starts.push_back(static_cast<std::int64_t>(a.columns.size()));
  }
  return a;
}

// Each unknown of a node meets only the same unknown of the others, but for one entry in `odd`.
template <class S>
Diagonals<S> withoutCoupling(const Diagonals<S>& full, int size, int odd = -1) {
  Diagonals<S> a;
  for (int i = 0; i < full.view().rows; ++i) {
    for (std::int64_t e = full.starts[i]; e < full.starts[i + 1]; ++e) {
      if ((full.columns[e] - i) % size != 0 && !(i == odd && full.columns[e] == i + 1)) continue;
      a.columns.push_back(full.columns[e]);
      a.values.push_back(full.values[e]);
    }
    a.starts.push_back(static_cast<std::int64_t>(a.columns.size()));
  }
  return a;
}

template <class S>
Diagonals<S> gridMatrix(int width, int height) {
  Diagonals<S> a;
  for (int i = 0; i < width * height; ++i) {
    for (const int j : {i - width, i - 1, i, i + 1, i + width}) {
      if (j < 0 || j >= width * height) continue;
      a.columns.push_back(j);
      a.values.push_back(static_cast<S>(j == i ? 4 : -detail::uniform(i, j)));
    }
    a.starts.push_back(static_cast<std::int64_t>(a.columns.size()));
  }
  return a;
}

template <class T>
std::array<detail::PassMatrix<T>, 2> trianglesOf(const Diagonals<T>& a) {
  std::array<detail::PassMatrix<T>, 2> triangles;
  detail::PassMatrix<T>::template split<T>(
      a.view(), *detail::localHalo(a.view().rows), [](int /*row*/) { return T(0.3); }, triangles[0],
      triangles[1], false);
  return triangles;
}

template <class Check>
void onEachInstructionSet(Check check) {
  for (const auto set : {InstructionSet::Baseline, InstructionSet::Avx2, InstructionSet::Avx512}) {
    detail::kernels::limitInstructionSet(set);
    check();
  }
}

template <class T>
class OneColumn : public testing::Test {
 protected:
  using Layout = typename detail::OneColumn<T>::Layout;
  static constexpr int kNodes = 601;

  // With all terms, weights and outer factors, and y as one of the terms.
  static Matrix<T> resultOf(const detail::PassMatrix<T>& t, bool solves, int columns) {
    const Matrix<T> inputs = randomMatrix<T>(columns, 4, 1);
    Matrix<T> y = randomMatrix<T>(columns, 1, 2);
    const auto input = [&](int j) { return inputs.view().column(j); };
    const std::array<detail::kernels::Term<T>, 3> terms{
        {{input(0), 2, input(1)}, {y.data(), -1}, {input(2), 0.5}}};
    solves ? t.solve({y.data(), terms}, {}) : t.pass({y.data(), terms, input(3), 3, input(1)}, {});
    return y;
  }

  static void expectSameAsRows(detail::PassMatrix<T>& t, Layout layout, int columns) {
    const bool isTriangle = t.stored().side != 0;
    const Matrix<T> passed = resultOf(t, false, columns);
    const Matrix<T> solved = isTriangle ? resultOf(t, true, columns) : passed;
    t.prepare({});
    EXPECT_EQ(t.layout(), layout);
    onEachInstructionSet([&] {
      const detail::Threads threads(2);
      EXPECT_LE(normOf(resultOf(t, false, columns) - passed),
                10 * detail::kEpsilon<T> * normOf(passed));
      EXPECT_LE(normOf(resultOf(t, isTriangle, columns) - solved),
                10 * detail::kEpsilon<T> * normOf(solved));
    });
    expectRowsToComeBack(t, columns);
  }

  // Calls check(rows, isWhole) for the matrix and its triangles, and again after a refill.
  template <class Check>
  static void forWholeAndTriangles(Diagonals<T> a, int columns, Check check) {
    const detail::Halo halo(detail::Communicator(), columns, detail::localOwners(columns));
    std::array<detail::PassMatrix<T>, 3> all;
    for (const bool hasOldPattern : {false, true}) {
      all[0].template assign<T>(a.view(), halo, {}, hasOldPattern);
      detail::PassMatrix<T>::template split<T>(
          a.view(), halo, [](int /*row*/) { return T(0.3); }, all[1], all[2], hasOldPattern);
      for (detail::PassMatrix<T>& t : all) check(t, &t == all.data());
      for (T& value : a.values) value *= T(-0.9);
    }
  }

  // A copy, so that each one drops its rows for the first time. Two lanes need them.
  static void expectRowsToComeBack(detail::PassMatrix<T> t, int columns) {
    const Matrix<T> x = randomMatrix<T>(2 * columns, 1, 3);
    const auto product = [&] {
      Matrix<T> y(2 * columns, 1);
      t.pass({y.data(), {}, x.data(), 1}, {2});
      return y;
    };
    const Matrix<T> expected = product();
    const double entries = t.entries();
    detail::Plan plan;
    plan.dropsRows = true;
    t.prepare(plan);
    EXPECT_THROW(t.stored(), std::logic_error);
    t.prepare(detail::Plan::ofWidth(2));
    EXPECT_EQ(t.entries(), entries);
    EXPECT_LE(normOf(product() - expected), 10 * detail::kEpsilon<T> * normOf(expected));
  }
};
using RealScalars = testing::Types<float, double>;
TYPED_TEST_SUITE(OneColumn, RealScalars, );

// The last columns stand for those of other ranks, and are no whole number of nodes.
TYPED_TEST(OneColumn, SlicesAndNodesOfEverySizeGiveWhatRowsGive) {
  using T = TypeParam;
  for (int size = 1; size <= detail::kernels::kLargestNode; ++size) {
    SCOPED_TRACE(size);
    const int nodes = size > 2 ? 101 : this->kNodes;
    const int ghosts = size % 2 == 0 ? 2 * size + 1 : 0;
    const int columns = nodes * size + ghosts;
    const Diagonals<T> a = meshMatrix<T>(nodes, size, size % 3 == 0, ghosts);
    this->forWholeAndTriangles(a, columns, [&](detail::PassMatrix<T>& t, bool isWhole) {
      if (size == 2 && !isWhole) return;
      this->expectSameAsRows(t, size > 1 ? TestFixture::Layout::Nodes : TestFixture::Layout::Slices,
                             columns);
    });
  }
}

// The last two nodes stand for those of other ranks. Such nodes of eight unknowns are strips.
TYPED_TEST(OneColumn, DiagonalBlocksGiveWhatRowsGive) {
  using T = TypeParam;
  for (int size = 3; size < detail::kernels::kLargestNode; ++size) {
    SCOPED_TRACE(size);
    const int columns = 103 * size;
    const Diagonals<T> a = withoutCoupling(meshMatrix<T>(101, size, size % 2 == 0, 2 * size), size);
    this->forWholeAndTriangles(a, columns, [&](detail::PassMatrix<T>& t, bool /*isWhole*/) {
      this->expectSameAsRows(t, TestFixture::Layout::Nodes, columns);
      EXPECT_EQ(t.oneColumn().nodes().blockEntries(), size);
    });
  }
}

TYPED_TEST(OneColumn, OneEntryOffTheDiagonalOrHalfANodeRulesOutDiagonalBlocks) {
  using T = TypeParam;
  for (const auto& [odd, ghosts] : {std::pair(0, 0), {-1, 4}}) {
    const int columns = 3 * this->kNodes + ghosts;
    const Diagonals<T> a = withoutCoupling(meshMatrix<T>(this->kNodes, 3, false, ghosts), 3, odd);
    const detail::Halo halo(detail::Communicator(), columns, detail::localOwners(columns));
    detail::PassMatrix<T> t;
    t.template assign<T>(a.view(), halo);
    this->expectSameAsRows(t, TestFixture::Layout::Slices, columns);
  }
}

// Rows of unlike lengths whose columns are near, so that a level has about ten rows.
TYPED_TEST(OneColumn, ScheduledSlicesGiveWhatRowsGiveWithLittlePadding) {
  using T = TypeParam;
  constexpr int kRows = 3001;
  Diagonals<T> a;
  for (int i = 0; i < kRows; ++i) {
    for (int j = std::max(i - 300, 0); j < std::min(i + 300, kRows); ++j) {
      if (detail::uniform(i, j) >= (i % 3 == 0 ? 0.06 : 0.02)) continue;
      a.columns.push_back(j);
      a.values.push_back(static_cast<T>((detail::uniform(j, i) - 0.5) / 2));
    }
    a.starts.push_back(static_cast<std::int64_t>(a.columns.size()));
  }
  for (detail::PassMatrix<T>& t : trianglesOf(a)) {
    detail::kernels::Slices<T> slices;
    ASSERT_TRUE(slices.plan(detail::kernels::rowSource(t.stored(), kRows)));
    EXPECT_LT(slices.offsets.size(), 1.4 * t.stored().values.size());
    this->expectSameAsRows(t, TestFixture::Layout::Slices, kRows);
  }
}

// Each row refers to three or four rows of the layer before it, and of the one after it.
TYPED_TEST(OneColumn, SlicesOfSuccessiveRowsGiveWhatRowsGive) {
  using T = TypeParam;
  constexpr int kLayer = 43;
  constexpr int kRows = 70 * kLayer;
  Diagonals<T> a;
  for (int i = 0; i < kRows; ++i) {
    for (const int layer : {i / kLayer - 1, i / kLayer + 1}) {
      for (int k = i % 5 == 0 ? 1 : 0; k < 4 && layer >= 0 && layer * kLayer < kRows; ++k) {
        a.columns.push_back(layer * kLayer + 11 * k + static_cast<int>(detail::hash(i, k) % 10));
        a.values.push_back(static_cast<T>(detail::uniform(i, k) - 0.5));
      }
    }
    a.starts.push_back(static_cast<std::int64_t>(a.columns.size()));
  }
  for (detail::PassMatrix<T>& t : trianglesOf(a)) {
    detail::kernels::Slices<T> slices;
    EXPECT_TRUE(slices.plan(detail::kernels::rowSource(t.stored(), kRows)) && slices.hasRuns);
    this->expectSameAsRows(t, TestFixture::Layout::Slices, kRows);
  }
}

TYPED_TEST(OneColumn, StripsGiveWhatRowsGive) {
  using T = TypeParam;
  const Diagonals<T> a = gridMatrix<T>(37, 9);
  const int rows = a.view().rows;
  const detail::Halo halo(detail::Communicator(), rows, detail::localOwners(rows));
  std::array<detail::PassMatrix<T>, 3> all;
  all[0].template assign<T>(a.view(), halo);
  detail::PassMatrix<T>::template split<T>(
      a.view(), halo, [](int /*row*/) { return T(0.3); }, all[1], all[2], false);
  for (detail::PassMatrix<T>& t : all) this->expectSameAsRows(t, TestFixture::Layout::Strips, rows);
}

// One row in a hundred refers to a column that is too far away for an offset of 16 bits.
TYPED_TEST(OneColumn, SlicesWithNearAndFarColumnsGiveWhatRowsGive) {
  using T = TypeParam;
  constexpr int kRows = 2003;
  constexpr int kColumns = 70000;
  Diagonals<T> a;
  for (int i = 0; i < kRows; ++i) {
    for (int k = 0; k < 5; ++k) {
      const int j = i + 13 * k + static_cast<int>(detail::hash(i, k) % 12);
      a.columns.push_back(k < 4 ? j : j + (i % 100 == 7 ? 66000 : 60000));
      a.values.push_back(static_cast<T>(detail::uniform(i, k) - 0.5));
    }
    a.starts.push_back(static_cast<std::int64_t>(a.columns.size()));
  }
  const detail::Halo halo(detail::Communicator(), kColumns, detail::localOwners(kColumns));
  detail::PassMatrix<T> t;
  t.template assign<T>(a.view(), halo);
  detail::kernels::Slices<T> slices;
  ASSERT_TRUE(slices.plan(detail::kernels::rowSource(t.stored(), kColumns)));
  const auto wide = std::count(slices.bases.begin(), slices.bases.end(), slices.kWide);
  EXPECT_TRUE(wide > 0 && wide <= kRows / 100) << wide;
  this->expectSameAsRows(t, TestFixture::Layout::Slices, kColumns);
}

// After a system that one column alone has read, the next values go to its layout alone.
TYPED_TEST(OneColumn, AMatrixInAnyLayoutTakesNewValuesAndStillServesBlocks) {
  using T = TypeParam;
  for (Diagonals<T> a : {meshMatrix<T>(53, 5, false), meshMatrix<T>(53, 5, true),
                         meshMatrix<T>(301, 1, true), gridMatrix<T>(37, 9)}) {
    detail::BlockMatrix<T> copy;
    const detail::SharedHalo halo = detail::localHalo(a.view().rows);
    int system = 0;
    for (const int columns : {1, 1, 1, 3, 1, 1, 1, 1, 1, 2}) {
      for (T& value : a.values) value *= T(-0.9);
      copy.template assign<T>(
          {a.view(), halo, system++ % 6 != 0 ? detail::Change::Values : detail::Change::All});
      const Matrix<T> x = randomMatrix<T>(a.view().rows, columns, system);
      Matrix<T> y = x;
      detail::BlockPipeline<T>().prepareAndApply(copy, y.view(), y.view());
      EXPECT_LE(normOf(y - a * x), 10 * detail::kEpsilon<T> * normOf(y)) << system;
    }
    EXPECT_TRUE(std::equal(a.values.begin(), a.values.end(), copy.view().values));
  }
}

TYPED_TEST(OneColumn, AMatrixThatHasDroppedItsRowsTakesNewValues) {
  using T = TypeParam;
  Diagonals<T> a = meshMatrix<T>(301, 1, true);
  detail::BlockMatrix<T> copy;
  detail::LocalWatch watch;
  detail::Plan plan;
  plan.dropsRows = true;
  for (const int columns : {1, 1, 2, 1}) {
    a.values[77] += 1;
    copy.assign(watch.follow(a.view(), a.view().rows));
    copy.prepare(plan);
    for (const int width : {1, columns}) {
      const Matrix<T> x = randomMatrix<T>(a.view().rows, width, 1);
      Matrix<T> y = x;
      detail::BlockPipeline<T>().prepareAndApply(copy, y.view(), y.view());
      EXPECT_LE(normOf(y - a * x), 10 * detail::kEpsilon<T> * normOf(y));
      EXPECT_EQ(watch.follow(a.view(), a.view().rows).change, detail::Change::Nothing);
    }
  }
}

TEST(RoundedMatrix, FollowsNewValuesAndLeavesThoseThatFloatCannotHold) {
  for (const int size : {1, 5}) {
    Diagonals<double> a = meshMatrix<double>(600 / size, size, false);
    detail::BlockMatrix<double> copy;
    const detail::SharedHalo halo = detail::localHalo(a.view().rows);
    const Matrix<double> x = randomMatrix(a.view().rows, 1, size);
    const auto errorIn = [&](detail::BlockOperator<double>& op) {
      Matrix<double> y = x;
      detail::BlockPipeline<double>().prepareAndApply(op, y.view(), y.view());
      return normOf(y - a * x) / normOf(y);
    };
    copy.assign<double>({a.view(), halo});
    detail::RoundedEntries<double> rounded;
    rounded.hold({&copy});
    for (const double factor : {-0.9, 1.3, 1e50, 1e-100, 1e50}) {
      EXPECT_LT(errorIn(copy), 1e-15);
      for (double& value : a.values) value *= factor;
      copy.assign<double>({a.view(), halo, detail::Change::Values});
      const bool fits = std::abs(std::log10(normOf(a * x))) < 10;
      onEachInstructionSet([&] {
        const double error = errorIn(rounded);
        EXPECT_TRUE(fits ? error > 1e-9 && error < 1e-7 : error < 1e-15) << factor << ' ' << error;
      });
    }
  }
}

// Gaussian elimination on a dense matrix, with a level for each entry.
template <class S>
std::pair<Matrix<S>, Matrix<S>> plainIlu(Matrix<S> a, int level) {
  const int n = a.rows();
  Matrix<double> levels(n, n);
  for (int e = 0; e < n * n; ++e) levels.data()[e] = a.data()[e] != S(0) ? 0 : HUGE_VAL;
  Matrix<S> lower = Matrix<S>::identity(n);
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < i; ++k) {
      if (levels(i, k) > level) continue;
      lower(i, k) = a(i, k) / a(k, k);
      for (int j = k + 1; j < n; ++j) {
        if (levels(k, j) > level) continue;
        a(i, j) -= lower(i, k) * a(k, j);
        levels(i, j) = std::min(levels(i, j), levels(i, k) + levels(k, j) + 1);
      }
    }
    for (int j = 0; j < n; ++j) a(i, j) = j < i || levels(i, j) > level ? S(0) : a(i, j);
  }
  return {lower, a};
}

template <class S>
class IluWithFill : public testing::Test {
 protected:
  static void factor(detail::Ilu<S>& ilu, const Diagonals<S>& a) {
    std::vector<int> places(a.view().rows);
    std::iota(places.begin(), places.end(), 0);
    ilu.factor(detail::Communicator(), a.view(), places, [](int row) { return row; });
  }
};
TYPED_TEST_SUITE(IluWithFill, AllScalars, );

TYPED_TEST(IluWithFill, IsThatOfItsDefinitionOnPointsAndOnNodes) {
  using S = TypeParam;
  for (int size = 1; size <= detail::kernels::kLargestNode; ++size) {
    SCOPED_TRACE(size);
    const int nodes = 120 / size;
    const int level = size % 3;
    const bool hasWalls = size == 4;
    const Diagonals<S> a = meshMatrix<S>(size > 4 ? 23 : nodes, size, hasWalls);
    const int n = a.view().rows;
    const auto factors = plainIlu(a * Matrix<S>::identity(n), size == 1 ? 2 : level);
    const Matrix<S> x = randomMatrix<S>(n, 3, 1);
    const Matrix<S> b = factors.first * (factors.second * x);
    detail::Ilu<S> ilu(size == 1 ? 2 : level);
    onEachInstructionSet([&] {
      this->factor(ilu, a);
      EXPECT_EQ(ilu.nodeSize(), detail::kIsComplex<S> || hasWalls ? 1 : size);
      for (const int columns : {1, 3}) {
        Matrix<S> y = b.columnRange(0, columns);
        detail::BlockPipeline<S>().prepareAndApply(ilu, y.view(), y.view());
        EXPECT_LE(normOf(y - x.columnRange(0, columns)), 50 * detail::kEpsilon<S> * normOf(x));
      }
      if (!ilu.canRound()) return;
      detail::RoundedEntries<S> rounded;
      rounded.hold({&ilu});
      Matrix<S> y = b.columnRange(0, 1);
      detail::BlockPipeline<S>().prepareAndApply(rounded, y.view(), y.view());
      EXPECT_LE(normOf(y - x.columnRange(0, 1)), 50 * detail::kEpsilon<float> * normOf(x));
    });
    if constexpr (!detail::kIsComplex<S>) {
      Matrix<S> y = adjointTimes(factors.second, adjointTimes(factors.first, x));
      ilu.applyTransposed(y.view());
      EXPECT_LE(normOf(y - x), 50 * detail::kEpsilon<S> * normOf(x));
    }
  }
}

TYPED_TEST(IluWithFill, NamesAZeroPivotWithinANode) {
  Diagonals<TypeParam> a = meshMatrix<TypeParam>(20, 3, false);
  std::fill(a.values.begin() + a.starts[16], a.values.begin() + a.starts[17], TypeParam(0));
  detail::Ilu<TypeParam> ilu(1);
  EXPECT_THAT(errorOf([&] { this->factor(ilu, a); }), HasSubstr("global index 16"));
  EXPECT_EQ(ilu.firstBadPivot(), 16);
  EXPECT_THAT(errorOf([] { detail::Ilu<TypeParam>{-1}; }), HasSubstr("level of fill"));
}

}  // namespace
}  // namespace bgcrodr::test
