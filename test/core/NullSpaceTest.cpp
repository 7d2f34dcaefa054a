// Singular systems whose preconditioner magnifies the null space, and inverse iteration.
#include "core/Harness.hpp"

namespace bgcrodr::test {
namespace {

// Diffusion along two rods with insulated ends, so that each has a constant as its null vector.
Matrix<double> rods(int length, double where) {
  Matrix<double> a(2 * length, 2 * length);
  for (int i = 0; i + 1 < 2 * length; ++i) {
    const double k = i + 1 == length                                       ? 0
                     : std::abs(1.0 * (i % length) / length - where) < 0.2 ? 1
                                                                           : 1e-3;
    for (const auto& [row, other] : {std::pair(i, i + 1), std::pair(i + 1, i)}) {
      a(row, row) += k;
      a(row, other) -= k;
    }
  }
  return a;
}

// A damped Jacobi step, and then a coarse solve on pairs of points that inverts its zero
// eigenvalues as rounding has left them.
Harness<double>::Map twoGrid(const Matrix<double>& a) {
  const int n = a.rows();
  Matrix<double> p(n, n / 2);
  std::vector<double> weights(n);
  for (int i = 0; i < n; ++i) {
    p(i, i / 2) = 1;
    weights[i] = 0.6 / a(i, i);
  }
  detail::HermitianEigen<double> coarse(adjointTimes(p, a * p));
  for (double& value : coarse.values) value = std::abs(value) < 1e-13 ? 1e20 : 1 / value;
  const Matrix<double> modes = p * coarse.vectors;
  return [=](const Matrix<double>& v) {
    Matrix<double> x = v.scaledRows(weights);
    return x += modes * adjointTimes(modes, v - a * x).scaledRows(coarse.values);
  };
}

TEST(MagnifiedNullSpace, IsSolvedOnEitherSideAndRemovedOnTheRight) {
  constexpr int kLength = 40;
  for (const bool isLeft : {false, true}) {
    Harness<double> h;
    Matrix<double> x;
    int removals = 0;
    for (int system = 0; system < 10; ++system) {
      h.a = rods(kLength, 0.4 + 0.02 * system);
      (isLeft ? h.left : h.right) = twoGrid(h.a);
      ASSERT_EQ(h.solve(h.a * randomMatrix(2 * kLength, 1, system), x), Reason::Converged)
          << system << h.report().message;
      EXPECT_LE(h.relativeResiduals()[0], 1.02e-8);
      removals +=
          testing::Value(h.report().choices, testing::Contains(HasSubstr("null vectors removed")))
              ? 1
              : 0;
      x = h.x();
    }
    EXPECT_TRUE(isLeft || removals > 0);
  }
}

TEST(MagnifiedNullSpace, IsNotSoughtAgainWhileTheMatrixStays) {
  constexpr int kLength = 40;
  Harness<double> h;
  const auto solvesWithRemoval = [&](int system) {
    const Matrix<double> b = h.a * randomMatrix(2 * kLength, 1, system);
    EXPECT_EQ(h.solve(b), Reason::Converged);
    EXPECT_LE(h.relativeResiduals()[0], 1.02e-8);
    return testing::Value(h.report().choices, testing::Contains(HasSubstr("null vectors removed")));
  };
  for (int system = 0; system < 10; ++system) {
    h.a = rods(kLength, 0.4 + 0.02 * system);
    h.right = twoGrid(h.a);
    if (solvesWithRemoval(system)) break;
  }
  h.set({{"Operator Unchanged", "true"}, {"Solution History", "0"}, {"Num Recycled Blocks", "0"}});
  for (int system = 10; system < 13; ++system) {
    EXPECT_TRUE(solvesWithRemoval(system));
    EXPECT_EQ(h.report().operatorApplies, h.report().iterations + 1);
  }

  // The removal makes even an operator on block kernels vary, so X must be made of what it gave.
  h.pose(h.a * randomMatrix(2 * kLength, 1, 13));
  const RowLayout& layout = h.problem->getRHS()->layout();
  std::vector<std::int64_t> starts = {0};
  std::vector<std::int64_t> columns;
  std::vector<double> weights;
  layout.forEachRow([&](int i, std::int64_t row) {
    starts.push_back(i + 1);
    columns.push_back(row);
    weights.push_back(1 / h.a(static_cast<int>(row), static_cast<int>(row)));
  });
  h.problem->setRightPrec(Teuchos::rcp(new HostMatrix<double>(layout, starts, columns, weights)));
  EXPECT_EQ(h.manager.solve(), Belos::Converged);
  EXPECT_LE(h.relativeResiduals()[0], 1.02e-8);
  EXPECT_TRUE(h.report().operators[0].blockKernels);
  EXPECT_EQ(h.report().preconditionerApplies, h.report().iterations);
}

TEST(InverseIteration, GivesTheNullVectorOrClaimsNone) {
  constexpr int kOrder = 30;
  const Matrix<double> q = orthonormalBasis(randomMatrix(kOrder, kOrder, 1));
  std::vector<double> values(kOrder);
  for (int i = 0; i < kOrder; ++i) values[i] = i + 1e-15;
  const Matrix<double> inverse = q.scaledColumns(detail::reciprocals(values)) * q.adjoint();
  Harness<double> h({{"Follow Null Vectors", "true"}, {"Convergence Tolerance", "1e-5"}});
  h.a = q.scaledColumns(values) * q.adjoint();
  h.right = [&](const Matrix<double>& v) { return inverse * v; };
  EXPECT_EQ(h.solve(randomMatrix(kOrder, 1, 2)), Reason::Stagnation);
  EXPECT_THAT(h.report().message, HasSubstr("null vector"));
  EXPECT_LT(normOf(h.a * h.x()), 1e-7 * normOf(h.x()));

  h.manager.reset(Belos::RecycleSubspace);
  h.a = generalMatrix(kOrder);
  h.right = [](Matrix<double> v) {
    for (int j = 0; j < v.cols(); ++j) v(3, j) = 0;
    return v;
  };
  EXPECT_NE(h.solve(randomMatrix(kOrder, 1, 2)), Reason::Converged);
  EXPECT_THAT(h.report().message,
              testing::AllOf(testing::Not(HasSubstr("null vector")), HasSubstr("preconditioner")));
}

}  // namespace
}  // namespace bgcrodr::test
