// Sizes of numbers, as cheaply as a pass over a long vector needs them.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <cstring>

#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail {

/// Within a factor of 1.5 of the modulus.
template <class Scalar>
double magnitudeOf(Scalar x) {
  if constexpr (kIsComplex<Scalar>) return std::max(std::abs(x.real()), std::abs(x.imag()));
  return std::abs(std::real(x));
}

inline constexpr int kOctaves = 2048;

/// The biased exponent: 0 for zero and subnormal numbers, and kOctaves - 1 for Inf and NaN.
inline int octaveOf(double x) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &x, sizeof(x));
  return static_cast<int>(bits >> 52U) % kOctaves;
}

}  // namespace bgcrodr::detail
