#pragma once

#include <Tpetra_CrsMatrix_fwd.hpp>
#include <Tpetra_Operator_fwd.hpp>

#include "driver/Backend.hpp"

namespace bgcrodr::driver {

/// MueLu. Throws std::invalid_argument if Trilinos has none.
Preconditioner<Tpetra::Operator<double>> multigrid(
    const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix, Teuchos::ParameterList parameters);
/// Sets a hierarchy up again, as its "reuse: type" says, for any matrix with its rows.
void reuseMultigrid(const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix,
                    const Tpetra::Operator<double>& hierarchy);

}  // namespace bgcrodr::driver
