// The differences between Trilinos 13 and 17 that the source meets. cmake/Dependencies.cmake has
// those of the build. Two more are met by habit: a Belos::ReturnType is only ever compared with
// Converged, and no Belos template is declared ahead, as later releases add a parameter to them.
#pragma once

#include <Trilinos_version.h>

#include <BelosMultiVecTraits.hpp>
#include <BelosTypes.hpp>
#include <Teuchos_SerialDenseMatrix.hpp>
#include <type_traits>

#include "bgcrodr/Report.hpp"
#include "bgcrodr/View.hpp"

#if __has_include(<BelosDenseMatTraits.hpp>)
#include <BelosDenseMatTraits.hpp>
#define BGCRODR_HAS_DENSE_TRAITS 1
#else
#define BGCRODR_HAS_DENSE_TRAITS 0
#endif

namespace bgcrodr::detail {

template <class TpetraMap>
int localSize(const TpetraMap& map) {
#if TRILINOS_MAJOR_VERSION >= 14
  return static_cast<int>(map.getLocalNumElements());
#else
  return static_cast<int>(map.getNodeNumElements());
#endif
}

template <class TpetraMatrix>
double localEntries(const TpetraMatrix& matrix) {
#if TRILINOS_MAJOR_VERSION >= 14
  return static_cast<double>(matrix.getLocalNumEntries());
#else
  return static_cast<double>(matrix.getNodeNumEntries());
#endif
}

template <class TpetraMatrix>
std::size_t longestLocalRow(const TpetraMatrix& matrix) {
#if TRILINOS_MAJOR_VERSION >= 14
  return matrix.getLocalMaxNumRowEntries();
#else
  return matrix.getNodeMaxNumRowEntries();
#endif
}

/// Whether MueLu's W-cycle, with this start level, visits the next level twice from this one.
inline bool repeatsBelow(int level, int start) {
  return TRILINOS_MAJOR_VERSION >= 17 ? start <= level : start >= level;
}

/// The small matrix that MultiVecTraits take by default. `read` and `write` hand its entries on the
/// host to a function.
template <class Scalar>
struct BelosDense {
#if BGCRODR_HAS_DENSE_TRAITS
  using Type = Belos::DefaultDenseMatrix<int, Scalar>;
  using Traits = Belos::DenseMatTraits<Scalar, Type>;

  static Teuchos::RCP<Type> zeros(int rows, int cols) { return Traits::Create(rows, cols); }
  template <class Use>
  static void read(const Type& matrix, Use use) {
    Traits::SyncDeviceToHost(const_cast<Type&>(matrix));
    use(View<const Scalar>{Traits::GetConstRawHostPtr(matrix), Traits::GetNumRows(matrix),
                           Traits::GetNumCols(matrix), Traits::GetStride(matrix)});
  }
  template <class Use>
  static void write(Type& matrix, Use use) {
    Traits::SyncDeviceToHost(matrix);
    use(View<Scalar>{Traits::GetRawHostPtr(matrix), Traits::GetNumRows(matrix),
                     Traits::GetNumCols(matrix), Traits::GetStride(matrix)});
    Traits::SyncHostToDevice(matrix);
  }
#else
  using Type = Teuchos::SerialDenseMatrix<int, Scalar>;

  static Teuchos::RCP<Type> zeros(int rows, int cols) { return Teuchos::rcp(new Type(rows, cols)); }
  template <class Use>
  static void read(const Type& matrix, Use use) {
    use(View<const Scalar>{matrix.values(), matrix.numRows(), matrix.numCols(), matrix.stride()});
  }
  template <class Use>
  static void write(Type& matrix, Use use) {
    use(View<Scalar>{matrix.values(), matrix.numRows(), matrix.numCols(), matrix.stride()});
  }
#endif
};

template <class Code, class = void>
inline constexpr bool kNamesCauses = false;
template <class Code>
inline constexpr bool kNamesCauses<
    Code, std::void_t<decltype(Code::MaxItersReached), decltype(Code::MaxRestartsReached),
                      decltype(Code::NaNDetected), decltype(Code::LossOfAccuracyDetected)>> = true;

/// Where Belos names the causes of a failure, each compares equal to Unconverged.
template <class Code = Belos::ReturnType>
Code returnCode(const Report& report) {
  const Reason reason = report.reason;
  if constexpr (kNamesCauses<Code>) {
    if (reason == Reason::IterationLimit) {
      const bool isRestarts = report.message.find("Maximum Restarts") != std::string::npos;
      return isRestarts ? Code::MaxRestartsReached : Code::MaxItersReached;
    }
    if (reason == Reason::NonFinite) return Code::NaNDetected;
    if (reason == Reason::LossOfAccuracy) return Code::LossOfAccuracyDetected;
  }
  return reason == Reason::Converged ? Code::Converged : Code::Unconverged;
}

}  // namespace bgcrodr::detail
