#pragma once

#include <Epetra_CrsMatrix.h>

#include <Teuchos_RCP.hpp>
#include <type_traits>

namespace bgcrodr {

namespace detail {
Teuchos::RCP<const Epetra_Operator> accelerateEpetra(const Teuchos::RCP<const Epetra_Operator>& op);
}

/// An operator that acts like `op`, on block kernels. For Ifpack's preconditioners, alone or in a
/// Belos::EpetraPrecOp, that holds whoever applies it. For an Epetra_CrsMatrix it holds within a
/// solve of Block GCRODR. Any other operator is returned as it is.
template <class Op, std::enable_if_t<std::is_base_of_v<Epetra_Operator, Op>, bool> = true>
Teuchos::RCP<const Epetra_Operator> accelerate(const Teuchos::RCP<Op>& op) {
  return detail::accelerateEpetra(op);
}

}  // namespace bgcrodr
