// Ways to choose the next recycle space from the search space of a cycle.
#pragma once

#include <memory>

#include "bgcrodr/config/Options.hpp"
#include "bgcrodr/dense/Algebra.hpp"

namespace bgcrodr::detail {

/// The search space V = [U W], with A V = P R for an orthonormal P and a triangular R.
template <class Scalar>
struct SearchSpace {
  Matrix<Scalar> triangle;  ///< R
  Matrix<Scalar> cross;     ///< P* V
  Matrix<Scalar> gram;      ///< V* V
  double epsilon;           ///< The rounding error of V.
  int recycled;             ///< The columns of U. Those of P begin with C.
  Matrix<Scalar> fitted;    ///< P* r, for the residuals r that the cycle began with.
  Matrix<Scalar> rhs;  ///< P* of all that the solve has taken from its residuals, and still spans.
};

template <class Scalar>
class Strategy {
 public:
  virtual ~Strategy() = default;

  /// Orthonormal Y for the new C = P Y and U = V R^-1 Y. It has `count` columns, or one more to
  /// keep a conjugate pair together, or fewer if some are dependent.
  virtual Matrix<Scalar> select(const SearchSpace<Scalar>& space, int count) const = 0;
};

template <class Scalar>
std::unique_ptr<Strategy<Scalar>> makeStrategy(Selection selection);

}  // namespace bgcrodr::detail
