#include "core/Diagonals.hpp"

namespace bgcrodr::test {
namespace {

template <class S>
class HostSparse : public testing::Test {
 protected:
  static constexpr int kRows = 90;

  HostSparse() {
    h.reversesRows = true;
    h.a = Diagonals<S>(kRows, {-11, -10, -1, 1, 2, 10}) * Matrix<S>::identity(kRows);
    h.a += times(2, Matrix<S>::identity(kRows));
  }

  HostMatrix<S> sparse() const {
    std::vector<std::int64_t> starts = {0};
    std::vector<std::int64_t> columns;
    std::vector<S> values;
    const RowLayout layout = h.scatter(h.a).layout();
    layout.forEachRow([&](int /*local*/, std::int64_t row) {
      for (int j = 0; j < kRows; ++j) {
        if (h.a(static_cast<int>(row), j) == S(0)) continue;
        columns.push_back(j);
        values.push_back(h.a(static_cast<int>(row), j));
      }
      starts.push_back(static_cast<std::int64_t>(columns.size()));
    });
    return {layout, starts, columns, values};
  }

  Matrix<S> apply(const HostOperator<S>& op, const Matrix<S>& x) const {
    HostMultiVector<S> y = h.scatter(x);
    op.apply(h.scatter(x), y);
    return Harness<S>::gather(y);
  }

  // The defining property: L U equals A on the pattern of each rank's block.
  void expectIluOfA(const HostIlu<S>& ilu) const {
    const detail::Svd<S> svd(apply(ilu, Matrix<S>::identity(kRows)));
    const Matrix<S> product =
        svd.right.scaledColumns(detail::reciprocals(svd.values)) * svd.left.adjoint();
    const RowLayout layout = h.scatter(h.a).layout();
    layout.forEachRow([&](int, std::int64_t i) {
      layout.forEachRow([&](int, std::int64_t j) {
        if (h.a(i, j) == S(0)) return;
        EXPECT_LT(std::abs(product(i, j) - h.a(i, j)), 1000 * detail::kEpsilon<S>);
      });
    });
  }

  Harness<S> h;
};

TYPED_TEST_SUITE(HostSparse, AllScalars, );

TYPED_TEST(HostSparse, IluFollowsNewValuesAndANewPattern) {
  HostIlu<TypeParam> ilu(this->sparse());
  this->expectIluOfA(ilu);
  this->h.a(40, 40) *= 3;
  ilu.compute(this->sparse());
  this->expectIluOfA(ilu);
  this->h.a(5, 8) = this->h.a(8, 5) = 0.5;
  ilu.compute(this->sparse());
  this->expectIluOfA(ilu);
}

// With all rows in each subdomain and all fill, it is the inverse.
TYPED_TEST(HostSparse, IluWithOverlapReachesOtherRanksRows) {
  const Matrix<TypeParam> x = randomMatrix<TypeParam>(this->kRows, 2, 1);
  HostIlu<TypeParam> ilu(this->kRows, this->kRows);
  for (int system = 0; system < 2; ++system) {
    this->h.a(40, 40) *= 3;
    ilu.compute(this->sparse());
    EXPECT_LT(normOf(this->apply(ilu, this->h.a * x) - x),
              20 * detail::kEpsilon<TypeParam> * normOf(x));
  }
}

TYPED_TEST(HostSparse, BothRunOnBlockKernels) {
  Harness<TypeParam>& h = this->h;
  const auto a = Teuchos::rcp(new HostMatrix<TypeParam>(this->sparse()));
  h.set({{"Convergence Tolerance", "1e-5"}});
  h.pose(randomMatrix<TypeParam>(this->kRows, 3, 1));
  h.problem->setOperator(a);
  h.problem->setRightPrec(Teuchos::rcp(new HostIlu<TypeParam>(*a)));
  h.problem->setProblem();
  EXPECT_EQ(h.manager.solve(), Belos::Converged);
  EXPECT_LE(detail::largest(h.relativeResiduals()), 1.1e-5);
  EXPECT_TRUE(h.report().operators.at(0).blockKernels && h.report().operators.at(1).blockKernels);
}

TYPED_TEST(HostSparse, ErrorsAreNamedOnAllRanks) {
  for (int j = 0; j < this->kRows; ++j) this->h.a(17, j) = 0;
  EXPECT_THAT(errorOf([&] { HostIlu<TypeParam>{this->sparse()}; }), HasSubstr("global index 17;"));
  RowLayout layout(MPI_COMM_WORLD);
  layout.append(world().rank());
  const std::int64_t column = world().rank() == 0 ? 99 : 0;
  EXPECT_THAT(errorOf([&] {
                HostMatrix<TypeParam>(layout, {0, 1}, {column}, {1});
              }),
              HasSubstr("column 99"));
  EXPECT_THAT(errorOf([&] {
                HostMatrix<TypeParam>(layout, {0, 2}, {0}, {1});
              }),
              HasSubstr("starts"));
}

}  // namespace
}  // namespace bgcrodr::test
