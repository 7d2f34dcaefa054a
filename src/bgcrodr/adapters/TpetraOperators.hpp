#pragma once

#include <Teuchos_RCP.hpp>
#include <Tpetra_Operator_fwd.hpp>

namespace bgcrodr {

/// An operator that acts like `op`. For a Tpetra::CrsMatrix or an Ifpack2::RILUK, Block GCRODR
/// applies it to a whole block at once, from a copy that each solve renews. Any other operator is
/// returned as it is.
Teuchos::RCP<const Tpetra::Operator<double>> accelerate(
    const Teuchos::RCP<const Tpetra::Operator<double>>& op);

}  // namespace bgcrodr
