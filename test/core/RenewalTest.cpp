// The advice on renewing a preconditioner, in the loop that the manual shows.
#include "bgcrodr/policy/RenewalPolicy.hpp"
#include "core/Convection.hpp"

namespace bgcrodr::test {
namespace {

class Renewal : public testing::Test {
 protected:
  struct Totals {
    int steps = 0;
    int renewals = 0;
    int stops = 0;
  };

  // Rows whose scales spread with `contrast`. A new ILU does not mind that, and an old one does.
  static Convection problemWith(double contrast) {
    Convection grid(30, 0.1, 1, 0.3);
    grid.layout.forEachRow([&](int i, std::int64_t row) {
      for (auto e = grid.starts[i]; e < grid.starts[i + 1]; ++e)
        grid.values[e] *= std::exp(contrast * detail::uniform(1, row));
    });
    return grid;
  }

  // With a new manager for each solve.
  static Totals run(const std::vector<double>& contrasts, const Parameters& parameters,
                    bool asks = true) {
    Totals totals;
    HostIlu<double> ilu;
    for (std::size_t i = 0; i < contrasts.size(); ++i) {
      const Convection grid = problemWith(contrasts[i]);
      const HostMatrix<double> a = grid.matrix();
      const Convection::MV b = grid.random(1, static_cast<int>(i));
      for (Reason reason = Reason::OldPreconditioner; reason == Reason::OldPreconditioner;) {
        if (asks ? shouldRenewPreconditioner("renewal") : i == 0) {
          ilu.compute(a);
          ++totals.renewals;
        }
        Harness<double>::Manager manager(
            Teuchos::null, toList(Parameters{{"Sequence Name", "renewal"}} + parameters));
        reason = solveWith(manager, a, &ilu, Convection::MV(grid.layout, 1), b);
        EXPECT_EQ(manager.shouldRenewPreconditioner(), manager.getReport().renewPreconditioner);
        totals.steps += manager.getNumIters();
        totals.stops += reason == Reason::OldPreconditioner ? 1 : 0;
        EXPECT_TRUE(reason == Reason::OldPreconditioner ||
                    grid.residual(*manager.getProblem().getLHS(), b) <= 1.01e-8);
      }
    }
    releaseSequence("renewal");
    return totals;
  }

  static std::vector<double> drift(double rate) {
    std::vector<double> contrasts(16);
    for (std::size_t i = 0; i < contrasts.size(); ++i) contrasts[i] = rate * static_cast<double>(i);
    return contrasts;
  }
  const Parameters costly = {{"Preconditioner Setup Cost", "200"}};
};

TEST_F(Renewal, IsNotAdvisedWhileAnOldPreconditionerDoesAsWell) {
  EXPECT_EQ(run(drift(0), costly).renewals, 1);
  EXPECT_EQ(run(drift(1e-3), costly).renewals, 1);
}

TEST_F(Renewal, ComesSoonerTheCheaperTheSetUp) {
  const Totals rare = run(drift(0.4), costly);
  EXPECT_THAT(rare.renewals, testing::AllOf(testing::Gt(1), testing::Lt(10)));
  EXPECT_LT(rare.steps, run(drift(0.4), costly, false).steps / 2);
  EXPECT_GT(run(drift(0.4), {{"Preconditioner Setup Cost", "10"}}).renewals, rare.renewals);
  EXPECT_GE(run(drift(0.4), {}).renewals, rare.renewals);
}

TEST_F(Renewal, AJumpOfTheMatrixEndsASolveEarlyAndLosesNoSystem) {
  const std::vector<double> jump = {0, 0, 0, 12, 12};
  const Totals stopped = run(jump, costly + Parameters{{"Stop For Renewal", "true"}});
  EXPECT_EQ(stopped.stops, 1);
  EXPECT_LT(stopped.steps, 2 * run(drift(0), costly).steps * 5 / 16);
  EXPECT_EQ(run(jump, {{"Preconditioner Setup Cost", "1e9"},
                       {"Stop For Renewal", "true"},
                       {"Maximum Iterations", "60"}})
                .stops,
            1);
}

TEST_F(Renewal, UnrelatedMatricesAreRarelyTriedWithAnOldPreconditioner) {
  std::vector<double> unrelated(16);
  for (std::size_t i = 0; i < unrelated.size(); ++i) unrelated[i] = i % 2 == 0 ? 6 : -6;
  const Totals totals = run(unrelated, costly + Parameters{{"Stop For Renewal", "true"}});
  EXPECT_EQ(totals.renewals, 16);
  EXPECT_THAT(totals.stops, testing::AllOf(testing::Gt(0), testing::Le(3)));
}

// After a solve of 8 digits in 16 steps, whose set-up costs 100 steps.
class OldPreconditioner : public testing::Test {
 protected:
  OldPreconditioner() {
    const detail::Freshness newMatrix{true, false, false, 1000};
    policy.beginSolve(newMatrix);
    solve.columnSteps = 16;
    solve.digits = 8;
    solve.work = 160;
    policy.endSolve(true);
    policy.beginSolve(newMatrix);
  }
  bool stops(double steps, double stepsAhead) const {
    return policy.shouldStop({steps, 7, stepsAhead, 1});
  }

  detail::SolveLog solve;
  detail::RenewalPolicy policy{solve};
};

TEST_F(OldPreconditioner, StopsSoonerIfMoreGroupsWouldSuffer) {
  EXPECT_FALSE(stops(76, 20));
  solve.columnsLeft = 2;
  EXPECT_TRUE(stops(76, 20));
  EXPECT_FALSE(stops(20, 20));
  solve.columnsLeft = 30;
  EXPECT_TRUE(stops(20, 20));

  // The first of four groups is finished.
  solve.columns = 4;
  solve.columnsLeft = 2;
  solve.columnSteps = 40;
  solve.work = 400;
  EXPECT_FALSE(stops(1, HUGE_VAL));
  solve.work = 600;
  EXPECT_TRUE(stops(1, HUGE_VAL));
}

TEST_F(OldPreconditioner, GetsNoCreditFromPastSolvesAfterAJump) {
  EXPECT_FALSE(stops(15, 500));
  policy.noteJump();
  EXPECT_TRUE(stops(15, 500));
  EXPECT_FALSE(stops(15, 20));
}

TEST(RenewalPolicy, WeighsExtraWorkAgainstTheSetUpAndItsCopy) {
  const auto advises = [](double setUpWork, double copyWork) {
    detail::SolveLog solve;
    solve.digits = 8;
    detail::RenewalPolicy policy(solve);
    for (const double steps : {16, 22}) {
      policy.beginSolve({true, false, false, setUpWork, copyWork});
      solve.columnSteps = steps;
      solve.work = 10 * steps;
      policy.endSolve(true);
    }
    return policy.advisesRenewal();
  };
  EXPECT_TRUE(advises(150, 0));
  EXPECT_FALSE(advises(300, 0));
  EXPECT_FALSE(advises(150, 150));
}

TEST(RenewalPolicy, MakesRoomOnlyBeforeTheSetUpOfALibrary) {
  const auto makesRoom = [](const detail::Freshness& freshness, double vectorBytes) {
    detail::SolveLog solve;
    solve.costs.add({true, 15});
    detail::RenewalPolicy policy(solve);
    policy.beginSolve(freshness);
    policy.endSolve(true);
    return policy.makesRoomForSetUp(vectorBytes);
  };
  EXPECT_TRUE(makesRoom({true, false, false, std::nullopt}, 4e6));
  EXPECT_FALSE(makesRoom({true, false, false, std::nullopt}, 4e5));
  EXPECT_FALSE(makesRoom({true, true, true, std::nullopt}, 4e6));
  EXPECT_FALSE(makesRoom({true, false, false, 100}, 4e6));
  EXPECT_TRUE(makesRoom({true, false, false, 3000, 0, true}, 4e6));
}

// Diagonal operators with 12 distinct eigenvalues, on vectors of more than two megabytes per rank.
TEST(LongVectors, KeepTheirRecycleSpaceWhenTheCyclesPagesGoBack) {
  using MV = HostMultiVector<double>;
  constexpr int kRows = 270000;
  RowLayout layout(MPI_COMM_WORLD);
  layout.append(std::int64_t{kRows} * world().rank(), kRows);
  const auto scaling = [](int period) {
    return HostOperator<double>{[period](const MV& x, MV& y) {
      for (int i = 0; i < x.rows(); ++i) y.column(0)[i] = (1 + i % period) * x.column(0)[i];
    }};
  };
  const HostOperator<double> a = scaling(12);
  const HostOperator<double> m = scaling(1);
  MV b(layout, 1);
  std::fill_n(b.column(0), b.rows(), 1.0);
  Harness<double>::Manager manager(
      Teuchos::null,
      toList({{"Num Blocks", "14"}, {"Num Recycled Blocks", "8"}, {"Flexible Gmres", "true"}}));
  for (const int mostSteps : {12, 5}) {
    const MV x(layout, 1);
    EXPECT_EQ(solveWith(manager, a, &m, x, b), Reason::Converged);
    EXPECT_LE(manager.getNumIters(), mostSteps);
    EXPECT_NEAR(x.column(0)[x.rows() - 1] * 12, 1, 1e-6);
  }
}

}  // namespace
}  // namespace bgcrodr::test
