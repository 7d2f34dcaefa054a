#pragma once

#include <Teuchos_RCP.hpp>
#include <Tpetra_Operator.hpp>
#include <type_traits>

#include "bgcrodr/adapters/TpetraWrappers.hpp"

namespace bgcrodr {

/// An operator that acts like `op`, on block kernels. For a preconditioner that holds whoever
/// applies it, and the copy follows each set-up. For a matrix it holds within a solve of Block
/// GCRODR, which renews the copy. An operator of an unknown kind is returned as it is.
///
/// The result honours alpha and beta, and leaves transposes to `op`. A multigrid may read its
/// entries as float, but computes in double, so it is still one linear map. A preconditioner's copy
/// is also checked for changes in each solve of Block GCRODR. As that solver's matrix or
/// preconditioner, the result is always copied, and its copy outlives the solver.
Teuchos::RCP<const Tpetra::Operator<double>> accelerate(
    const Teuchos::RCP<const Tpetra::Operator<double>>& op);

/// The same for other scalars, ordinals and nodes.
template <class Op,
          class Base = Tpetra::Operator<typename Op::scalar_type, typename Op::local_ordinal_type,
                                        typename Op::global_ordinal_type, typename Op::node_type>,
          std::enable_if_t<!std::is_same_v<Base, Tpetra::Operator<double>>, bool> = true>
Teuchos::RCP<const Base> accelerate(const Teuchos::RCP<Op>& op) {
  return detail::accelerateTpetra(Teuchos::RCP<const Base>(op));
}

}  // namespace bgcrodr
