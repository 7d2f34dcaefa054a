#pragma once

#include "Support.hpp"
#include "bgcrodr/Factory.hpp"

namespace bgcrodr::test {

/// A solver from the factory, whose recomputed residuals are expected to meet the tolerance.
template <class MV, class OP>
class CheckedSolver {
  using MVT = Belos::MultiVecTraits<double, MV>;

 public:
  explicit CheckedSolver(const Teuchos::ParameterList& parameters = {}) {
    registerSolver<double, MV, OP>();
    solver_ = detail::Registry<double, MV, OP>().create("Block GCRODR",
                                                        Teuchos::parameterList(parameters));
  }

  Report solve(const Teuchos::RCP<const OP>& a, const Teuchos::RCP<const OP>& preconditioner,
               const MV& rhs) {
    const int columns = MVT::GetNumberVecs(rhs);
    const Teuchos::RCP<MV> x = MVT::Clone(rhs, columns);
    const Teuchos::RCP<MV> b = MVT::CloneCopy(rhs);
    const Teuchos::RCP<MV> r = MVT::Clone(rhs, columns);
    MVT::MvInit(*x, 0);
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(a, x, b));
    problem->setRightPrec(preconditioner);
    problem->setProblem();
    solver_->setProblem(problem);
    EXPECT_EQ(solver_->solve(), Belos::Converged);

    Belos::OperatorTraits<double, MV, OP>::Apply(*a, *x, *r);
    MVT::MvAddMv(1, *b, -1, *r, *x);
    std::vector<double> sizes(columns);
    std::vector<double> residuals(columns);
    MVT::MvNorm(*b, sizes);
    MVT::MvNorm(*x, residuals);
    for (int j = 0; j < columns; ++j) EXPECT_LE(residuals[j], 1.001e-8 * sizes[j]);
    return dynamic_cast<BlockGCRODRSolMgr<double, MV, OP>&>(*solver_).getReport();
  }

 private:
  Teuchos::RCP<Belos::SolverManager<double, MV, OP>> solver_;
};

}  // namespace bgcrodr::test
