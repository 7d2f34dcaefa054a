#include <BelosThyraAdapter.hpp>
#include <Teko_LU2x2InverseOp.hpp>
#include <Teko_Utilities.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "driver/TpetraMatrices.hpp"
#include "gallery/Gallery.hpp"
#include "trilinos/Solving.hpp"

namespace bgcrodr::test {
namespace {

Teko::LinearOp toThyra(const Teuchos::RCP<const Tpetra::Operator<double>>& op) {
  return Thyra::createConstLinearOp(op, Thyra::createVectorSpace<double>(op->getRangeMap()),
                                    Thyra::createVectorSpace<double>(op->getDomainMap()));
}

// One constraint for every fourth unknown: it and the next one differ by a given amount.
Teko::LinearOp constraintsOn(const Teuchos::RCP<const Tpetra::Map<>>& unknowns) {
  const auto map =
      Teuchos::rcp(new Tpetra::Map<>(unknowns->getGlobalNumElements() / 4, 0, unknowns->getComm()));
  const auto b = Teuchos::rcp(new Tpetra::CrsMatrix<double>(map, 2));
  for (auto row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row) {
    b->insertGlobalValues(row, Teuchos::tuple(4 * row, 4 * row + 1), Teuchos::tuple(1.0, -1.0));
  }
  b->fillComplete(unknowns, map);
  return toThyra(b);
}

// [F B*; B 0] on a product space, with ILU(0) for F and the diagonal of SIMPLE's Schur complement.
TEST(WithTeko, SaddlePointSequenceOnProductVectors) {
  using Solver = CheckedSolver<Thyra::MultiVectorBase<double>, Thyra::LinearOpBase<double>>;
  const gallery::Source source = gallery::doubleGlazing(4);
  Solver solver;
  std::vector<int> steps;
  for (int system = 0; system < 2; ++system) {
    const auto matrix = driver::tpetraMatrix(source().matrix, world());
    const Teko::LinearOp f = toThyra(matrix);
    const Teko::LinearOp b = constraintsOn(matrix->getDomainMap());
    const Teko::LinearOp gradient = Teko::explicitTranspose(b);
    Teko::BlockedLinearOp a = Teko::toBlockedLinearOp(
        Teko::LinearOp(Thyra::block2x2(f, gradient, b, Thyra::zero(b->range(), b->range()))));
    Teko::LinearOp inverseF = toThyra(driver::ifpack2Preconditioner(matrix, "RILUK", {}));
    Teko::LinearOp inverseSchur =
        Teko::getInvDiagonalOp(Teko::explicitMultiply(b, Teko::getInvDiagonalOp(f), gradient));
    const auto rhs = Thyra::createMembers(a->range(), 3);
    Thyra::randomize(-1.0, 1.0, rhs.ptr());
    steps.push_back(
        solver.solve(a, Teko::createLU2x2InverseOp(a, inverseF, inverseSchur), *rhs).iterations);
    if (system == 0) {
      EXPECT_LT(2 * steps[0], Solver().solve(a, Teuchos::null, *rhs).iterations);
    }
  }
  EXPECT_LT(steps[1], steps[0]);
}

}  // namespace
}  // namespace bgcrodr::test
