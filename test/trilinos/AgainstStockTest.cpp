// Sequences on which memory and patience can do harm, beside stock Pseudoblock GMRES.
#include "Support.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "driver/Sequence.hpp"
#include "gallery/Gallery.hpp"
#include "gallery/Grid.hpp"

namespace bgcrodr::test {
namespace {

struct Totals {
  int unsolved = 0;
  std::int64_t applies = 0;
  std::int64_t preconditionerApplies = 0;  ///< Ours only.
  Reason reason = Reason::Converged;       ///< Of the last system.
  std::optional<Report> report;            ///< Likewise; ours only.
};

class AgainstStock : public testing::Test {
 protected:
  void SetUp() override {
    if (world().size() > 2) GTEST_SKIP() << "too slow on more ranks than cores";
  }

  Totals run(const char* solver, const gallery::Source& next, int systems) const {
    driver::Request own = request;
    own.solver = solver;
    own.set("Implicit Residual Scaling=Norm of RHS");
    driver::Sequence sequence(own, world());
    Totals totals;
    for (int i = 0; i < systems; ++i) {
      const driver::Result result = sequence.solve(next());
      totals.unsolved += result.converged() && result.worstResidual() < 1.1e-8 ? 0 : 1;
      totals.applies += result.operatorApplies;
      if (result.report) totals.preconditionerApplies += result.report->preconditionerApplies;
      totals.reason = result.reason;
      totals.report = result.report;
    }
    return totals;
  }

  void race(const gallery::Source& source, int systems) {
    ours = run("Block GCRODR", gallery::Source(source), systems);
    stock = run("Pseudoblock GMRES", gallery::Source(source), systems);
  }

  driver::Request request;
  Totals ours;
  Totals stock;
};

#ifdef BGCRODR_HAS_MUELU
TEST_F(AgainstStock, MultigridThatSolvesASingularCoarseMatrix) {
  request.preconditioner = "MueLu";
  for (const int size : {50, 57}) {
    race(gallery::pressure({size}), 60);
    EXPECT_LE(ours.unsolved, stock.unsolved);
    // The last pivot is rounding noise. On two ranks it leaves these systems hopeless for both.
    EXPECT_LE(ours.applies, (stock.unsolved == 0 ? 1.05 : 2.2) * stock.applies)
        << ours.unsolved << " unsolved against " << stock.unsolved;
  }
}

// Stock gives these up at the first gap between estimate and residual, where we try a refinement.
TEST_F(AgainstStock, HopelessUnderMultigrid) {
  request.preconditioner = "MueLu";
  for (const char* coarse : {"coarse: type=KLU2", "coarse: type=RELAXATION"}) {
    request.preconditionerParameters = {io::parseAssignment(coarse, "test")};
    race(gallery::pressure({50, 100, 1e-6}), 3);
    EXPECT_LE(ours.applies, std::max<std::int64_t>(2 * stock.applies, 3 * 400));
    EXPECT_NE(ours.reason, Reason::IterationLimit);
  }
}

TEST_F(AgainstStock, ChebyshevKeepsItsFirstWidth) {
  request.usesStockKernels = true;
  const auto source = [seed = 0]() mutable {
    io::System system{gallery::onGrid(60, false,
                                      [](int, int) {
                                        return gallery::Stencil{-1, -1, 4, -1, -1};
                                      }),
                      io::DenseMatrix(3600, 4), std::nullopt};
    for (double& value : system.rhs.values.real) value = detail::uniform(1, ++seed) - 0.5;
    return system;
  };
  request.preconditioner = "CHEBYSHEV";
  request.preconditionerParameters = {io::parseAssignment("chebyshev: degree=3", "test")};
  EXPECT_EQ(run("Block GCRODR", source, 2).unsolved, 0);
  request.preconditioner = "MueLu";
  request.preconditionerParameters = {io::parseAssignment("smoother: type=CHEBYSHEV", "test")};
  EXPECT_EQ(run("Block GCRODR", source, 2).unsolved, 0);
}
#endif

TEST_F(AgainstStock, NearlySingularFactorizationAndWarmStarts) {
  if (world().size() > 1) GTEST_SKIP() << "the factorization is of one rank's block";
  request.preconditioner = "AMESOS2";
  request.startsWarm = true;
  for (const double ratio : {1.0, 100.0}) {
    race(gallery::pressure({30, ratio, 1e-9, 1e-10}), ratio == 1 ? 120 : 50);
    EXPECT_EQ(ours.unsolved, 0);
  }
}

TEST_F(AgainstStock, ARandomMatrixStagnates) {
  for (const int rows : {1000, 3000}) {
    io::System system{{rows, rows, {0}, {}, {}}, io::DenseMatrix(rows, 1), std::nullopt};
    for (int i = 0; i < rows; ++i) {
      for (int part = 0; part < 8; ++part) {
        system.matrix.add(part * rows / 8 + static_cast<int>(detail::hash(part, i) % (rows / 8)),
                          detail::uniform(10 + part, i) - 0.5);
      }
      system.matrix.endRow();
      system.rhs.values.real[i] = detail::uniform(20, i);
    }
    race([&] { return system; }, 1);
    EXPECT_EQ(ours.reason, Reason::Stagnation);
    EXPECT_LE(ours.applies, 2 * stock.applies);
  }
}

TEST_F(AgainstStock, AToleranceBelowRoundingIsGivenUpSoon) {
  request.set("Convergence Tolerance=1e-20");
  for (const char* preconditioner : {"RILUK", "none"}) {
    request.preconditioner = preconditioner;
    race(gallery::doubleGlazing(5, 1), 2);
    EXPECT_EQ(ours.reason, Reason::LossOfAccuracy);
    EXPECT_LE(ours.applies, 2 * stock.applies);
  }
}

// I + dt h^-2 G with a circling source, where a solve takes so few steps that a guess saves none.
TEST_F(AgainstStock, TheGuessSpendsNoAppliesToSaveNone) {
  if (world().size() > 1) GTEST_SKIP() << "the factorization is of one rank's block";
  const auto matrix = [](double dt) {
    const double s = dt * 41 * 41;
    return gallery::onGrid(40, false, [&](int, int) {
      return gallery::Stencil{-1.05 * s, -1.1 * s, 1 + 4 * s, -0.9 * s, -0.95 * s};
    });
  };
  const auto steps = [&](const std::function<double(int)>& dt, int renewal) -> gallery::Source {
    return [=, i = -1]() mutable {
      ++i;
      io::System system{matrix(dt(i)), io::DenseMatrix(1600, 1), std::nullopt,
                        matrix(dt(i - i % renewal))};
      for (int row = 0; row < 1600; ++row)
        system.rhs.values.real[row] = gallery::circlingSpot(40, row, 0.05 * i);
      return system;
    };
  };
  const auto growing = [](double first) {
    return [=](int i) { return first * std::pow(1.02, i); };
  };
  for (const bool warm : {false, true}) {
    request.startsWarm = warm;
    for (const auto& [preconditioner, source] :
         {std::pair("RILUK", steps(growing(1e-5), 1)),
          {"AMESOS2", steps(growing(1e-2), 1)},
          {"RILUK", steps([](int i) { return 1e-4 * (0.5 + detail::uniform(3, i)); }, 1)},
          {"AMESOS2", steps(growing(1e-2), 10)}}) {
      request.preconditioner = preconditioner;
      race(source, 40);
      EXPECT_EQ(ours.unsolved, 0);
      // Products may be spent to save applies of a direct solver. Stock has one for each product.
      const bool savesSolves = std::string(preconditioner) == "AMESOS2" &&
                               2 * ours.preconditionerApplies < stock.applies;
      EXPECT_TRUE(savesSolves || ours.applies <= 1.15 * stock.applies)
          << ours.applies << " and " << ours.preconditionerApplies << " against " << stock.applies;
    }
  }
}

}  // namespace
}  // namespace bgcrodr::test
