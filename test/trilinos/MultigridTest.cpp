#include <Xpetra_TpetraMultiVector.hpp>
#include <Xpetra_TpetraOperator.hpp>

// Trilinos 13.2 needs Xpetra's headers before this one.
#include <BelosXpetraAdapter.hpp>

#include "bgcrodr/Tpetra.hpp"
#include "driver/Multigrid.hpp"
#include "driver/TpetraMatrices.hpp"
#include "gallery/Gallery.hpp"
#include "trilinos/Solving.hpp"

namespace bgcrodr::test {
namespace {

class WithMueLu : public testing::Test {
 protected:
  using Vectors = Tpetra::MultiVector<double>;
  using Operator = Tpetra::Operator<double>;

  // The next system's matrix and preconditioner.
  std::pair<Teuchos::RCP<const Operator>, Teuchos::RCP<const Operator>> next() {
    const auto a = Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(
        driver::tpetraMatrix(source().matrix, world()));
    const auto multigrid =
        driver::multigrid(a, Teuchos::ParameterList().set("coarse: max size", 100));
    multigrid.compute();
    return {a, multigrid.get()};
  }

  gallery::Source source = gallery::doubleGlazing(5);
};

TEST_F(WithMueLu, OnTpetra) {
  CheckedSolver<Vectors, Operator> plain;
  CheckedSolver<Vectors, Operator> preconditioned;
  for (int system = 0; system < 2; ++system) {
    const auto [a, m] = next();
    Vectors b(a->getRangeMap(), 3);
    b.randomize();
    const Report report = preconditioned.solve(accelerate(a), accelerate(m), b);
    EXPECT_LT(report.iterations, plain.solve(a, Teuchos::null, b).iterations / 3);
    ASSERT_EQ(report.operators.size(), 2U);
    for (const OperatorUse& use : report.operators) EXPECT_TRUE(use.blockKernels) << use.reason;
  }
}

// The residual stands nearly still in the first steps, so short cycles would double them.
TEST_F(WithMueLu, ALaterSystemTakesNoMoreStepsThanTheFirst) {
  CheckedSolver<Vectors, Operator> solver;
  int first = 0;
  for (int system = 0; system < 3; ++system) {
    const auto [a, m] = next();
    Vectors b(a->getRangeMap(), 3);
    b.randomize();
    const int steps = solver.solve(a, m, b).iterations;
    first = system == 0 ? steps : first;
    EXPECT_LE(steps, 1.2 * first) << system;
  }
}

template <template <class...> class Type>
using OfDouble = Type<double, Tpetra::Map<>::local_ordinal_type, Tpetra::Map<>::global_ordinal_type,
                      Tpetra::Map<>::node_type>;

TEST_F(WithMueLu, OnXpetraTakesAsManyStepsAsOnTpetra) {
  using Wrapped = Belos::OperatorT<OfDouble<Xpetra::MultiVector>>;
  const auto wrap = [](const Teuchos::RCP<const Operator>& op) -> Teuchos::RCP<const Wrapped> {
    return Teuchos::rcp(new OfDouble<Belos::XpetraOp>(
        Teuchos::rcp(new OfDouble<Xpetra::TpetraOperator>(Teuchos::rcp_const_cast<Operator>(op)))));
  };
  // Automatic sizes would differ, since the entries of an Xpetra operator cannot be counted.
  const auto sizes = Teuchos::ParameterList()
                         .set("Num Blocks", 10)
                         .set("Num Recycled Blocks", 8)
                         .set("Block Operators", false);
  CheckedSolver<Vectors, Operator> onTpetra(sizes);
  CheckedSolver<OfDouble<Xpetra::MultiVector>, Wrapped> onXpetra(sizes);
  for (int system = 0; system < 2; ++system) {
    const auto [a, m] = next();
    const auto b = Teuchos::rcp(new Vectors(a->getRangeMap(), 3));
    b->randomize();
    EXPECT_NEAR(onXpetra.solve(wrap(a), wrap(m), OfDouble<Xpetra::TpetraMultiVector>(b)).iterations,
                onTpetra.solve(a, m, *b).iterations, 1);
  }
}

}  // namespace
}  // namespace bgcrodr::test
