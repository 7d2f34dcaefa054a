// Copies of Tpetra::BlockCrsMatrix, of its ILU and of its relaxation, on Tpetra's default types.
#pragma once

#include "bgcrodr/adapters/TpetraCopies.hpp"

namespace bgcrodr::detail {

/// Null for any other operator.
std::unique_ptr<TpetraCopy<Tpetra::Operator<double>>> makeBlockCrsCopy(
    const Tpetra::Operator<double>& op);

/// See HasBlockKernels.
bool readBlockCrsRows(const Teuchos::Describable& op, const RowReader<double>& read);

}  // namespace bgcrodr::detail
