#include "bgcrodr/adapters/TpetraOperators.hpp"

namespace bgcrodr {

Teuchos::RCP<const Tpetra::Operator<double>> accelerate(
    const Teuchos::RCP<const Tpetra::Operator<double>>& op) {
  return detail::accelerateTpetra(op);
}

}  // namespace bgcrodr
