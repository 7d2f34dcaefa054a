// MueLu builds the hierarchy, and we apply it. A program that does not use MueLu need not link it;
// see cmake/SealMueLu.cmake.
#pragma once

#include <Teuchos_Describable.hpp>
#include <Tpetra_Operator.hpp>

#include "bgcrodr/operators/Recipe.hpp"

namespace bgcrodr::detail {

/// Whether the linker has resolved all our references to MueLu. It has not if MueLu was loaded
/// later, or may not have if only a shared library of the program uses it. Nothing below may be
/// called then.
bool canReachMueLu();
inline constexpr const char* kMueLuIsOutOfReach =
    "MueLu cannot be reached from here; link it together with bgcrodr";

/// For a MueLu::TpetraOperator.
Recipe<double> recipeOfMueLu(const Tpetra::Operator<double>& op);

/// For a Thyra::XpetraLinearOp: its hierarchy on Tpetra as a MueLu::TpetraOperator, or else null.
Teuchos::RCP<const Tpetra::Operator<double>> hierarchyWithin(const Teuchos::Describable& op);

}  // namespace bgcrodr::detail
