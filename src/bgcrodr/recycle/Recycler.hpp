#pragma once

#include <memory>
#include <optional>

#include "bgcrodr/recycle/RecycleSpace.hpp"

namespace bgcrodr::detail {

/// The recycle space with its strategy, from solve to solve. It alone decides when
/// A U = C D no longer holds.
template <class Scalar>
class Recycler {
 public:
  explicit Recycler(Workspace<Scalar>& workspace) : workspace_(workspace), space_(workspace) {}

  RecycleSpace<Scalar>& space() { return space_; }
  const RecycleSpace<Scalar>& space() const { return space_; }

  /// With `isUnchanged` the operator is known to be that of the last solve.
  void beginSolve(const Options& options, bool isUnchanged);
  /// The probe of a space that may not fit the operator any more; `settle` must follow.
  std::optional<Probe> probe();
  void settle(SpaceFate fate);
  /// Makes A U = C D hold, before a cycle starts.
  void prepare();
  /// Moves to a workspace of other sizes, which has room for the vectors in use. A cycle can go on
  /// if the sketch stays. Returns false, and changes nothing, if memory is short.
  bool reshape(const Shape& next);

  /// Null if the space is to stay as it is.
  const Strategy<Scalar>* strategy() const { return strategy_.get(); }

  /// Carries the space over into single precision or back, between two cycles.
  void useSingle(bool single);
  /// Turns the workspace's sketch on or off, between two cycles.
  void useSketch(bool on);
  /// A U = C D is in doubt, so C is rebuilt before the next cycle.
  void distrust() { space_.invalidate(); }

  /// Whether a space from earlier solves is in use, and may be dropped.
  bool hasInherited() const { return inherited_ && !options_.frozen; }
  /// Drops the space unless it is frozen.
  void drop();
  void reset() { space_.clear(); }

 private:
  std::vector<Range> liveVectors() const;

  Workspace<Scalar>& workspace_;
  RecycleSpace<Scalar> space_;
  Options options_;
  std::unique_ptr<Strategy<Scalar>> strategy_;
  bool inherited_ = false;
  bool needsProbe_ = false;
};

}  // namespace bgcrodr::detail
