// Ifpack's ILU and ILUT, alone or in additive Schwarz. Only Ifpack's headers are used, so a program
// need not link it.
#pragma once

#include <Epetra_Operator.h>

#include "bgcrodr/operators/Recipe.hpp"

namespace bgcrodr::detail {

/// For the operator's ApplyInverse. It lacks the original's apply.
Recipe<double> recipeOfIfpack(const Epetra_Operator& op);

}  // namespace bgcrodr::detail
