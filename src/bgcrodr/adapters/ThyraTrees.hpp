#pragma once

#include <Thyra_LinearOpBase.hpp>

#include "bgcrodr/operators/Recipe.hpp"

namespace bgcrodr::detail {

/// For a diagonal, and for an operator that is made of others. Each of those gets a copy and a
/// check of its own, or else runs its own apply within the tree.
Recipe<double> recipeOfComposite(const Thyra::LinearOpBase<double>& op);

}  // namespace bgcrodr::detail
