// The one loop of all triangular sweeps, smoothers and grid transfers: a pass over sparse rows that
// also adds up to three blocks. Blocks are row-interleaved; see Sparse.hpp.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "bgcrodr/kernels/Sparse.hpp"
#include "bgcrodr/support/Memory.hpp"

namespace bgcrodr::detail::kernels {

/// The rows of a matrix T, stored for passes.
template <class Scalar>
struct PassRows {
  std::vector<int> starts = {0};
  UntouchedVector<int> indices;
  UntouchedVector<Scalar> values;
  /// For a triangle, the entries in column i + side. A sweep has that result still in a register.
  std::vector<Scalar> adjacent;
  int side = 0;
  /// Otherwise, which row each stored one is. Rows of one length lie together, so that the
  /// processor predicts where they end.
  std::vector<int> order;

  int rows() const { return static_cast<int>(starts.size()) - 1; }
};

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
void passRows(const PassRows<Scalar>& t, const Pass<Scalar>& pass, RowSpan rows, int lanes);

/// y = terms - T y for a triangle, in the order that solves it. The rows that these refer to must
/// be solved.
template <class Scalar>
void solveRows(const PassRows<Scalar>& t, const Pass<Scalar>& pass, RowSpan rows, int lanes);

}  // namespace bgcrodr::detail::kernels
