// Everyday sequences under the automatic settings, with bounds that follow from stock GMRES's
// counts.
#include <BelosPseudoBlockGmresSolMgr.hpp>

#include "core/Convection.hpp"

namespace bgcrodr::test {
namespace {

using MV = Convection::MV;
using OP = Convection::OP;
using Problem = Harness<double>::Problem;

struct System {
  const Convection& grid;
  const OP* preconditioner;
  MV b;
  bool isHidden = true;  ///< The preconditioner is then inside an operator that counts.
};

struct Counts {
  double products = 0;
  double preconditioner = 0;
  int steps = 0;
};

// Solves one system after another.
class Sequence {
 public:
  explicit Sequence(const Parameters& parameters = {})
      : ours(Teuchos::rcp(new Harness<double>::Manager(Teuchos::null, toList(parameters)))),
        solver_(ours) {}
  static Sequence stock() {
    Sequence sequence;
    sequence.ours = Teuchos::null;
    sequence.solver_ = Teuchos::rcp(new Belos::PseudoBlockGmresSolMgr<double, MV, OP>);
    sequence.solver_->setParameters(toList({{"Implicit Residual Scaling", "Norm of RHS"}}));
    return sequence;
  }

  Counts solve(const System& system, bool startsWarm = false) {
    Counts counts;
    const OP counted{[&](const MV& in, MV& out) {
      counts.preconditioner += in.cols();
      system.preconditioner->apply(in, out);
    }};
    if (!startsWarm || x_.is_null()) x_ = Teuchos::rcp(new MV(system.b.layout(), 1));
    const auto problem = Teuchos::rcp(new Problem(Teuchos::rcp(new OP(system.grid.matrix())), x_,
                                                  Teuchos::rcp(new MV(system.b))));
    if (system.preconditioner != nullptr)
      problem->setRightPrec(
          Teuchos::rcpFromRef(system.isHidden ? counted : *system.preconditioner));
    problem->setProblem();
    solver_->setProblem(problem);
    EXPECT_EQ(solver_->solve(), Belos::Converged);
    EXPECT_LE(system.grid.residual(*x_, system.b), 1.02e-8);
    counts.steps = solver_->getNumIters();
    counts.products =
        ours.is_null() ? counts.steps + 1 : static_cast<double>(ours->getReport().operatorApplies);
    total.steps += counts.steps;
    total.products += counts.products;
    total.preconditioner += counts.preconditioner;
    return counts;
  }

  Teuchos::RCP<Harness<double>::Manager> ours;
  Counts total;

 private:
  Teuchos::RCP<Belos::SolverManager<double, MV, OP>> solver_;
  Teuchos::RCP<MV> x_;
};

constexpr int kPerSide = 32;

template <class Function>
MV sampled(const Convection& grid, Function f, int side = kPerSide) {
  return grid.vectors(1, [&](std::int64_t row, int /*column*/) {
    const std::int64_t line = row / side;
    return f(static_cast<double>(row % side + 1) / (side + 1),
             static_cast<double>(line + 1) / (side + 1));
  });
}

MV spot(const Convection& grid, int i, int side = kPerSide) {
  return sampled(
      grid,
      [&](double x, double y) {
        return std::exp(-80 * (std::pow(x - 0.5 - 0.25 * std::cos(0.1 * i), 2) +
                               std::pow(y - 0.5 - 0.25 * std::sin(0.1 * i), 2)));
      },
      side);
}

// Between two of 69 electrodes.
MV dipole(const Convection& grid, int i) {
  const auto electrode = [&](int which) {
    return static_cast<std::int64_t>(
        14 * ((detail::hash(1, i) + which * (1 + detail::hash(2, i) % 68)) % 69));
  };
  return grid.vectors(1, [&](std::int64_t row, int /*column*/) {
    return row == electrode(0) ? 1.0 : row == electrode(1) ? -1.0 : 0.0;
  });
}

// So much fill leaves about as many steps as multigrid does.
constexpr int kStrongFill = 8;

class Choices : public testing::Test {
 protected:
  void SetUp() override {
    if (world().size() > 1) GTEST_SKIP() << "the factorizations would depend on the ranks";
  }
};

TEST_F(Choices, TheGuessLastsWhileTheMatrixDrifts) {
  Sequence ours;
  Sequence stock = Sequence::stock();
  for (int i = 0; i < 30; ++i) {
    const Convection grid(kPerSide, 0, 1, 1e-3 * std::pow(1.02, i));
    const HostIlu<double> ilu(grid.matrix(), kStrongFill);
    const System system{grid, &ilu, sampled(grid, [&](double x, double y) {
                          return std::sin(4 * x + 0.04 * i) * std::exp(y) +
                                 std::cos(9 * y - 0.03 * i);
                        })};
    EXPECT_LE(ours.solve(system, true).steps, i < 5 ? 100 : 2) << i;
    stock.solve(system, true);
  }
  EXPECT_LE(ours.total.preconditioner, 0.4 * stock.total.preconditioner);
}

TEST_F(Choices, TheHistoryGrowsForSourcesThatComeOneByOne) {
  const Convection grid(kPerSide, 0);
  const HostIlu<double> ilu(grid.matrix(), kStrongFill);
  Sequence ours;
  Sequence oursOnKernels;
  Sequence fixed(Parameters{{"Solution History", "128"}});
  Sequence fixedOnKernels(Parameters{{"Solution History", "128"}});
  Sequence stock = Sequence::stock();
  for (int i = 0; i < 128; ++i) {
    const System system{grid, &ilu, dipole(grid, i)};
    for (Sequence* sequence : {&ours, &fixed, &stock}) sequence->solve(system);
    for (Sequence* sequence : {&oursOnKernels, &fixedOnKernels})
      sequence->solve({grid, &ilu, system.b, false});
  }
  EXPECT_LE(oursOnKernels.total.steps, fixedOnKernels.total.steps);
  EXPECT_LE(ours.total.preconditioner, fixed.total.preconditioner);
  EXPECT_LE(ours.total.preconditioner, 0.6 * stock.total.preconditioner);
}

TEST_F(Choices, ACostlyPreconditionerIsAppliedOncePerStepAndMayVary) {
  const Convection grid(kPerSide, 0);
  const HostIlu<double> ilu(grid.matrix(), kStrongFill);
  const OP varying{[&, calls = 0](const MV& in, MV& out) mutable {
    ilu.apply(in, out);
    Belos::MultiVecTraits<double, MV>::MvScale(out, 1 + detail::uniform(1, ++calls));
  }};
  Sequence ours;
  Sequence stock = Sequence::stock();
  for (int i = 0; i < 3; ++i) {
    const Counts counts = ours.solve({grid, &varying, spot(grid, 9 * i)});
    EXPECT_EQ(counts.preconditioner, counts.steps);
    EXPECT_LT(counts.preconditioner, stock.solve({grid, &ilu, spot(grid, 9 * i)}).preconditioner);
  }
}

TEST_F(Choices, AWeakPreconditionerIsNotTakenForACostlyOneUnlessTheUserSaysSo) {
  const Convection grid(110, 0);
  const HostIlu<double> ilu(grid.matrix());
  Sequence ours;
  Sequence costly(Parameters{{"Preconditioner Cost", "500"}});
  Sequence stock = Sequence::stock();
  for (int i = 0; i < 3; ++i) {
    for (Sequence* sequence : {&ours, &costly}) sequence->solve({grid, &ilu, grid.random(1, i)});
  }
  EXPECT_LE(ours.ours->getReport().numBlocks, 30);
  EXPECT_LE(ours.ours->getReport().numRecycled, 20);
  EXPECT_GT(costly.ours->getReport().numBlocks, 40);
  EXPECT_LE(ours.total.preconditioner,
            3 * stock.solve({grid, &ilu, grid.random(1, 0)}).preconditioner);
}

TEST_F(Choices, AnAdjointCostsLittleMoreThanAColdStart) {
  const std::array grids = {Convection(50, 0.3), Convection(50, -0.3)};
  Sequence ours;
  for (int i = 0; i < 6; ++i) {
    const System system{grids[i % 2], nullptr, spot(grids[0], 30 * (i % 2) + i / 2, 50)};
    EXPECT_LE(ours.solve(system).products, 1.2 * Sequence().solve(system).products) << i;
  }
}

TEST_F(Choices, AMatrixThatNeedsTheWholeSpaceGetsIt) {
  constexpr int kOrder = 280;
  Harness<double> h;
  h.a = randomMatrix(kOrder, kOrder, 1);
  EXPECT_TRUE(h.solves(randomMatrix(kOrder, 1, 2)));
  EXPECT_LE(h.applies, 1.25 * (kOrder + 2));
}

}  // namespace
}  // namespace bgcrodr::test
