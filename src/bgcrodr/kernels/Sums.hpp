// Sums of host vectors, with their norms from the same pass.
#pragma once

#include <vector>

#include "bgcrodr/View.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail::kernels {

/// out = factor a + b. Without data, b is 0 and `out` is not written. `out` may be a or b. Returns
/// each column's sum of squares, which may have overflowed or underflowed.
template <class Scalar>
std::vector<double> sumWithSquares(Real<Scalar> factor, View<const Scalar> a, View<const Scalar> b,
                                   View<Scalar> out);

}  // namespace bgcrodr::detail::kernels
