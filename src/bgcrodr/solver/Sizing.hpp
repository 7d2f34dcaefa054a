#pragma once

#include <optional>

#include "bgcrodr/policy/Policy.hpp"
#include "bgcrodr/recycle/Recycler.hpp"
#include "bgcrodr/solver/Capacity.hpp"

namespace bgcrodr::detail {

/// Gives the workspace the sizes that the policy wants and the memory allows.
template <class Scalar>
class Sizing {
 public:
  Sizing(Workspace<Scalar>& workspace, Recycler<Scalar>& recycler, Policy& policy,
         const Capacity& capacity)
      : workspace_(workspace), recycler_(recycler), policy_(policy), capacity_(capacity) {}

  /// For a full cycle that gained so much. Returns whether it can go on where it stands. What
  /// cannot be done at once waits for `settle`.
  bool grow(double logGain, double stepsTaken);
  bool isUnsettled() const { return waiting_.has_value(); }
  /// Before a cycle starts.
  void settle();

  /// The most vectors that a restart may keep.
  int recycled() const {
    return std::min(workspace_.shape.recycled, waiting_.value_or(workspace_.shape).recycled);
  }
  /// See CostModel; for the middle of a cycle.
  double operatorShare() const;
  std::string describeLimit() const { return capacity_.describeLimit(workspace_.shape); }

 private:
  bool growTo(const Shape& next);

  Workspace<Scalar>& workspace_;
  Recycler<Scalar>& recycler_;
  Policy& policy_;
  const Capacity& capacity_;
  std::optional<Shape> waiting_;
};

}  // namespace bgcrodr::detail
