#include <Tpetra_CrsMatrix.hpp>  // Ifpack2 13.2 needs it first.

#include <Ifpack2_RILUK.hpp>

#include "bgcrodr/access/BlockSource.hpp"

namespace bgcrodr::detail {

// The counts are stored, so none of this communicates.
std::optional<double> entriesOfTrilinos(const Teuchos::Describable& op) {
  using Rows = Tpetra::RowMatrix<double>;
  if (typeid(op) == typeid(Tpetra::CrsMatrix<double>)) {
    const auto& matrix = dynamic_cast<const Tpetra::CrsMatrix<double>&>(op);
    if (matrix.getCrsGraph()->haveGlobalConstants()) return matrix.getGlobalNumEntries();
  }
  if (typeid(op) != typeid(Ifpack2::RILUK<Rows>)) return std::nullopt;
  const auto& ilu = dynamic_cast<const Ifpack2::RILUK<Rows>&>(op);
  const auto matrix = Teuchos::rcp_dynamic_cast<const Tpetra::CrsMatrix<double>>(ilu.getMatrix());
  if (matrix.is_null() || !matrix->getCrsGraph()->haveGlobalConstants()) return std::nullopt;
  return (1.0 + ilu.getLevelOfFill()) * matrix->getGlobalNumEntries();
}

}  // namespace bgcrodr::detail
