#include "bgcrodr/support/Threads.hpp"

#include <thread>

#include "bgcrodr/operators/Wavefront.hpp"
#include "core/Harness.hpp"

#if defined(__linux__) && defined(_OPENMP)
#include <dlfcn.h>
#include <omp.h>
#include <sched.h>

namespace {
bool mocksCores = false;
}

// As under OMP_PLACES=cores, on cores that have two hardware threads each.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int sched_getaffinity(pid_t process, std::size_t size, cpu_set_t* set) noexcept {
  if (!mocksCores) {
    using Real = int(pid_t, std::size_t, cpu_set_t*);
    return reinterpret_cast<Real*>(dlsym(RTLD_NEXT, "sched_getaffinity"))(process, size, set);
  }
  CPU_ZERO_S(size, set);
  for (const int sibling : {0, 1}) CPU_SET_S(2 * omp_get_thread_num() + sibling, size, set);
  return 0;
}

TEST(BoundThreads, GetAsManyProcessorsAsAskedFor) {
  mocksCores = true;
  const int threads = bgcrodr::detail::availableThreads(bgcrodr::detail::Communicator(), 6);
  mocksCores = false;
  EXPECT_EQ(threads, 6);
}
#endif

namespace bgcrodr::test {
namespace {

constexpr int kLine = 260;
constexpr int kLines = 60;  // Per rank.
constexpr int kPoints = kLine * kLines;

// Nine points on a grid of each rank's own.
struct Grid {
  Grid() {
    const std::int64_t first = std::int64_t{kPoints} * world().rank();
    layout.append(first, kPoints);
    for (int i = 0; i < kPoints; ++i) {
      for (int e = 0; e < 9; ++e) {
        const int x = i % kLine + e % 3 - 1;
        const int y = i / kLine + e / 3 - 1;
        if (x < 0 || x >= kLine || y < 0 || y >= kLines) continue;
        columns.push_back(first + y * kLine + x);
        values.push_back(e == 4 ? 9 : -detail::uniform(e, i));
      }
      starts.push_back(static_cast<std::int64_t>(columns.size()));
    }
  }

  RowLayout layout{MPI_COMM_WORLD};
  std::vector<std::int64_t> starts = {0};
  std::vector<std::int64_t> columns;
  std::vector<double> values;
};

class Threaded : public testing::Test {
 protected:
  using MV = HostMultiVector<double>;

  MV random(int width) const {
    MV vectors(grid.layout, width);
    std::copy_n(randomMatrix(kPoints, width, 1).data(), kPoints * width, vectors.column(0));
    return vectors;
  }
  static std::vector<double> entries(const MV& v) {
    return {v.column(0), v.column(0) + kPoints * v.cols()};
  }

  const Grid grid;
  const HostMatrix<double> a{grid.layout, grid.starts, grid.columns, grid.values};
  const HostIlu<double> ilu{a};
};

TEST_F(Threaded, SparseKernelsGiveTheBitsOfOneThread) {
  for (const HostOperator<double>* op : std::vector<const HostOperator<double>*>{&a, &ilu}) {
    MV alone = random(5);
    op->apply(random(5), alone);
    for (const int count : {2, 3}) {
      const detail::Threads threads(count);
      MV together = random(5);
      op->apply(together, together);
      EXPECT_EQ(entries(together), entries(alone));
    }
  }
}

TEST_F(Threaded, SolvesRepeatAndNeverOversubscribe) {
  const auto solve = [&](const char* basis) {
    const auto x = Teuchos::rcp(new MV(grid.layout, 3));
    const auto problem = Teuchos::rcp(
        new Harness<double>::Problem(Teuchos::rcpFromRef(a), x, Teuchos::rcp(new MV(random(3)))));
    problem->setProblem();
    Harness<double>::Manager manager(problem, toList({{"Threads", "1000"}, {"Basis Type", basis}}));
    EXPECT_EQ(manager.solve(), Belos::Converged);
    EXPECT_LE(world().sum(manager.getReport().threads),
              std::max<int>(world().size(), std::thread::hardware_concurrency()));
    const std::vector<double> b = entries(random(3));
    double worst = 0;
    for (int i = 0; i < kPoints; ++i) {
      double sum = -b[i];
      for (auto e = grid.starts[i]; e < grid.starts[i + 1]; ++e)
        sum += grid.values[e] * (*x)(grid.columns[e] % kPoints, 0);
      worst = std::max(worst, std::abs(sum));
    }
    EXPECT_LT(worst, 1e-6);
    return entries(*x);
  };
  for (const char* basis : {"Fused", "Sketched"}) EXPECT_EQ(solve(basis), solve(basis));
}

TEST(Wavefront, PaysOnAGridAndNotOnOneChain) {
  std::vector<std::int64_t> starts = {0};
  std::vector<int> above;
  std::vector<char> isLinked;
  for (int i = 0; i < kPoints; ++i) {
    if (i >= kLine) above.push_back(i - kLine);
    starts.push_back(static_cast<std::int64_t>(above.size()));
    isLinked.push_back(static_cast<char>(i % kLine > 0));
  }
  EXPECT_TRUE(
      detail::Wavefront(starts, above, isLinked, detail::kernels::Sweep::Forward, 2).pays());
  std::fill(isLinked.begin() + 1, isLinked.end(), 1);
  EXPECT_FALSE(
      detail::Wavefront(starts, above, isLinked, detail::kernels::Sweep::Forward, 2).pays());
}

}  // namespace
}  // namespace bgcrodr::test
