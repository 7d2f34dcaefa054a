#include <BelosTpetraAdapter.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/operators/OperatorCopy.hpp"
#include "driver/Backend.hpp"
#include "driver/Multigrid.hpp"
#include "driver/TpetraMatrices.hpp"
#include "kernels/TrilinosSubject.hpp"
#include "kernels/VCycle.hpp"

namespace bgcrodr::perf {

namespace {

Teuchos::RCP<const Tpetra::Operator<double>> operatorFor(const io::SparseMatrix& a,
                                                         const detail::Communicator& comm,
                                                         bool isVCycle) {
  const auto matrix = driver::tpetraMatrix(a, comm);
  if (!isVCycle) return matrix;
  const auto muelu =
      driver::multigrid(Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(matrix), {});
  muelu.compute();
  return muelu.get();
}

}  // namespace

std::shared_ptr<const detail::BlockOperator<double>> copiedVCycle(
    const io::SparseMatrix& a, const detail::Communicator& comm) {
  const auto owner = std::make_shared<
      std::pair<Teuchos::RCP<const Tpetra::Operator<double>>, detail::OperatorCopy<double>>>();
  owner->first = operatorFor(a, comm, true);
  const detail::BlockKernels<double> kernels =
      owner->second.refresh(comm, detail::recipeOf<double>(*owner->first), kEvenHandedPlan);
  if (kernels.op == nullptr)
    throw std::runtime_error("the V-cycle has no block kernels: " + kernels.whyNot);
  return {owner, kernels.op};
}

std::unique_ptr<Subject> tpetraSubject(const io::SparseMatrix& a, const detail::Communicator& comm,
                                       bool isVCycle) {
  using MV = Tpetra::MultiVector<double>;
  const auto op = operatorFor(a, comm, isVCycle);
  return std::make_unique<TrilinosSubject<MV, Tpetra::Operator<double>>>(
      op, Teuchos::rcp(new MV(op->getRangeMap(), 1)), driver::Slice(a.rows, comm).first,
      [](MV& block, int j) -> Teuchos::RCP<MV> { return block.getVectorNonConst(j); });
}

}  // namespace bgcrodr::perf
