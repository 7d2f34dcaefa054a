// These also run on ranks whose BLAS and SIMD kernels differ.
#include <dlfcn.h>
#ifdef _OPENMP
#include <omp.h>
#endif

#include "bgcrodr/dense/BlasThreads.hpp"
#include "bgcrodr/solver/BroadcastRanks.hpp"
#include "core/Convection.hpp"
#include "core/Modes.hpp"

namespace {
int splits = 0;
int frees = 0;
int reductions = 0;
bool solvesOtherwise = false;      // As a BLAS might that another has come to stand in for.
bool hidesInitialization = false;  // As under MPI Sessions.
}  // namespace

// MPI's profiling interface.
// NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
int MPI_Comm_split_type(MPI_Comm comm, int type, int key, MPI_Info info, MPI_Comm* part) {
  ++splits;
  return PMPI_Comm_split_type(comm, type, key, info, part);
}
int MPI_Initialized(int* isRunning) {
  const int status = PMPI_Initialized(isRunning);
  if (hidesInitialization) *isRunning = 0;
  return status;
}
int MPI_Comm_free(MPI_Comm* comm) {
  ++frees;
  return PMPI_Comm_free(comm);
}
int MPI_Allreduce(const void* from, void* to, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
  ++reductions;
  return PMPI_Allreduce(from, to, count, type, op, comm);
}

extern "C" void cblas_dtrsm(int layout, int side, int half, int form, int diagonal, int rows,
                            int cols, double alpha, const double* a, int strideOfA, double* b,
                            int strideOfB) {
  static auto* const real =
      reinterpret_cast<decltype(&cblas_dtrsm)>(dlsym(RTLD_NEXT, "cblas_dtrsm"));
  real(layout, side, half, form, diagonal, rows, cols, solvesOtherwise ? 1.1 * alpha : alpha, a,
       strideOfA, b, strideOfB);
}
// NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)

namespace bgcrodr::test {
namespace {

BGCRODR_IN_EVERY_MODE(Ranks);

template <class S>
void expectSameBitsOnAllRanks(Harness<S>& h, double tolerance) {
  h.set({{"Convergence Tolerance", detail::formatNumber(tolerance)}});
  for (int system = 0; system < 2; ++system) {
    h.a = generalMatrix<S>(80, system);
    EXPECT_TRUE(h.solves(randomMatrix<S>(80, 3, system), 1.1 * tolerance));
    for (const std::vector<double>& history : h.report().history) {
      EXPECT_EQ(world().max(history), history);
    }
  }
}

TEST_P(Ranks, AgreeInEveryScalar) {
  const auto check = [](auto scalar, double tolerance) {
    Harness<decltype(scalar)> harness;
    configure(harness);
    expectSameBitsOnAllRanks(harness, tolerance);
  };
  check(float{}, 1e-3);
  check(double{}, 1e-9);
  check(std::complex<float>{}, 1e-3);
  check(std::complex<double>{}, 1e-9);
}

TEST_P(Ranks, ThatDriftApartAreNoticedAndFollowOne) {
  if (world().size() == 1) GTEST_SKIP() << "one rank agrees with itself";
  EXPECT_TRUE(h.solves(b));
  EXPECT_THAT(h.report().choices, testing::Each(testing::Not(HasSubstr("follow rank 0"))));
  solvesOtherwise = world().rank() + 1 == world().size();
  for (const int seed : {4, 5, 6}) EXPECT_TRUE(h.solves(randomMatrix(kRows, 1, seed)));
  solvesOtherwise = false;
}

#ifdef _OPENMP
TEST(RanksAlike, KeepTheProgramsThreadCount) {
  const int before = omp_get_max_threads();
  omp_set_num_threads(3);
  {
    const detail::SerialBlas serial;
    EXPECT_EQ(detail::blasThreads(), 1);
  }
  EXPECT_EQ(omp_get_max_threads(), 3);
  omp_set_num_threads(before);
}
#endif

TEST(RanksAlike, OnlyThoseThatDifferFollowOne) {
  const std::string kernel = detail::blasKernel();
  const bool alike = world().all(world().broadcast(kernel) == kernel && kernel != "unknown");
  const int broadcastRanks = alike ? 1 : world().size();
  EXPECT_EQ(detail::BroadcastRanks(world()).comm().size(), broadcastRanks);
  EXPECT_EQ(detail::BroadcastRanks([](bool holds) { return !world().all(!holds); }).comm().size(),
            broadcastRanks);
}

TEST(RanksOfANode, AreFoundOncePerCommunicatorAndFreedWithIt) {
  if (world().size() == 1) GTEST_SKIP() << "one rank needs no split";
  const double sharers = world().sumOnNode(1);
  for (int round = 0; round < 2; ++round) {
    MPI_Comm handle = MPI_COMM_NULL;
    MPI_Comm_dup(MPI_COMM_WORLD, &handle);
    splits = frees = 0;
    EXPECT_EQ(detail::Communicator(handle).sumOnNode(1), sharers);
    EXPECT_EQ(detail::Communicator(handle).gatherOnNode({7}),
              std::vector<std::uint64_t>(static_cast<std::size_t>(sharers), 7));
    MPI_Comm_free(&handle);
    EXPECT_EQ(splits, 1);
    EXPECT_EQ(frees, 2);
  }
}

// On many ranks a short solve is bound by latency, that of its set-up too.
TEST(RanksInASolve, AgreeOnAnOperatorInTwoReductions) {
  if (world().size() == 1) GTEST_SKIP() << "one rank makes no reduction";
  const auto ofSetUp = [](bool isPreconditioned) {
    Harness<double> h;
    h.a = generalMatrix(40);
    if (isPreconditioned) h.right = [](const Matrix<double>& x) { return x; };
    EXPECT_EQ(h.solve(Matrix<double>(40, 1)), Reason::Converged);
    h.pose(Matrix<double>(40, 1));
    reductions = 0;
    EXPECT_EQ(h.manager.solve(), Belos::Converged);
    return reductions;
  };
  EXPECT_EQ(ofSetUp(true) - ofSetUp(false), 2);
}

TEST(RanksInASolve, SendNothingThatTheApplicationCanReceive) {
  const Convection grid(12, 0.2);
  const TemporaryFolder folder;
  std::vector<char> inbox(1 << 16);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(inbox.data(), static_cast<int>(inbox.size()), MPI_BYTE, MPI_ANY_SOURCE, MPI_ANY_TAG,
            MPI_COMM_WORLD, &request);
  Harness<double>::Manager manager;
  const Convection::MV x(grid.layout, 1);
  EXPECT_EQ(solveWith(manager, grid.matrix(), nullptr, x, grid.random(1, 1)), Reason::Converged);
  EXPECT_LE(grid.residual(*manager.getProblem().getLHS(), grid.random(1, 1)), 1.01e-8);
  manager.saveRecycleSpace(folder / "space");
  MPI_Cancel(&request);
  MPI_Status status{};
  MPI_Wait(&request, &status);
  int wasCancelled = 0;
  MPI_Test_cancelled(&status, &wasCancelled);
  EXPECT_TRUE(wasCancelled);
}

TEST(RanksOfASession, AreRefusedAndNotTakenForOne) {
  MPI_Comm handle = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &handle);
  hidesInitialization = true;
  const std::string error = errorOf([&] { return detail::Communicator(handle).size(); });
  hidesInitialization = false;
  MPI_Comm_free(&handle);
  EXPECT_THAT(error, HasSubstr("MPI Sessions"));
}

TEST(RanksInASolve, AllSeeAnExceptionThatAnOperatorThrowsOnOne) {
  Harness<double> h;
  h.a = generalMatrix(40);
  h.right = [&](const Matrix<double>& x) {  // The harness has communicated by now.
    if (world().rank() == 0) throw std::runtime_error("no such width");
    return x;
  };
  h.pose(randomMatrix(40, 3, 1));
  EXPECT_THAT(errorOf([&] { h.manager.solve(); }),
              HasSubstr(world().rank() == 0 ? "no such width" : "on another rank"));
  h.right = nullptr;
  EXPECT_TRUE(h.solves(randomMatrix(40, 3, 1)));
}

}  // namespace
}  // namespace bgcrodr::test
