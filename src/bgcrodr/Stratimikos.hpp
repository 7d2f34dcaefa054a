// Block GCRODR for Stratimikos, and so for NOX, Piro and other users of Thyra.
#pragma once

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>
#include <type_traits>

namespace bgcrodr {

/// Adds the linear solver type "Block GCRODR". Its sublist under "Linear Solver Types" takes the
/// solver's parameters, on top of those in the sublist "Belos". Each LinearOpWithSolve keeps its
/// recycle space for as long as it lives. The builder's preconditioners and the caller's solve
/// criteria apply.
///
/// The builder's preconditioner is renewed on the solver's advice. Any other solver that applies an
/// old one gets a new one first. Where a matrix is refilled in place, the preconditioner is made
/// from a copy of its values, which takes 8 bytes per entry.
///
/// "Verbosity" = "FinalSummary" prints to Thyra's stream, unless Thyra's level is "none". A
/// verbosity in BGCRODR_OPTIONS always prints. The solve status has extra parameters under the
/// prefix "Block GCRODR/": "Reason", "Basis", "New Preconditioner", and the number of "Block
/// Operators".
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
