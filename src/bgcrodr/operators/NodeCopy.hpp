#pragma once

#include <limits>

#include "bgcrodr/kernels/Nodes.hpp"
#include "bgcrodr/operators/Halo.hpp"
#include "bgcrodr/operators/SparseView.hpp"

namespace bgcrodr::detail {

/// Whether our node blocks can take this matrix as it is.
template <class Scalar>
bool fitsNodes(const NodeView<Scalar>& a) {
  return !kIsComplex<Scalar> && a.size > 1 && a.size <= kernels::kLargestNode &&
         a.blocks() + a.nodes <= std::numeric_limits<int>::max();
}

/// For a matrix that `fitsNodes`. Throws std::domain_error for a column without a position.
template <class T>
void copyNodes(const NodeView<T>& a, const Halo& halo, kernels::Nodes<T>& to);
/// The same for the lower `side`, -1, or the upper one, 1. Throws unless all blocks are on it.
template <class T>
void copyNodeTriangle(const NodeView<T>& a, int side, kernels::Nodes<T>& to);

}  // namespace bgcrodr::detail
