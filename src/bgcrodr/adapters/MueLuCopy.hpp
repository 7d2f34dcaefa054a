// MueLu builds the hierarchy, and we apply it. The build makes all references to MueLu weak, so a
// program that does not use it need not link it. These two may therefore be called only for an
// object whose class name shows that MueLu is there.
#pragma once

#include <Teuchos_Describable.hpp>
#include <Tpetra_Operator.hpp>
#include <memory>

namespace bgcrodr::detail {

template <class Op>
class TpetraCopy;

/// For a MueLu::TpetraOperator.
std::unique_ptr<TpetraCopy<Tpetra::Operator<double>>> makeMueLuCopy(
    const Tpetra::Operator<double>& op);

/// For a Thyra::XpetraLinearOp: its hierarchy on Tpetra as a MueLu::TpetraOperator, or else null.
Teuchos::RCP<const Tpetra::Operator<double>> hierarchyWithin(const Teuchos::Describable& op);

}  // namespace bgcrodr::detail
