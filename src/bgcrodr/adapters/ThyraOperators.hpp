#pragma once

#include <memory>

#include "bgcrodr/access/BlockSource.hpp"

namespace bgcrodr::detail {

/// An adopter that also looks into Thyra's wrappers of Tpetra, Epetra and MueLu operators.
std::unique_ptr<Adopter<double, Teuchos::Describable>> behindThyra(
    std::unique_ptr<Adopter<double, Teuchos::Describable>> tpetra);

}  // namespace bgcrodr::detail
