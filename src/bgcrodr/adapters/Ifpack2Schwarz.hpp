// Recipes for Ifpack2's additive Schwarz and ILUT, on Tpetra's default types.
#pragma once

#include "bgcrodr/adapters/TpetraCopies.hpp"

namespace bgcrodr::detail {

/// Both give nothing for any other operator, and lack the original's apply.
std::optional<Recipe<double>> recipeOfSchwarz(const Tpetra::Operator<double>& op);
std::optional<Recipe<double>> recipeOfIlut(const Tpetra::Operator<double>& op,
                                           const RowNumbering& globalRow = {});

}  // namespace bgcrodr::detail
