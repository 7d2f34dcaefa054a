#pragma once

#include "Support.hpp"
#include "bgcrodr/Factory.hpp"

namespace bgcrodr::test {

/// Solves for three random right-hand sides shaped like `like`, through the factory, and expects
/// their recomputed residuals to meet the tolerance.
template <class MV, class OP>
class RandomSystems {
  using MVT = Belos::MultiVecTraits<double, MV>;

 public:
  RandomSystems() {
    registerSolver<double, MV, OP>();
    solver_ = detail::Registry<double, MV, OP>().create("Block GCRODR", Teuchos::parameterList());
  }

  Report solve(const Teuchos::RCP<const OP>& a, const Teuchos::RCP<const OP>& preconditioner,
               const MV& like) {
    constexpr int kColumns = 3;
    const Teuchos::RCP<MV> x = MVT::Clone(like, kColumns);
    const Teuchos::RCP<MV> b = MVT::Clone(like, kColumns);
    const Teuchos::RCP<MV> r = MVT::Clone(like, kColumns);
    MVT::MvInit(*x, 0);
    MVT::MvRandom(*b);
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(a, x, b));
    problem->setRightPrec(preconditioner);
    problem->setProblem();
    solver_->setProblem(problem);
    EXPECT_EQ(solver_->solve(), Belos::Converged);

    Belos::OperatorTraits<double, MV, OP>::Apply(*a, *x, *r);
    MVT::MvAddMv(1, *b, -1, *r, *x);
    std::vector<double> sizes(kColumns);
    std::vector<double> residuals(kColumns);
    MVT::MvNorm(*b, sizes);
    MVT::MvNorm(*x, residuals);
    for (int j = 0; j < kColumns; ++j) EXPECT_LE(residuals[j], 1.001e-8 * sizes[j]);
    return dynamic_cast<BlockGCRODRSolMgr<double, MV, OP>&>(*solver_).getReport();
  }

 private:
  Teuchos::RCP<Belos::SolverManager<double, MV, OP>> solver_;
};

}  // namespace bgcrodr::test
