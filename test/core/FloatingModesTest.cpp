#include "bgcrodr/support/FloatingModes.hpp"

#include <atomic>
#include <thread>

#include "core/Convection.hpp"

namespace bgcrodr::test {
namespace {

#ifdef __GLIBC__
class WithTraps : public testing::Test {
 protected:
  static constexpr int kTraps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;

  WithTraps() {
    std::feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(kTraps);
  }
  ~WithTraps() override {
    fedisableexcept(kTraps);
    detail::OwnModes::keepTraps(false);
  }

  static void solveSequence(int side, int columns, double size, const Parameters& parameters) {
    Harness<double>::Manager manager(Teuchos::null, toList(parameters));
    for (int system = 0; system < 3; ++system) {
      const Convection grid(side, 0.3 + 0.01 * system);
      const HostMatrix<double> a = grid.matrix();
      const HostIlu<double> ilu(a);
      const auto b = grid.random(columns, system / 2, size);
      const HostMultiVector<double> x(grid.layout, columns);
      EXPECT_EQ(solveWith(manager, a, &ilu, x, b), Reason::Converged);
      EXPECT_LE(grid.residual(x, b), 1.01e-8);
    }
    EXPECT_EQ(fegetexcept(), kTraps);
  }
};

// The workspace starts out as signalling NaNs; see main.cpp.
TEST_F(WithTraps, NoRowIsReadBeforeItIsWritten) {
  detail::OwnModes::keepTraps(true);
  solveSequence(128, 4, 1, {});
  for (const char* strategy : {"Harmonic Ritz Smallest", "Solutions"}) {
    for (const char* flexible : {"false", "true"}) {
      solveSequence(45, 3, 1,
                    {{"Basis Type", "Sketched"},
                     {"Basis Precision", "Single"},
                     {"Recycle Strategy", strategy},
                     {"Flexible Gmres", flexible}});
    }
  }
}

TEST_F(WithTraps, WhatOverflowsInFloatIsStillSolved) {
  for (const double size : {1e25, 1e60})
    solveSequence(30, 2, size, {{"Basis Precision", "Single"}});
}

TEST_F(WithTraps, TheUsersOperatorRunsInTheUsersModes) {
  Harness<double> h(Parameters{{"Basis Precision", "Single"}});
  h.a = generalMatrix(50);
  h.beforeApply = [] { EXPECT_EQ(fegetexcept(), kTraps); };
  EXPECT_TRUE(h.solves(randomMatrix(50, 2, 1)));
}
#endif

// A new thread has an OpenMP pool of its own, which starts in our first parallel region.
TEST(FloatingModes, NewThreadsDoNotInheritOurs) {
  std::atomic<int> flushing = 0;
  std::thread([&] {
    {
      const detail::OwnModes own;
      const detail::FlushSubnormals flush(true);
      detail::onTeam(2, [](int /*member*/, int /*members*/) {});
    }
#ifdef _OPENMP
#pragma omp parallel num_threads(2)
#endif
    {
      const volatile double least = std::numeric_limits<double>::min();
      flushing += least / 2 == 0 ? 1 : 0;
    }
  }).join();
  EXPECT_EQ(flushing, 0);
}

}  // namespace
}  // namespace bgcrodr::test
