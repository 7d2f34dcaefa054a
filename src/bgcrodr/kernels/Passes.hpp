// The one loop of all triangular sweeps, smoothers and grid transfers: a pass over sparse rows that
// also adds up to three blocks. Blocks are row-interleaved; see Sparse.hpp.
#pragma once

#include <array>

#include "bgcrodr/kernels/Sparse.hpp"

namespace bgcrodr::detail::kernels {

/// `factor` times a block, and times a weight per row if there are any. Without a block it is 0.
template <class Scalar>
struct Term {
  const Real<Scalar>* block = nullptr;
  Real<Scalar> factor = 1;
  const Scalar* weights = nullptr;
};

/// y = outer (terms + factor T x), row by row. A term's block may be y.
template <class Scalar>
struct Pass {
  Real<Scalar>* y;
  std::array<Term<Scalar>, 3> terms;  ///< Those with a block come first.
  const Real<Scalar>* x = nullptr;    ///< Null to leave out the product.
  Real<Scalar> factor = -1;
  const Scalar* outer = nullptr;  ///< Per row; null for ones.
};

/// For the stored rows in `rows`.
template <class Scalar>
void passRows(const SparseRows<Scalar>& t, const Pass<Scalar>& pass, RowSpan rows, int lanes);

/// y = terms - T y for a triangle, in the order that solves it. The rows that these refer to must
/// be solved.
template <class Scalar>
void solveRows(const SparseRows<Scalar>& t, const Pass<Scalar>& pass, RowSpan rows, int lanes);

}  // namespace bgcrodr::detail::kernels
