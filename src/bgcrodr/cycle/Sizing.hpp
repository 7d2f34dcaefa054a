#pragma once

#include <optional>

#include "bgcrodr/config/Room.hpp"
#include "bgcrodr/policy/Policy.hpp"
#include "bgcrodr/recycle/Recycler.hpp"

namespace bgcrodr::detail {

/// Gives the pool the sizes that the policy wants and the memory allows.
template <class Scalar>
class Sizing {
 public:
  Sizing(Pool<Scalar>& pool, Recycler<Scalar>& recycler, Policy& policy, const Room& room)
      : pool_(pool), recycler_(recycler), policy_(policy), room_(room) {}

  /// For a full cycle that gained so much. Returns whether it can go on where it stands. What
  /// cannot be done at once waits for `settle`.
  bool grow(double logGain, double stepsTaken);
  bool isUnsettled() const { return waiting_.has_value(); }
  /// Before a cycle starts.
  void settle();

  /// The most vectors that a restart may keep.
  int recycled() const {
    return std::min(pool_.shape.recycled, waiting_.value_or(pool_.shape).recycled);
  }
  /// See CostModel; for the middle of a cycle.
  double operatorShare() const;
  std::string describeLimit() const { return room_.describeLimit(pool_.shape); }

 private:
  bool growTo(const Shape& next);

  Pool<Scalar>& pool_;
  Recycler<Scalar>& recycler_;
  Policy& policy_;
  const Room& room_;
  std::optional<Shape> waiting_;
};

}  // namespace bgcrodr::detail
