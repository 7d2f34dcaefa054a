// Between real columns and the lanes of a row-interleaved block; see Sparse.hpp.
#pragma once

#include "bgcrodr/View.hpp"
#include "bgcrodr/kernels/Sparse.hpp"

namespace bgcrodr::detail::kernels {

/// `pitch` is the distance between the block's rows. Lanes beyond the last column become zero.
template <class T, class B>
void interleave(const View<const T>& columns, B* block, int pitch);
template <class T, class B>
void deinterleave(const B* block, int pitch, const View<T>& columns);

}  // namespace bgcrodr::detail::kernels
