// The numerical part of an incomplete factorization on node blocks.
#pragma once

#include "bgcrodr/kernels/Nodes.hpp"

namespace bgcrodr::detail::kernels {

/// Factors `a` as diag(d)^-1 (I + L) (I + U), in the pattern that the triangles have. The lower one
/// must have its other blocks in ascending order. Column j of `a` stands for row places[j], and is
/// left out if that is negative. Returns the row of the first zero pivot, or -1.
template <class T>
int factorNodes(const RowSource<T>& a, const int* places, Nodes<T>& lower, T* d, Nodes<T>& upper);

}  // namespace bgcrodr::detail::kernels
