// These also run on ranks whose BLAS and SIMD kernels differ.
#include "bgcrodr/dense/BlasThreads.hpp"
#include "bgcrodr/solver/BroadcastRanks.hpp"
#include "core/Modes.hpp"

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

TEST(RanksAlike, OnlyThoseThatDifferFollowOne) {
  const std::string kernel = detail::blasKernel();
  const bool alike = world().all(world().broadcast(kernel) == kernel && kernel != "unknown");
  const int broadcastRanks = alike ? 1 : world().size();
  EXPECT_EQ(detail::BroadcastRanks(world()).comm().size(), broadcastRanks);
  EXPECT_EQ(detail::BroadcastRanks([](bool holds) { return !world().all(!holds); }).comm().size(),
            broadcastRanks);
}

}  // namespace
}  // namespace bgcrodr::test
