// We ask no more of the user's vectors and operators than stock Block GMRES does.
#include "core/BareVectors.hpp"

namespace bgcrodr::test {
namespace {

using H = Harness<double>;
constexpr int kEntries = 100;

class OnBareVectors : public testing::Test {
 protected:
  using MV = Belos::MultiVec<double>;
  using OP = Belos::Operator<double>;
  using Manager = BlockGCRODRSolMgr<double, MV, OP>;

  // Returns the largest recomputed residual over its right-hand side.
  double solve(Manager& manager, const Matrix<double>& b, const Matrix<double>& x0 = {}) {
    h.pose(b, x0);
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(
        Teuchos::rcp(new BareOperator(h.problem->getOperator())),
        Teuchos::rcp(new BareVectors(*h.problem->getLHS())),
        Teuchos::rcp(new BareVectors(*h.problem->getRHS()))));
    problem->setRightPrec(Teuchos::rcp(
        new BareOperator(h.wrap([](const Matrix<double>& v) { return times(2, v); }))));
    problem->setProblem();
    manager.setProblem(problem);
    manager.solve();
    return detail::largest(h.relativeResiduals());
  }

  H h;
};

TEST_F(OnBareVectors, SolvesAndRecycles) {
  for (const char* flexible : {"false", "true"}) {
    Manager manager(Teuchos::null, toList({{"Flexible Gmres", flexible}}));
    h.a = generalMatrix(kEntries);
    EXPECT_LE(solve(manager, beside(randomMatrix(kEntries, 1, 1), Matrix<double>(kEntries, 1))),
              1e-8);
    EXPECT_FALSE(manager.getRecycleSpace().is_null());
    const int cold = manager.getNumIters();
    EXPECT_LE(solve(manager, times(1e-170, randomMatrix(kEntries, 2, 2))), 1e-8);
    EXPECT_GT(manager.getReport().inheritedVectors, 0);
    EXPECT_LT(manager.getNumIters(), cold);
    h.a = times(50, generalMatrix(kEntries, 2));
    EXPECT_LE(solve(manager, randomMatrix(kEntries, 2, 3)), 1e-8);
  }
}

TEST_F(OnBareVectors, ANamedSequenceOutlivesTheirCommunicator) {
  h.a = generalMatrix(kEntries);
  for (int system = 1; system < 4; ++system) {
    MPI_Comm last = h.comm;
    MPI_Comm_dup(MPI_COMM_WORLD, &h.comm);
    if (system > 1) MPI_Comm_free(&last);
    Manager manager(Teuchos::null, toList({{"Sequence Name", "bare"}}));
    EXPECT_LE(solve(manager, randomMatrix(kEntries, 2, system)), 1e-8);
    EXPECT_EQ(manager.getReport().inheritedVectors > 0, system > 1);
  }
  MPI_Comm_free(&h.comm);
  releaseSequence("bare");
}

TEST_F(OnBareVectors, OnlyACheckpointReadsThoseOfADevice) {
  using Access = HostAccess<double, MV>;
  const detail::Substitute<bool> device(Access::isOnDevice, true);
  Manager manager;
  h.a = generalMatrix(kEntries);
  EXPECT_LE(solve(manager, randomMatrix(kEntries, 2, 1)), 1e-8);
  EXPECT_LE(solve(manager, times(1 + 1e-6, randomMatrix(kEntries, 2, 1)), h.x()), 1e-8);
  EXPECT_EQ(Access::visits, 0);
  const TemporaryFolder folder;
  manager.saveRecycleSpace(folder / "space");
  EXPECT_GT(Access::visits, 0);
}

struct DeviceSpace {};
template <class Executes, class Stores>
struct Node {
  struct execution_space {  // NOLINT(readability-identifier-naming)
    using memory_space = Executes;
  };
  using memory_space = Stores;
};

TEST(Device, UnifiedMemoryIsNotTheHost) {
  EXPECT_TRUE((detail::kRunsOnHost<Node<Kokkos::HostSpace, Kokkos::HostSpace>>));
  EXPECT_FALSE((detail::kRunsOnHost<Node<DeviceSpace, DeviceSpace>>));
  EXPECT_FALSE((detail::kRunsOnHost<Node<DeviceSpace, Kokkos::HostSpace>>));
}

TEST_F(OnBareVectors, ANonFiniteValueDoesNotOutliveItsSolve) {
  Manager manager;
  h.a = generalMatrix(kEntries);
  const double entry = std::exchange(h.a(3, 2), NAN);
  solve(manager, randomMatrix(kEntries, 2, 1));
  EXPECT_EQ(manager.getReport().reason, Reason::NonFinite);
  h.a(3, 2) = entry;
  EXPECT_LE(solve(manager, randomMatrix(kEntries, 2, 1)), 1e-8);
}

// The second column converges early, so the block narrows.
Matrix<double> narrowing(int columns, int seed) {
  Matrix<double> b = randomMatrix(kEntries, columns, seed);
  b.setBlock(0, 1, times(3, b.columnRange(0, 1)));
  return b;
}

TEST(OperatorOfOneWidth, GetsThatWidth) {
  for (const int width : {1, 4, 11}) {
    H h;
    h.a = generalMatrix(kEntries);
    h.right = [width](const Matrix<double>& v) {
      if (v.cols() != width) throw std::invalid_argument("wrong width");
      return v;
    };
    for (int system = 1; system < 4; ++system) {
      h.a(0, 0) *= 1.01;
      EXPECT_TRUE(h.solves(narrowing(std::max(width, 3), system))) << width;
    }
  }
}

TEST(OperatorOfOneWidth, OtherExceptionsComeThrough) {
  for (const bool isLasting : {false, true}) {
    H h;
    h.a = generalMatrix(kEntries);
    h.right = [isLasting, calls = 0](const Matrix<double>& v) mutable {
      if (calls++ == 0 || isLasting) throw std::runtime_error("failure " + std::to_string(calls));
      return v;
    };
    EXPECT_EQ(errorOf([&] { h.solve(narrowing(4, 1)); }), "failure 1");
  }
}

// A + shift I, with a shift for each right-hand side.
struct ShiftedProblem : H::Problem {
  ShiftedProblem(const H::Problem& problem, std::vector<double> shifts)
      : H::Problem(problem), shifts(std::move(shifts)) {}

  void applyOp(const H::MV& x, H::MV& y) const override {
    const std::vector<int>& columns = getLSIndex();
    ASSERT_EQ(x.cols(), columns.size());
    H::Problem::applyOp(x, y);
    for (int j = 0; j < x.cols(); ++j) {
      for (int i = 0; i < x.rows(); ++i) y(i, j) += shifts[columns[j]] * x(i, j);
    }
  }
  void apply(const H::MV& x, H::MV& y) const override { applyOp(x, y); }

  std::vector<double> shifts;
};

TEST(ProblemSubclass, MayGiveEachColumnItsOwnOperator) {
  H h;
  h.a = generalMatrix(kEntries);
  for (const std::vector<double>& shifts :
       {std::vector{0.0, 0.0, 1e-3}, std::vector{0.5, 0.5, 0.5}, std::vector{0.0, 2.0, 0.1}}) {
    const Matrix<double> b = narrowing(3, 1);
    h.pose(b);
    h.manager.setProblem(Teuchos::rcp(new ShiftedProblem(*h.problem, shifts)));
    EXPECT_EQ(h.run(), Reason::Converged);
    EXPECT_EQ(h.report().blockSize, shifts[0] == shifts[2] ? 3 : 1);
    EXPECT_LE(normOf(h.residual() - h.x().scaledColumns(shifts)), 1e-8 * normOf(b));
  }
}

}  // namespace
}  // namespace bgcrodr::test
