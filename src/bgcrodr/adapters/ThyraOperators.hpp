#pragma once

#include <Tpetra_Operator.hpp>

#include "bgcrodr/access/BlockSource.hpp"

#if BGCRODR_HAS_EPETRA && __has_include(<Thyra_EpetraLinearOp.hpp>)
#define BGCRODR_HAS_THYRA_EPETRA
#endif

namespace bgcrodr::detail {

/// For Thyra's wrappers of Tpetra, Epetra and MueLu operators, and for what is made of them.
Recipe<double> recipeOfThyra(const Teuchos::Describable& op);

/// The operator that one of Thyra's wraps; null for anything else.
Teuchos::RCP<const Tpetra::Operator<double>> tpetraWithin(const Teuchos::Describable& op);
/// Null too unless Thyra's apply is the operator's Apply. It exists if Thyra has Epetra.
Teuchos::RCP<const Epetra_Operator> epetraWithin(const Teuchos::Describable& op);

}  // namespace bgcrodr::detail
