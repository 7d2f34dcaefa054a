// What the library needs to know about its four scalar types.
#pragma once

#include <cmath>
#include <complex>
#include <limits>
#include <type_traits>

namespace Kokkos {  // NOLINT(readability-identifier-naming)
template <class T>
class complex;  // NOLINT(readability-identifier-naming)
}

namespace bgcrodr::detail {

template <class Scalar>
struct NativeType {
  using Type = Scalar;
};
template <class T>
struct NativeType<Kokkos::complex<T>> {
  using Type = std::complex<T>;
};

/// The one of the four that is laid out like a user's scalar.
template <class Scalar>
using Native = typename NativeType<Scalar>::Type;

template <class Scalar>
using Real = decltype(std::abs(Native<Scalar>()));

template <class Scalar>
inline constexpr bool kIsComplex = !std::is_same_v<Scalar, Real<Scalar>>;

/// Real numbers per scalar.
template <class Scalar>
inline constexpr int kParts = kIsComplex<Scalar> ? 2 : 1;

template <class Scalar>
inline constexpr Real<Scalar> kEpsilon = std::numeric_limits<Real<Scalar>>::epsilon();

/// A direction that an operator shrinks by more than this, against its norm, counts as null.
inline double nullRatio(double epsilon) { return std::pow(epsilon, 0.8); }

template <class Scalar>
double nullRatio() {
  return nullRatio(kEpsilon<Scalar>);
}

/// A sum of squares below this may have lost digits to underflow.
template <class Scalar>
inline constexpr Real<Scalar> kTinySquare =
    std::numeric_limits<Real<Scalar>>::min() / kEpsilon<Scalar>;

/// A power of two that moves a vector whose squares overflow or underflow back into range.
template <class Scalar>
Real<Scalar> rescaleFactor() {
  return std::ldexp(Real<Scalar>(1), std::numeric_limits<Real<Scalar>>::max_exponent * 2 / 5);
}

template <class Scalar>
Scalar conjugate(Scalar x) {
  if constexpr (kIsComplex<Scalar>) {
    return std::conj(x);
  } else {
    return x;
  }
}

template <class Scalar>
bool isFinite(Scalar x) {
  return std::isfinite(std::real(x)) && std::isfinite(std::imag(x));
}

/// The imaginary part is ignored for a real type.
template <class Scalar>
Scalar fromParts(double real, [[maybe_unused]] double imaginary) {
  if constexpr (kIsComplex<Scalar>) {
    return {static_cast<Real<Scalar>>(real), static_cast<Real<Scalar>>(imaginary)};
  } else {
    return static_cast<Scalar>(real);
  }
}

template <class Scalar>
Scalar fromReal(double real) {
  return fromParts<Scalar>(real, 0);
}

}  // namespace bgcrodr::detail

#define BGCRODR_FOR_EACH_SCALAR(DO) \
  DO(float) DO(double) DO(std::complex<float>) DO(std::complex<double>)
