#include <BelosTpetraAdapter.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "driver/Backend.hpp"
#include "driver/TpetraMatrices.hpp"
#include "kernels/TrilinosSubject.hpp"

namespace bgcrodr::perf {

std::unique_ptr<Subject> tpetraSubject(const io::SparseMatrix& a,
                                       const detail::Communicator& comm) {
  using MV = Tpetra::MultiVector<double>;
  const auto matrix = driver::tpetraMatrix(a, comm);
  return std::make_unique<TrilinosSubject<MV, Tpetra::Operator<double>>>(
      matrix, Teuchos::rcp(new MV(matrix->getRowMap(), 1)), driver::Slice(a.rows, comm).first,
      [](MV& block, int j) -> Teuchos::RCP<MV> { return block.getVectorNonConst(j); });
}

}  // namespace bgcrodr::perf
