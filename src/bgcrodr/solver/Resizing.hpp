#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "bgcrodr/policy/Sizes.hpp"
#include "bgcrodr/recycle/Recycler.hpp"
#include "bgcrodr/solver/Capacity.hpp"

namespace bgcrodr::detail {

/// A change of the workspace's shape in the midst of a group. Within a cycle the sketch must stay,
/// and so must the vectors of U; what cannot be done at once waits for the next cycle.
template <class Scalar>
class Resizing {
 public:
  Resizing(Workspace<Scalar>& workspace, Recycler<Scalar>& recycler)
      : workspace_(workspace), recycler_(recycler) {}

  /// The shape for these sizes, if it fits and lets a full cycle go on.
  std::optional<Shape> shapeFor(Sizes sizes, const Capacity& capacity) const {
    const Shape& now = workspace_.shape;
    const std::optional<Shape> next = capacity.exactly(sizes);
    const bool isLonger = next && next->steps > now.steps &&
                          next->dimension > recycler_.space().size() + now.steps * now.width;
    return isLonger ? next : std::nullopt;
  }

  /// Returns whether the cycle can go on where it stands.
  bool growTo(const Shape& next) {
    const bool isSketched = workspace_.columns.isSketched();
    Shape meanwhile = next;
    if (isSketched || workspace_.shape.sketchRows == 0)
      meanwhile.sketchRows = workspace_.shape.sketchRows;
    if (meanwhile.sketchRows != next.sketchRows) meanwhile.basisType = workspace_.shape.basisType;
    waiting_ = next;
    if (recycler_.space().size() > next.u().count) return false;
    const bool hasGrown = recycler_.reshape(meanwhile);
    if (!hasGrown || meanwhile.key() == next.key()) waiting_.reset();
    return hasGrown && (!isSketched || sketchHolds(meanwhile.sketchRows, meanwhile.basis().count));
  }

  /// From the next cycle on.
  void shrinkTo(const Shape& next) { waiting_ = next; }

  bool isWaiting() const { return waiting_.has_value(); }
  /// The most vectors that a restart may keep.
  int recycled() const {
    return std::min(workspace_.shape.recycled, waiting_.value_or(workspace_.shape).recycled);
  }

  /// Before a cycle starts.
  void settle() {
    const std::optional<Shape> next = std::exchange(waiting_, std::nullopt);
    if (!next || recycler_.space().size() > next->u().count) return;
    workspace_.basis.truncate(std::min(workspace_.basis.size(), recycler_.space().size()));
    recycler_.reshape(*next);
  }

 private:
  Workspace<Scalar>& workspace_;
  Recycler<Scalar>& recycler_;
  std::optional<Shape> waiting_;
};

}  // namespace bgcrodr::detail
