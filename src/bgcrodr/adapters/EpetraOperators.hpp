#pragma once

#include <Epetra_CrsMatrix.h>

#include <Teuchos_RCP.hpp>
#include <type_traits>

namespace bgcrodr {

namespace detail {
Teuchos::RCP<const Epetra_Operator> accelerateEpetra(const Teuchos::RCP<const Epetra_Operator>& op);
}

/// An operator that acts like `op`. For an Epetra_CrsMatrix, Block GCRODR applies it to a whole
/// block at once, from a copy that each solve renews. Any other operator is returned as it is.
template <class Op, std::enable_if_t<std::is_base_of_v<Epetra_Operator, Op>, bool> = true>
Teuchos::RCP<const Epetra_Operator> accelerate(const Teuchos::RCP<Op>& op) {
  return detail::accelerateEpetra(op);
}

}  // namespace bgcrodr
