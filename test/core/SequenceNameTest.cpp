#include "core/Convection.hpp"
#include "core/Harness.hpp"

namespace bgcrodr::test {
namespace {

using H = Harness<double>;

class SequenceName : public testing::Test {
 protected:
  ~SequenceName() override {
    for (const char* name : {"pressure", "momentum"}) releaseSequence(name);
  }

  // A manager for this one system.
  static std::int64_t applies(const char* name, int system, int rows = 100) {
    H h(Parameters{{"Sequence Name", name}});
    h.a = generalMatrix(rows);
    EXPECT_TRUE(h.solves(randomMatrix(rows, 2, system)));
    return h.applies;
  }
};

TEST_F(SequenceName, NewManagersCarryOnLikeOneThatIsKept) {
  H kept;
  kept.a = generalMatrix(100);
  for (int system = 1; system < 4; ++system) {
    ASSERT_TRUE(kept.solves(randomMatrix(100, 2, system)));
    EXPECT_EQ(applies("pressure", system), kept.applies);
  }
  EXPECT_LT(kept.applies, applies("", 3));
}

TEST_F(SequenceName, OtherNamesOtherRowsAndAReleaseStartAfresh) {
  applies("pressure", 1);
  EXPECT_EQ(applies("momentum", 2), applies("", 2));
  EXPECT_EQ(applies("momentum", 2, 90), applies("", 2, 90));
  releaseSequence("pressure");
  EXPECT_EQ(applies("pressure", 2), applies("", 2));
}

TEST_F(SequenceName, TwoLiveManagersTakeTurns) {
  H first(Parameters{{"Sequence Name", "pressure"}});
  H second(
      Parameters{{"Sequence Name", "pressure"}, {"Num Blocks", "7"}, {"Basis Type", "Generic"}});
  first.a = generalMatrix(100);
  second.a = generalMatrix(100, 2).adjoint();
  for (int system = 1; system < 4; ++system) {
    EXPECT_TRUE(first.solves(randomMatrix(100, 2, system)));
    EXPECT_TRUE(second.solves(randomMatrix(100, 3, system)));
  }
}

TEST_F(SequenceName, ASolveWithinAnotherOfItsNameKeepsToItself) {
  H outer(Parameters{{"Sequence Name", "pressure"}, {"Flexible Gmres", "true"}});
  H inner(Parameters{{"Sequence Name", "pressure"}, {"Convergence Tolerance", "0.01"}});
  inner.a = outer.a = generalMatrix(100);
  outer.right = [&](const Matrix<double>& v) {
    EXPECT_TRUE(inner.solves(v, 0.01));
    return inner.x();
  };
  EXPECT_TRUE(outer.solves(randomMatrix(100, 1, 1)));
  EXPECT_THAT(inner.report().choices, testing::Contains(HasSubstr("a sequence of its own")));
}

TEST_F(SequenceName, TheSequenceDoesNotKeepTheProblemAlive) {
  Teuchos::RCP<H::Problem> watched;
  {
    H h(Parameters{{"Sequence Name", "pressure"}});
    h.a = generalMatrix(20);
    ASSERT_TRUE(h.solves(randomMatrix(20, 1, 1)));
    watched = h.problem.create_weak();
  }
  EXPECT_EQ(watched.strong_count(), 0);
}

TEST_F(SequenceName, NorDoesASolveThatThrows) {
  Teuchos::RCP<H::Problem> watched;
  {
    H h(Parameters{{"Sequence Name", "pressure"}});
    h.a = generalMatrix(20);
    h.right = [](const Matrix<double>&) -> Matrix<double> { throw std::runtime_error("no"); };
    EXPECT_EQ(errorOf([&] { h.solve(randomMatrix(20, 1, 1)); }), "no");
    watched = h.problem.create_weak();
  }
  EXPECT_EQ(watched.strong_count(), 0);
}

TEST_F(SequenceName, OutlivesItsCommunicator) {
  for (const char* basis : {"Fused", "Generic"}) {
    MPI_Comm last = MPI_COMM_NULL;
    for (int system = 1; system < 4; ++system) {
      H h(Parameters{{"Sequence Name", basis}, {"Basis Type", basis}});
      MPI_Comm_dup(MPI_COMM_WORLD, &h.comm);
      if (system > 1) MPI_Comm_free(&last);
      last = h.comm;
      h.a = generalMatrix(100);
      EXPECT_TRUE(h.solves(randomMatrix(100, 2, system)));
      EXPECT_EQ(h.report().inheritedVectors > 0, system > 1);
    }
    MPI_Comm_free(&last);
    releaseSequence(basis);
  }
}

TEST_F(SequenceName, AResetOnOtherRanksLeavesItAlone) {
  if (world().size() == 1) GTEST_SKIP() << "one rank is the whole world";
  applies("pressure", 1);
  if (world().rank() == 0) {
    H::Manager alone(Teuchos::null, toList({{"Sequence Name", "pressure"}}));
    alone.reset(Belos::RecycleSubspace);
    const auto v = Teuchos::rcp(new H::MV(5, 1));
    alone.setProblem(Teuchos::rcp(new H::Problem(Teuchos::rcp(new H::OP), v, v)));
    alone.reset(Belos::RecycleSubspace);
  }
  EXPECT_LT(applies("pressure", 2), applies("", 2));
}

TEST_F(SequenceName, AResetBeforeTheProblemCountsAndSoDoesAReleaseOnOneRank) {
  applies("pressure", 1);
  H h(Parameters{{"Sequence Name", "pressure"}});
  h.manager.reset(Belos::RecycleSubspace);
  h.a = generalMatrix(100);
  EXPECT_TRUE(h.solves(randomMatrix(100, 2, 2)));
  EXPECT_EQ(h.applies, applies("", 2));
  if (world().rank() == 0) releaseSequence("pressure");
  EXPECT_EQ(applies("pressure", 3), applies("", 3));
}

TEST(AutomaticName, KeepsDifferentSystemsApartAndFollowsEach) {
  const auto solve = [](const Convection& grid, int seed) {
    Harness<double>::Manager manager(
        Teuchos::null, toList({{"Sequence Name", "auto"}, {"Num Recycled Blocks", "10"}}));
    const HostMultiVector<double> x(grid.layout, 1);
    EXPECT_EQ(solveWith(manager, grid.matrix(), nullptr, x, grid.random(1, seed)),
              Reason::Converged);
    EXPECT_LE(grid.residual(x, grid.random(1, seed)), 1.01e-8);
    return manager.getReport();
  };
  std::set<std::string> names;
  for (int step = 0; step < 2; ++step) {
    const double drift = 0.002 * step;
    for (const Convection& grid :
         {Convection(20, drift), Convection(20, 0.6 + drift), Convection(21, drift)}) {
      const Report report = solve(grid, step);
      EXPECT_EQ(report.inheritedVectors > 0, step > 0);
      names.insert(report.choices.back());
    }
  }
  EXPECT_EQ(names.size(), 3U);
  for (int i = 0; i < 12; ++i)
    names.insert(solve(Convection(20, 0, std::pow(3, i)), i).choices.back());
  EXPECT_LT(names.size(), 7U);
  for (int side = 3; side < 15; ++side) {
    solve(Convection(side, 0), 0);
    EXPECT_GT(solve(Convection(21, 0), side).inheritedVectors, 0) << "it is in use";
  }
  EXPECT_EQ(solve(Convection(20, 0.6), 0).inheritedVectors, 0) << "it has been freed";
  releaseSequence("auto");
  EXPECT_EQ(solve(Convection(21, 0), 0).inheritedVectors, 0);
  releaseSequence("auto");
}

}  // namespace
}  // namespace bgcrodr::test
