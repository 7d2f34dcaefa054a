#include <Epetra_Vector.h>

#include <BelosEpetraAdapter.hpp>

#include "driver/Backend.hpp"
#include "driver/EpetraMatrices.hpp"
#include "kernels/TrilinosSubject.hpp"

namespace bgcrodr::perf {

std::unique_ptr<Subject> epetraSubject(const io::SparseMatrix& a,
                                       const detail::Communicator& comm) {
  using MV = Epetra_MultiVector;
  const auto matrix = driver::epetraMatrix(a, comm);
  return std::make_unique<TrilinosSubject<MV, Epetra_Operator>>(
      matrix, Teuchos::rcp(new MV(matrix->RowMap(), 1)), driver::Slice(a.rows, comm).first,
      [](MV& block, int j) -> Teuchos::RCP<MV> {
        return Teuchos::rcp(new Epetra_Vector(::View, block, j));
      });
}

}  // namespace bgcrodr::perf
