#pragma once

#include <optional>

#include "bgcrodr/fields/FieldScaling.hpp"

namespace bgcrodr::detail {

/// The residual is measured as |W r|, and the cycles work on V L A R V^-1, which has the spectrum
/// of the preconditioned matrix L A R. Without a left preconditioner, V is W.
template <class Scalar>
struct Weights {
  std::shared_ptr<const Partition> partition;
  std::pair<bool, bool> sides;    ///< Whether there is an L, and an R.
  PerField ofRows;                ///< The factors of W.
  FieldScaling<Scalar> rows;      ///< W
  FieldScaling<Scalar> leaving;   ///< V
  FieldScaling<Scalar> entering;  ///< V^-1. If there is no preconditioner, it stands in for one.
};

/// The norm in which the guess, the recycle space and the cycles minimize the residual. By default
/// it is the plain one.
template <class Scalar>
struct Norm {
  bool isPlain() const { return !weights && !isPreconditioned; }

  std::optional<Weights<Scalar>> weights;
  /// It is |R L r|, and the cycles work on R L A. That needs no access to the vectors' entries.
  bool isPreconditioned = false;
};

}  // namespace bgcrodr::detail
