// Ifpack's ILU within a Belos::EpetraPrecOp. Only Ifpack's headers are used, so a program need not
// link it.
#pragma once

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>

#include <optional>

namespace bgcrodr::detail {

/// The factors of (I + upper)^-1 diag(inverses) (I + lower)^-1.
struct IfpackFactors {
  const Epetra_CrsMatrix& lower;
  const Epetra_Vector& inverses;
  const Epetra_CrsMatrix& upper;
};

/// Nothing unless the operator wraps such an ILU, alone or in additive Schwarz, and that is
/// computed.
std::optional<IfpackFactors> ifpackFactorsIn(const Epetra_Operator& op);

}  // namespace bgcrodr::detail
