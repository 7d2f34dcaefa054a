#pragma once

#include <Teuchos_ParameterList.hpp>
#include <Teuchos_RCP.hpp>
#include <Tpetra_CrsMatrix_fwd.hpp>
#include <Tpetra_Map_fwd.hpp>
#include <Tpetra_MultiVector_fwd.hpp>
#include <Tpetra_Operator_fwd.hpp>
#include <string>

#include "bgcrodr/support/Communicator.hpp"
#include "io/Matrices.hpp"

namespace bgcrodr::driver {

/// Each rank takes its Slice of rank 0's matrix.
Teuchos::RCP<const Tpetra::CrsMatrix<double>> tpetraMatrix(const io::SparseMatrix& matrix,
                                                           const detail::Communicator& comm);

/// The real parts of this rank's `entries`, spread like the matrix's rows.
Teuchos::RCP<Tpetra::MultiVector<double>> tpetraVectors(const Tpetra::CrsMatrix<double>& matrix,
                                                        const io::DenseMatrix& entries);

/// Computed and ready. Across ranks, a local method becomes additive Schwarz without overlap.
Teuchos::RCP<const Tpetra::Operator<double>> ifpack2Preconditioner(
    const Teuchos::RCP<const Tpetra::CrsMatrix<double>>& matrix, const std::string& name,
    const Teuchos::ParameterList& parameters);

}  // namespace bgcrodr::driver
