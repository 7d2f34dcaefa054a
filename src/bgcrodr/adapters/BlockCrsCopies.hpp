// Recipes for Tpetra::BlockCrsMatrix, its ILU and its relaxation, on Tpetra's default types.
#pragma once

#include "bgcrodr/adapters/TpetraCopies.hpp"

namespace bgcrodr::detail {

/// Nothing for any other operator.
std::optional<Recipe<double>> recipeOfBlockCrs(const Tpetra::Operator<double>& op);

}  // namespace bgcrodr::detail
