#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>

#include "bgcrodr/config/Shape.hpp"
#include "bgcrodr/policy/Cost.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

struct ProblemSize {
  std::int64_t rows = 0;
  int localRows = 0;
  int rightHandSides = 0;
  int suppliedVectors = 0;  ///< Vectors that an automatic k must have room for.
  int scalarBytes = 0;
  bool hostAccess = false;
  Communicator comm;
  int history = 0;  ///< Directions of earlier solutions that are wanted.
};

/// L, for these options and this problem.
int blockWidth(const Options& options, const ProblemSize& size);

/// Turns sizes into shapes, and holds them against the memory. Calls are collective.
class Capacity {
 public:
  /// `memory` is what is free on this rank, in bytes.
  Capacity(Options options, const ProblemSize& size, double memory, const CostModel& costs,
           bool isFlexible);

  /// The same with the preconditioned vectors kept.
  Capacity flexible() const {
    Capacity other = *this;
    other.isFlexible_ = true;
    return other;
  }

  /// What a user has set wins over `wanted`, and the rest shrinks until it fits. If nothing does,
  /// throws std::length_error on all ranks.
  Shape nearest(Sizes wanted) const;
  /// Nothing if these sizes do not fit.
  std::optional<Shape> exactly(Sizes wanted) const;

  /// Whether the user's settings allow no smaller shape.
  bool isLeast(const Shape& shape) const { return shape.key() == shapeFor({1, 0}).key(); }

  /// Earlier solutions that there is room for.
  int history() const { return history_; }
  /// A bound on this rank's workspace. A checkpoint, and some changes of size, hold a second copy
  /// of U for a moment, which it does not count.
  double bytes(const Shape& shape) const;
  std::int64_t rows() const { return size_.rows; }
  bool isBudgeted() const { return options_.memoryBudget > 0; }
  /// Why a shape cannot grow, for a message; empty if it can.
  std::string describeLimit(const Shape& shape) const;

 private:
  Shape shapeFor(Sizes wanted) const;
  BasisType basisFor(const Shape& shape) const;
  double historyBytes() const;
  double budget() const { return options_.memoryBudget * 0x1p20; }
  double comfortable() const;
  bool fits(const Shape& shape, double limit) const {
    return size_.comm.all(bytes(shape) <= limit);
  }

  Options options_;
  ProblemSize size_;
  double memory_;
  CostModel costs_;
  bool isFlexible_;
  int width_;
  int history_;
};

}  // namespace bgcrodr::detail
