// Smoothers and the multigrid cycle against their definitions, in plain loops on dense matrices.
#include "bgcrodr/operators/Multigrid.hpp"
#include "bgcrodr/operators/Tree.hpp"
#include "bgcrodr/support/Dispatch.hpp"
#include "core/Convection.hpp"
#include "core/Diagonals.hpp"

namespace bgcrodr::test {
namespace {

using detail::SmootherSpec;
using Method = SmootherSpec::Method;

int firstRow(int rows, int rank) { return rows * rank / world().size(); }
int ownerOf(int rows, int row) {
  int rank = 0;
  while (firstRow(rows, rank + 1) <= row) ++rank;
  return rank;
}

template <class S>
Matrix<S> ownRows(const Matrix<S>& whole) {
  const int first = firstRow(whole.rows(), world().rank());
  return whole.rowRange(first, firstRow(whole.rows(), world().rank() + 1) - first);
}

// A dense matrix, and this rank's rows of it as a sparse one.
template <class S>
struct Spread {
  explicit Spread(const Matrix<S>& whole) : whole(whole) {
    const Matrix<S> own = ownRows(whole);
    for (int i = 0; i < own.rows(); ++i) {
      for (int j = 0; j < own.cols(); ++j) {
        if (own(i, j) == S(0)) continue;
        rows.columns.push_back(j);
        rows.values.push_back(own(i, j));
      }
      rows.starts.push_back(static_cast<std::int64_t>(rows.columns.size()));
    }
    const int n = whole.cols();
    std::vector<detail::Owner> owners(n);
    for (int j = 0; j < n; ++j) owners[j] = {ownerOf(n, j), j - firstRow(n, ownerOf(n, j))};
    halo = std::make_shared<detail::Halo>(
        world(), firstRow(n, world().rank() + 1) - firstRow(n, world().rank()), owners);
  }

  detail::Spread<S> source() const { return {rows.view(), halo}; }

  Matrix<S> whole;
  Diagonals<S> rows;
  detail::SharedHalo halo;
};

template <class S>
Matrix<S> sparseMatrix(int n, const std::vector<int>& offsets = {-40, -7, -1, 1, 2, 40}) {
  Matrix<S> a = Diagonals<S>(n, offsets) * Matrix<S>::identity(n);
  for (int i = 0; i < n; ++i) a(i, i) = detail::fromParts<S>(1 + detail::uniform(1, i), 0.3);
  return a;
}

// Other ranks' unknowns keep the values that they had before the sweep.
template <class S>
void plainSweep(const Matrix<S>& a, const SmootherSpec& spec, const Matrix<S>& b, Matrix<S>& x) {
  const int n = a.rows();
  const Matrix<S> old = x;
  const auto relax = [&](int i) {
    const int first = firstRow(n, ownerOf(n, i));
    const int end = firstRow(n, ownerOf(n, i) + 1);
    for (int c = 0; c < x.cols(); ++c) {
      S r = b(i, c);
      for (int j = 0; j < n; ++j)
        r -= a(i, j) * (spec.isGaussSeidel() && j >= first && j < end ? x(j, c) : old(j, c));
      x(i, c) += detail::fromReal<S>(spec.damping) * r / a(i, i);
    }
  };
  for (int i = 0; i < n && spec.method != Method::Backward; ++i) relax(i);
  if (spec.method != Method::Backward && spec.method != Method::Symmetric) return;
  for (int i = n; i-- > 0;) relax(i);
}

// Chebyshev's polynomial is a product of Jacobi steps, damped by the reciprocals of its roots.
template <class S>
Matrix<S> plainSmooth(const Matrix<S>& a, SmootherSpec spec, const Matrix<S>& b, Matrix<S> x) {
  for (int sweep = 0; sweep < spec.repeats * spec.sweeps; ++sweep) {
    if (spec.method == Method::ChebyshevOfFourthKind) {
      const double sine = std::sin(M_PI * (sweep % spec.sweeps + 1) / (2 * spec.sweeps + 1));
      spec.damping = 1 / (spec.greatest * sine * sine);
    }
    if (spec.method == Method::Chebyshev) {
      const double cosine = std::cos(M_PI * (sweep % spec.sweeps + 0.5) / spec.sweeps);
      spec.damping = 2 / (spec.greatest + spec.least + (spec.greatest - spec.least) * cosine);
    }
    plainSweep(a, spec, b, x);
  }
  return x;
}

std::vector<SmootherSpec> allSpecs() {
  std::vector<SmootherSpec> specs;
  for (const Method method :
       {Method::Jacobi, Method::Forward, Method::Backward, Method::Symmetric}) {
    specs.push_back({method, 1, 1});
    specs.push_back({method, 2, 0.8});
  }
  for (const int degree : {1, 2, 3}) specs.push_back({Method::Chebyshev, degree, 1, 0, 0.3, 2.1});
  specs.push_back({Method::Chebyshev, 2, 1, 0, 0.3, 2.1, 2});
  specs.push_back({Method::ChebyshevOfFourthKind, 3, 1, 0, 0, 2.1});
  return specs;
}

template <class S>
class Smoothers : public testing::Test {
 protected:
  static constexpr int kRows = 150;

  // With the precision and the plan of the survey.
  static void expectSame(detail::Tree<S>& tree, const detail::TreeSurvey<S>& survey,
                         const Matrix<S>& b, const Matrix<S>& x) {
    ASSERT_EQ(survey.findings.obstacle, "");
    detail::BlockOperator<S>& ours = *tree.link();
    detail::Plan plan = detail::Plan::ofWidth(b.cols());
    plan.dropsRows = survey.plan.dropsRows;
    ours.prepare(plan);
    const bool isFull = survey.plan.cycles == detail::CyclePrecision::Full;
    const double epsilon = isFull ? detail::kEpsilon<S> : detail::kEpsilon<float>;
    using detail::kernels::InstructionSet;
    const InstructionSet best = detail::kernels::instructionSet();
    for (const InstructionSet set :
         {InstructionSet::Baseline, std::min(best, InstructionSet::Avx2), best}) {
      detail::kernels::limitInstructionSet(set);
      Matrix<S> found = ownRows(b);
      detail::BlockPipeline<S>().apply({&ours}, found.view(), found.view());
      EXPECT_LE(normOf(found - ownRows(x)), 50 * epsilon * normOf(x));
    }
  }

  static int checkVCycles(const Spread<S>& a);

  const Spread<S> a{sparseMatrix<S>(kRows)};
};
TYPED_TEST_SUITE(Smoothers, AllScalars, );

TYPED_TEST(Smoothers, AreOperatorsInTheirOwnRight) {
  using S = TypeParam;
  const auto check = [&](const Spread<S>& a, const SmootherSpec& spec, int columns) {
    detail::TreeSurvey<S> survey;
    detail::Tree<S> ours(survey);
    ours.smoother({a.source(), spec});
    const Matrix<S> b = randomMatrix<S>(this->kRows, columns, 1);
    this->expectSame(ours, survey, b, plainSmooth(a.whole, spec, b, times(0, b)));
  };
  // One real column takes this one in strips.
  const Spread<S> grid(sparseMatrix<S>(this->kRows, {-18, -1, 1, 18}));
  int columns = 0;
  for (const SmootherSpec& spec : allSpecs()) {
    check(this->a, spec, 1 + columns++ % 5);
    if (!detail::kIsComplex<S>) check(grid, spec, 1);
  }
}

// With each pair of smoothers, or one alone, with both kinds of restriction, and once or twice.
// Returns how many of the cycles were renumbered.
template <class S>
int Smoothers<S>::checkVCycles(const Spread<S>& a) {
  constexpr int kCoarse = 31;
  const int rows = a.whole.rows();
  const Spread<S> p(sparseMatrix<S>(rows).columnRange(50, kCoarse));
  Matrix<S> transpose = p.whole.adjoint();
  for (int e = 0; e < kCoarse * rows; ++e)
    transpose.data()[e] = detail::conjugate(transpose.data()[e]);
  const Spread<S> r(transpose);
  const std::vector<SmootherSpec> specs = allSpecs();
  int renumbered = 0;
  for (std::size_t i = 0; i < specs.size() + 2; ++i) {
    detail::LevelSource<S> level{a.source(), p.source()};
    if (i % 3 > 0) level.restriction = r.source();
    level.hasBefore = i != specs.size();
    level.hasAfter = i <= specs.size();
    level.smoothsTwice = i % 2 == 0 && i < specs.size();
    level.smootherHasMatrix = i % 7 != 3;
    level.mayRenumber = true;
    level.cycles = i % 5 == 1 || i == specs.size() ? 2 : 1;
    const SmootherSpec& before = specs[i % specs.size()];
    const SmootherSpec& after = level.smoothsTwice ? before : specs[(i + 2) % specs.size()];

    const Matrix<S> b = randomMatrix<S>(rows, 1 + static_cast<int>(i % 2 == 0 ? 0 : i % 5), 1);
    Matrix<S> x = times(0, b);
    for (int cycle = 0; cycle < level.cycles; ++cycle) {
      if (level.hasBefore) x = plainSmooth(a.whole, before, b, x);
      x += p.whole * times(0.5, r.whole * (b - a.whole * x));
      if (level.hasAfter) x = plainSmooth(a.whole, after, b, x);
    }

    const auto describe = [&](detail::Description<S>& copy, detail::Change change) {
      level.matrix.change = level.prolongation.change = change;
      const bool isRecomputed = change == detail::Change::All;
      copy.level(level);
      if (level.hasBefore)
        copy.part(detail::SmootherBefore).smoother({level.matrix, before, isRecomputed});
      if (level.hasAfter && !level.smoothsTwice)
        copy.part(detail::SmootherAfter).smoother({level.matrix, after, isRecomputed});
      const auto halve = [](View<const S> in, View<S> out, bool /*fromZero*/) {
        detail::copy<S>(times(0.5, Matrix<S>(in)).view(), out);
      };
      copy.part(detail::CoarseLevel).foreign({halve, r.rows.view().rows, r.rows.view().rows});
    };
    using detail::CyclePrecision;
    for (const auto precision :
         {CyclePrecision::Full, CyclePrecision::RoundedEntries, CyclePrecision::Float}) {
      detail::TreeSurvey<S> survey{{1, true, false, precision, i % 4 < 2}};
      detail::Tree<S> ours(survey);
      describe(ours.hierarchy(), detail::Change::All);
      expectSame(ours, survey, b, x);
      describe(ours.hierarchy(), detail::Change::Values);
      expectSame(ours, survey, b, x);
      expectSame(ours, survey, beside(b, b), beside(x, x));
    }
    level.matrix.change = detail::Change::All;
    renumbered += detail::Multigrid<S>().renumber(level) ? 1 : 0;
  }
  return renumbered;
}

TYPED_TEST(Smoothers, MakeUpAVCycle) { EXPECT_EQ(this->checkVCycles(this->a), 0); }

// The pattern is not symmetric, so each triangle alone would allow an order that the other forbids.
TYPED_TEST(Smoothers, GiveTheSameVCycleWithAMeshRenumbered) {
  using S = TypeParam;
  if (detail::kIsComplex<S>) GTEST_SKIP() << "complex matrices have no slices";
  constexpr int kPoints = 601;
  Matrix<S> mesh = Matrix<S>::identity(kPoints);
  for (int i = 0; i < kPoints; ++i) {
    for (int neighbour = 0; neighbour < 3; ++neighbour)
      mesh(i, static_cast<int>(detail::hash(i, neighbour) % kPoints)) += detail::fromReal<S>(0.2);
  }
  EXPECT_GT(this->checkVCycles(Spread<S>(mesh)), 0);
}

// The subdomain of each rank is all rows of the last one, in reverse, and its solver doubles them.
TYPED_TEST(Smoothers, CanBeMadeOfAnyOperatorOnAnySubdomain) {
  using S = TypeParam;
  const int last = world().size() - 1;
  const int first = firstRow(this->kRows, last);
  std::vector<detail::Owner> owners = detail::localOwners(this->kRows - first, last);
  std::reverse(owners.begin(), owners.end());
  const int count = static_cast<int>(owners.size());
  detail::TreeSurvey<S> survey;
  detail::Tree<S> ours(survey);
  ours.richardson(this->a.source(), 2, 0.25);
  ours.part(0).subdomain(std::make_shared<detail::Halo>(world(), this->a.rows.view().rows, owners),
                         detail::Combine::Mean);
  const auto twice = [](View<const S> in, View<S> out, bool /*fromZero*/) {
    detail::copy<S>(times(2, Matrix<S>(in)).view(), out);
  };
  ours.part(0).part(0).foreign({twice, count, count});
  for (const int columns : {1, 5}) {
    const Matrix<S> b = randomMatrix<S>(this->kRows, columns, 1);
    Matrix<S> x = times(0, b);
    for (int sweep = 0; sweep < 2; ++sweep) {
      Matrix<S> correction = times(0, b);
      correction.setBlock(first, 0, times(0.5, (b - this->a.whole * x).rowRange(first, count)));
      x += correction;
    }
    this->expectSame(ours, survey, b, x);
  }
}

TEST(SmootherOnThreads, GivesTheBitsOfOneThread) {
  const Convection grid(200, 0.1);
  if (world().size() > 1) GTEST_SKIP() << "threads are within a rank";
  const std::vector<int> columns(grid.columns.begin(), grid.columns.end());
  const detail::Spread<double> a{{40000, grid.starts.data(), columns.data(), grid.values.data()},
                                 detail::localHalo(40000)};
  for (const Method method : {Method::Symmetric, Method::Backward, Method::Jacobi}) {
    detail::TreeSurvey<double> survey;
    detail::Tree<double> ours(survey);
    ours.smoother({a, {method, 2}});
    std::vector<Matrix<double>> results(2, randomMatrix(40000, 3, 1));
    for (const int count : {1, 2}) {
      const detail::Threads threads(count);
      detail::BlockPipeline<double>().prepareAndApply(*ours.link(), results[count - 1].view(),
                                                      results[count - 1].view());
    }
    EXPECT_EQ(normOf(results[0] - results[1]), 0);
  }
}

}  // namespace
}  // namespace bgcrodr::test
