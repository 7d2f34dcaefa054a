// A met tolerance that says nothing about the answer draws a warning, and a sound one draws none.
#include "core/Convection.hpp"

namespace bgcrodr::test {
namespace {

constexpr int kWall = 60;

class RowScale : public testing::Test {
 protected:
  RowScale() {
    manager.setParameters(Teuchos::parameterList(
        Teuchos::ParameterList().set<Teuchos::RCP<std::ostream>>("Output Stream", printed)));
  }

  // Poisson's equation. Two walls have the values 0 and 1, by a penalty or else by rows of their
  // own.
  bool warns(double penalty, double scale = 1, double guess = 0) {
    Convection grid(kWall, 0, scale);
    Convection::MV b = grid.random(1, 1, scale / 3600);
    grid.layout.forEachRow([&](int i, std::int64_t row) {
      if (row % kWall > 0 && row % kWall < kWall - 1) return;
      for (auto e = grid.starts[i]; e < grid.starts[i + 1]; ++e) {
        if (penalty == 0) grid.values[e] = 0;
        if (grid.columns[e] == row) grid.values[e] += std::max(penalty, 1.0);
      }
      b(i, 0) = row % kWall > 0 ? std::max(penalty, 1.0) : 0;
    });
    const HostMatrix<double> a = grid.matrix();
    const HostIlu<double> ilu(a);
    EXPECT_EQ(solveWith(manager, a, &ilu, grid.random(1, 2, guess), b), Reason::Converged);
    EXPECT_LE(grid.residual(*manager.getProblem().getLHS(), b), 1.01 * manager.achievedTol());
    return testing::Value(manager.getReport().warnings,
                          testing::Contains(HasSubstr("far from solved")));
  }

  Teuchos::RCP<std::ostringstream> printed{new std::ostringstream};
  Harness<double>::Manager manager;
};

TEST_F(RowScale, PenaltyRowsDrawAWarningWhateverTheGuessAndTheTolerance) {
  for (const char* tolerance : {"1e-8", "1e-4"}) {
    manager.setParameters(toList({{"Convergence Tolerance", tolerance}}));
    for (const double guess : {0.0, 1.0}) EXPECT_TRUE(warns(1e12, 1, guess)) << tolerance << guess;
  }
  EXPECT_TRUE(world().rank() > 0 || printed->str().find("Scale the rows") != std::string::npos);
}

TEST_F(RowScale, AnEarlierSoundSystemHidesNoLaterPenalty) {
  for (const bool resets : {true, false}) {
    manager.reset(Belos::RecycleSubspace);
    EXPECT_FALSE(warns(10, resets ? 1e13 : 1));
    if (resets) manager.reset(Belos::RecycleSubspace);
    EXPECT_TRUE(warns(1e12));
  }
}

TEST_F(RowScale, LightRowsThatAreSolvedDrawNone) { EXPECT_FALSE(warns(0, 1e11)); }

// [nu K, B'; B, 0] with its block diagonal preconditioner, and a force that the pressure takes up.
TEST(RowScaleOfStokes, AHugeViscosityDrawsAWarning) {
  constexpr int kVelocities = 60;
  constexpr int kPressures = 20;
  const Matrix<double> divergence =
      orthonormalBasis(randomMatrix(kVelocities, kPressures, 1)).adjoint();
  for (const double viscosity : {1.0, 1e21}) {
    Harness<double> h;
    h.manager.setParameters(Teuchos::parameterList(
        Teuchos::ParameterList().set("Output Stream", Teuchos::RCP<std::ostream>())));
    h.a = stacked(
        beside(times(viscosity, Matrix<double>::identity(kVelocities)), divergence.adjoint()),
        divergence.resized(kPressures, kVelocities + kPressures));
    std::vector<double> weights(kVelocities, 1 / viscosity);
    weights.resize(kVelocities + kPressures, viscosity);
    h.right = [&](const Matrix<double>& v) { return v.scaledRows(weights); };
    EXPECT_TRUE(h.solves(
        times(viscosity, randomMatrix(kVelocities, 1, 2)).withRows(kVelocities + kPressures)));
    EXPECT_EQ(h.report().warnings.size(), viscosity > 1 ? 1U : 0U);
  }
}

}  // namespace
}  // namespace bgcrodr::test
