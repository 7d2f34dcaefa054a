// Smoothers and the V-cycle against their definitions, in plain loops on dense matrices.
#include "bgcrodr/operators/Multigrid.hpp"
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
    halo = detail::Halo(world(), firstRow(n, world().rank() + 1) - firstRow(n, world().rank()),
                        owners);
  }

  Matrix<S> whole;
  Diagonals<S> rows;
  detail::Halo halo;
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
  for (int sweep = 0; sweep < spec.sweeps; ++sweep) {
    if (spec.method == Method::Chebyshev) {
      const double cosine = std::cos(M_PI * (sweep + 0.5) / spec.sweeps);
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
  return specs;
}

template <class S>
class Smoothers : public testing::Test {
 protected:
  static constexpr int kRows = 150;
  using Short = std::conditional_t<detail::kIsComplex<S>, std::complex<float>, float>;

  template <class Stored>
  static void expectSame(const detail::Multigrid<S, Stored>& ours, const Matrix<S>& b,
                         const Matrix<S>& x) {
    using detail::kernels::InstructionSet;
    const InstructionSet best = detail::kernels::instructionSet();
    for (const InstructionSet set :
         {InstructionSet::Baseline, std::min(best, InstructionSet::Avx2), best}) {
      detail::kernels::limitInstructionSet(set);
      Matrix<S> found = ownRows(b);
      detail::BlockPipeline<S>().apply({&ours}, found.view(), found.view());
      EXPECT_LE(normOf(found - ownRows(x)), 50 * detail::kEpsilon<Stored> * normOf(x));
    }
  }

  static int checkVCycles(const Spread<S>& a);

  const Spread<S> a{sparseMatrix<S>(kRows)};
};
TYPED_TEST_SUITE(Smoothers, AllScalars, );

TYPED_TEST(Smoothers, AreOperatorsInTheirOwnRight) {
  using S = TypeParam;
  const auto check = [&](const Spread<S>& a, const SmootherSpec& spec, int columns) {
    detail::LevelSource<S> level;
    level.rows = a.rows.view().rows;
    level.before = {a.rows.view(), &a.halo, spec};
    detail::Multigrid<S> ours;
    ours.resize(1);
    ours.assign(0, level);
    const Matrix<S> b = randomMatrix<S>(this->kRows, columns, 1);
    this->expectSame(ours, b, plainSmooth(a.whole, spec, b, times(0, b)));
  };
  // One real column takes this one in strips.
  const Spread<S> grid(sparseMatrix<S>(this->kRows, {-18, -1, 1, 18}));
  int columns = 0;
  for (const SmootherSpec& spec : allSpecs()) {
    check(this->a, spec, 1 + columns++ % 5);
    if (!detail::kIsComplex<S>) check(grid, spec, 1);
  }
}

// With each pair of smoothers, or one alone, and with both kinds of restriction. Returns how many
// of the cycles were renumbered.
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
    detail::LevelSource<S> level{a.rows.view().rows,
                                 r.rows.view().rows,
                                 {},
                                 {},
                                 i % 2 == 0 && i < specs.size(),
                                 {},
                                 {{p.rows.view(), &p.halo}},
                                 {}};
    if (i % 3 > 0) level.restriction = {r.rows.view(), &r.halo};
    if (i != specs.size()) level.before = {a.rows.view(), &a.halo, specs[i % specs.size()]};
    if (!level.smoothsTwice && i <= specs.size())
      level.after = {a.rows.view(), &a.halo, specs[(i + 2) % specs.size()]};

    const Matrix<S> b = randomMatrix<S>(rows, 1 + static_cast<int>(i % 2 == 0 ? 0 : i % 5), 1);
    Matrix<S> x = times(0, b);
    if (level.before) x = plainSmooth(a.whole, level.before->spec, b, x);
    x += p.whole * times(0.5, r.whole * (b - a.whole * x));
    if (const auto& after = level.smoothsTwice ? level.before : level.after)
      x = plainSmooth(a.whole, after->spec, b, x);

    const auto check = [&](auto ours) {
      ours.resize(1, [](View<S> v) { detail::copy<S>(times(0.5, Matrix<S>(v)).view(), v); });
      if (i % 4 < 2) ours.dropRowsFrom(0);
      ours.assign(0, level);
      expectSame(ours, b, x);
      detail::LevelSource<S> again = level;
      if (again.before) again.before->hasOldPattern = again.before->keepsDiagonal = true;
      ours.assign(0, again);
      expectSame(ours, b, x);
      expectSame(ours, beside(b, b), beside(x, x));
      renumbered += ours.isRenumbered() ? 1 : 0;
    };
    check(detail::Multigrid<S>());
    check(detail::Multigrid<S, Short>());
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

TEST(SmootherOnThreads, GivesTheBitsOfOneThread) {
  const Convection grid(200, 0.1);
  if (world().size() > 1) GTEST_SKIP() << "threads are within a rank";
  const std::vector<int> columns(grid.columns.begin(), grid.columns.end());
  std::vector<detail::Owner> owners(40000);
  for (int j = 0; j < 40000; ++j) owners[j] = {0, j};
  const detail::Halo halo(world(), 40000, owners);
  for (const Method method : {Method::Symmetric, Method::Backward, Method::Jacobi}) {
    detail::LevelSource<double> level;
    level.rows = 40000;
    level.before = {
        {40000, grid.starts.data(), columns.data(), grid.values.data()}, &halo, {method, 2}};
    detail::Multigrid<double> ours;
    ours.resize(1);
    ours.assign(0, level);
    std::vector<Matrix<double>> results(2, randomMatrix(40000, 3, 1));
    for (const int count : {1, 2}) {
      const detail::Threads threads(count);
      detail::BlockPipeline<double>().apply({&ours}, results[count - 1].view(),
                                            results[count - 1].view());
    }
    EXPECT_EQ(normOf(results[0] - results[1]), 0);
  }
}

}  // namespace
}  // namespace bgcrodr::test
