#pragma once

#include <complex>
#include <vector>

#include "bgcrodr/dense/Matrix.hpp"

namespace bgcrodr::detail {

using Eigenvalues = std::vector<std::complex<double>>;

enum class Modulus { Smallest, Largest };

template <class Scalar>
struct InvariantSubspace {
  Matrix<Scalar> basis;  ///< Orthonormal.
  Eigenvalues values;
};

/// The invariant subspace of a for its `count` eigenvalues of extreme modulus. A real matrix gives
/// one more if the last would be parted from its conjugate.
template <class Scalar>
InvariantSubspace<Scalar> invariantSubspace(Matrix<Scalar> a, int count, Modulus wanted);

}  // namespace bgcrodr::detail
