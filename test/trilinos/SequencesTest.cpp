// Sequences on which an automatic choice can go wrong, and stay wrong.
#include <numeric>

#include "Support.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "driver/Sequence.hpp"
#include "gallery/Gallery.hpp"
#include "gallery/Grid.hpp"

namespace bgcrodr::test {
namespace {

class Sequences : public testing::Test {
 protected:
  void SetUp() override {
    if (world().size() > 2) GTEST_SKIP() << "too slow on more ranks than cores";
  }

  // The steps of each system, whose residual is recomputed.
  std::vector<int> stepsOf(const std::function<io::System(int)>& systemAt, int systems) const {
    driver::Sequence sequence(request, world());
    std::vector<int> steps;
    for (int i = 0; i < systems; ++i) {
      const driver::Result result = sequence.solve(systemAt(i));
      EXPECT_TRUE(result.converged()) << i;
      EXPECT_LE(result.worstResidual(), 1.1 * result.tolerance) << i;
      steps.push_back(result.iterations);
    }
    return steps;
  }

  double stepsOverStock(const io::System& system) {
    const int ours = stepsOf([&](int) { return system; }, 1)[0];
    request.solver = "Pseudoblock GMRES";
    return 1.0 * ours / stepsOf([&](int) { return system; }, 1)[0];
  }

  static io::System withOnes(const io::SparseMatrix& matrix) {
    io::System system{matrix, io::DenseMatrix(matrix.rows, 1, matrix.values.isComplex), {}};
    std::fill(system.rhs.values.real.begin(), system.rhs.values.real.end(), 1.0);
    return system;
  }

  // The edges to the east and north of a point have the coefficients `edge(2 i)` and the next one.
  static io::SparseMatrix diffusion(int size, const std::function<double(int)>& edge) {
    return gallery::onGrid(size, false, [&](int x, int y) {
      const int i = (y + 1) * (size + 1) + x + 1;
      const double south = edge(2 * (i - size - 1) + 1);
      const double west = edge(2 * (i - 1));
      const double east = edge(2 * i);
      const double north = edge(2 * i + 1);
      return gallery::Stencil{-south, -west, south + west + east + north, -east, -north};
    });
  }

  driver::Request request;
};

#ifdef BGCRODR_HAS_MUELU
TEST_F(Sequences, AHiddenMatrixThatDriftsKeepsItsGuess) {
  constexpr int kSize = 60;
  const auto systemAt = [](int i) {
    io::System system = withOnes(gallery::onGrid(kSize, false, [&](int x, int y) {
      const double drift = 5e-6 * i * (y * kSize + x) / (kSize * kSize - 1);
      return gallery::Stencil{-1, -1, 4 + drift, -1, -1};
    }));
    for (int row = 0; row < kSize * kSize; ++row)
      system.rhs.values.real[row] = gallery::circlingSpot(kSize, row, 0.02 * i);
    return system;
  };
  request.preconditioner = "MueLu";
  request.set("Convergence Tolerance=1e-6").set("Implicit Residual Scaling=Norm of RHS");
  // On two ranks this hierarchy is weaker, and the cheaper products of a visible matrix then repay
  // a longer history.
  for (const bool hidesMatrix : {false, true}) {
    request.hidesMatrix = hidesMatrix;
    const std::vector<int> steps = stepsOf(systemAt, 80);
    EXPECT_LE(std::accumulate(steps.begin() + 10, steps.end(), 0) / 70.0,
              world().size() == 1 ? 1.1 : steps[0] / 4.0)
        << hidesMatrix << testing::PrintToString(steps);
  }
}

TEST_F(Sequences, AJumpCostsFewStepsWithTheOldPreconditioner) {
  const auto systemAt = [](int i) {
    return withOnes(diffusion(
        50, [&](int edge) { return i > 0 ? 1 : std::pow(10, 6 * detail::uniform(1, edge) - 3); }));
  };
  request.preconditioner = "MueLu";
  const int always = stepsOf(systemAt, 2)[1];
  request.renewalPeriod = 0;
  EXPECT_LE(stepsOf(systemAt, 2)[1], always + 20);
}

// A convection whose points are nodes of eight unknowns, coupled at random.
TEST_F(Sequences, AWeakMultigridIsNotRestartedJustBeforeItGains) {
  if (world().size() > 1) GTEST_SKIP() << "the smoother diverges where it is cut between ranks";
  constexpr int kUnknowns = 8;
  const io::SparseMatrix grid = gallery::onGrid(12, false, [](int, int) {
    return gallery::Stencil{-1.15, -1.3, 4, -0.7, -0.85};
  });
  io::SparseMatrix matrix;
  matrix.rows = matrix.cols = kUnknowns * grid.rows;
  for (int row = 0; row < matrix.rows; ++row) {
    for (auto e = grid.starts[row / kUnknowns]; e < grid.starts[row / kUnknowns + 1]; ++e) {
      for (int j = 0; j < kUnknowns; ++j) {
        const double noise = 0.5 * (detail::uniform(row, kUnknowns * e + j) - 0.5);
        matrix.add(kUnknowns * grid.indices[e] + j,
                   grid.values.real[e] * (noise + (j == row % kUnknowns ? 1 : 0)));
      }
    }
    matrix.endRow();
  }
  request.preconditioner = "MueLu";
  request.preconditionerParameters = {io::parseAssignment("coarse: max size=30", "test"),
                                      io::parseAssignment("number of equations=8", "test")};
  request.set("Convergence Tolerance=1e-6");
  EXPECT_LE(stepsOverStock(withOnes(matrix)), 1.25);
}
#endif

// Each of the nine stiff islands has a small eigenvalue, and all coefficients flicker.
TEST_F(Sequences, TheSpaceGainsByTheThirdSystemUnderEverNewPreconditioners) {
  constexpr int kSize = 80;
  const auto systemAt = [](int i) {
    const auto isInside = [](int place) { return place / 12 % 2 == 1; };
    io::System system = withOnes(diffusion(kSize, [&](int edge) {
      const bool isStiff = isInside(edge / 2 % (kSize + 1)) && isInside(edge / 2 / (kSize + 1));
      return (isStiff ? 100 : 1) * std::exp(0.3 * detail::uniform(i + 1, edge));
    }));
    for (int row = 0; row < kSize * kSize; ++row)
      system.rhs.values.real[row] = detail::uniform(100 + i, row) - 0.5;
    return system;
  };
  request.preconditioner = "RILUK";
  request.set("Convergence Tolerance=1e-6");
  const std::vector<int> steps = stepsOf(systemAt, 6);
  for (int i = 2; i < 6; ++i) EXPECT_LT(steps[i], 0.6 * steps[0]) << testing::PrintToString(steps);
}

}  // namespace
}  // namespace bgcrodr::test
