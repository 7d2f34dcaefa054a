// The sizes of a workspace, and where each set of long vectors lies in it.
#pragma once

#include <cstdint>
#include <tuple>

#include "bgcrodr/View.hpp"
#include "bgcrodr/config/Options.hpp"

namespace bgcrodr::detail {

struct Sizes {
  int steps = 0;     ///< m
  int recycled = 0;  ///< k
  bool operator==(const Sizes& other) const {
    return steps == other.steps && recycled == other.recycled;
  }
};

/// The vectors lie in this order: U, the update of X, spares, [C W F]. In a
/// flexible solve a second set, Z, holds their images under the right preconditioner.
struct Shape {
  int width = 0;      ///< L
  int steps = 0;      ///< m
  int recycled = 0;   ///< k
  int dimension = 0;  ///< Capacity for [U W]: k + 1 + m L, or n if that is less.
  int sketchRows = 0;
  bool flexible = false;
  BasisType basisType = BasisType::Generic;

  /// One more than k, for a conjugate pair.
  Range u() const { return {0, recycled > 0 ? recycled + 1 : 0}; }
  Range update() const { return {u().end(), width}; }
  Range spare() const { return {update().end(), width}; }
  Range basis() const { return {spare().end(), dimension + width}; }
  Range z(Range range) const { return {basis().end() + range.first, range.count}; }
  int columns() const { return basis().end() * (flexible ? 2 : 1); }

  Sizes sizes() const { return {steps, recycled}; }
  auto key() const {
    return std::tie(width, steps, recycled, dimension, sketchRows, flexible, basisType);
  }
};

}  // namespace bgcrodr::detail
