#pragma once

#include <Epetra_CrsMatrix.h>

#include <Teuchos_RCP.hpp>

#include "bgcrodr/support/Communicator.hpp"
#include "io/Matrices.hpp"

namespace bgcrodr::driver {

/// Each rank takes its Slice of rank 0's matrix.
Teuchos::RCP<Epetra_CrsMatrix> epetraMatrix(const io::SparseMatrix& matrix,
                                            const detail::Communicator& comm);

}  // namespace bgcrodr::driver
