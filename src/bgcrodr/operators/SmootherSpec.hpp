#pragma once

#include <tuple>

namespace bgcrodr::detail {

/// The settings of a point smoother, as Ifpack2 has them.
struct SmootherSpec {
  enum class Method { Jacobi, Forward, Backward, Symmetric, Chebyshev };

  bool isGaussSeidel() const { return method != Method::Jacobi && method != Method::Chebyshev; }
  /// Over the matrix, when it starts from a guess.
  int passes() const { return sweeps * (method == Method::Symmetric ? 2 : 1); }
  bool operator==(const SmootherSpec& o) const {
    return std::tie(method, sweeps, damping, l1Eta, least, greatest) ==
           std::tie(o.method, o.sweeps, o.damping, o.l1Eta, o.least, o.greatest);
  }

  Method method = Method::Jacobi;
  int sweeps = 1;  ///< Or the polynomial's degree.
  double damping = 1;
  /// A diagonal entry below this times half the sum of other ranks' entries gains that half.
  double l1Eta = 0;
  double least = 0;  ///< Chebyshev's interval, for the matrix over its diagonal.
  double greatest = 0;
};

}  // namespace bgcrodr::detail
