#pragma once

#include <memory>

#include <Tpetra_Operator.hpp>

#include "bgcrodr/access/BlockSource.hpp"

namespace bgcrodr::detail {

/// An adopter that also looks into Thyra's wrappers of Tpetra, Epetra and MueLu operators.
std::unique_ptr<Adopter<double, Teuchos::Describable>> behindThyra(
    std::unique_ptr<Adopter<double, Teuchos::Describable>> tpetra);

/// The operator that one of Thyra's wraps; null for anything else.
Teuchos::RCP<const Tpetra::Operator<double>> tpetraWithin(const Teuchos::Describable& op);
/// Null too unless Thyra's apply is the operator's Apply. It exists if Thyra has Epetra.
Teuchos::RCP<const Epetra_Operator> epetraWithin(const Teuchos::Describable& op);

}  // namespace bgcrodr::detail
