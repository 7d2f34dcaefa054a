// Access to CBLAS and LAPACKE by scalar type. For source files of dense/ only.
#pragma once

#include <complex>
#include <stdexcept>
#include <string>
#include <tuple>

// NOLINTBEGIN(readability-identifier-naming)
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
// NOLINTEND(readability-identifier-naming)
#if __has_include(<lapacke.h>) && __has_include(<cblas.h>)
#include <cblas.h>
#include <lapacke.h>
#else
#include <mkl_cblas.h>
#include <mkl_lapacke.h>
#endif

#include "bgcrodr/dense/Agreement.hpp"
#include "bgcrodr/dense/Algebra.hpp"

namespace bgcrodr::detail {

/// One of a routine's single, double, complex and double complex forms.
template <class Scalar, class... Routines>
auto pick(Routines... routines) {
  constexpr int kIndex = (kIsComplex<Scalar> ? 2 : 0) + (sizeof(Real<Scalar>) == 8 ? 1 : 0);
  return std::get<kIndex>(std::make_tuple(routines...));
}

/// CBLAS takes real factors by value and complex ones by address.
template <class Scalar>
auto factor(const Scalar& value) {
  if constexpr (kIsComplex<Scalar>) {
    return &value;
  } else {
    return value;
  }
}

/// Throws on all ranks alike.
inline void check(lapack_int info, const char* routine) {
  Agreement::share(&info, sizeof(info));
  if (info != 0) throw DenseFailure(std::string(routine) + " returned " + std::to_string(info));
}

}  // namespace bgcrodr::detail

#define BGCRODR_BLAS(name) pick<Scalar>(cblas_s##name, cblas_d##name, cblas_c##name, cblas_z##name)
#define BGCRODR_LAPACK2(real, complex) \
  pick<Scalar>(LAPACKE_s##real, LAPACKE_d##real, LAPACKE_c##complex, LAPACKE_z##complex)
#define BGCRODR_LAPACK(name) BGCRODR_LAPACK2(name, name)
