#pragma once

#include <memory>

#include "bgcrodr/basis/Columns.hpp"
#include "bgcrodr/basis/Staging.hpp"

namespace bgcrodr::detail {

/// A workspace that is one multivector of the user's type. A step takes two large calls and one
/// reduction, unless the system has a Gram-Schmidt method of its own. `widest` is the most targets
/// that a combination is expected to have.
template <class Scalar>
std::unique_ptr<Columns<Scalar>> makeGenericColumns(int columns, int widest,
                                                    Staging<Scalar>& staging);

}  // namespace bgcrodr::detail
