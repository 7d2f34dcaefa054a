// Block GCRODR for Stratimikos, and so for NOX, Piro and other users of Thyra.
#pragma once

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>
#include <type_traits>

namespace bgcrodr {

/// Adds the linear solver type "Block GCRODR". Its sublist under "Linear Solver Types" takes the
/// solver's parameters, on top of those in the sublist "Belos". Each LinearOpWithSolve keeps its
/// recycle space for as long as it lives.
void addToStratimikos(Stratimikos::DefaultLinearSolverBuilder& builder);

namespace detail {
Teuchos::RCP<const Thyra::LinearOpBase<double>> accelerateThyra(
    const Teuchos::RCP<const Thyra::LinearOpBase<double>>& op);
}

/// As for the Tpetra or Epetra operator that `op` wraps. One that is made of others counts as a
/// matrix.
template <class Op,
          std::enable_if_t<std::is_base_of_v<Thyra::LinearOpBase<double>, Op>, bool> = true>
Teuchos::RCP<const Thyra::LinearOpBase<double>> accelerate(const Teuchos::RCP<Op>& op) {
  return detail::accelerateThyra(op);
}

}  // namespace bgcrodr
