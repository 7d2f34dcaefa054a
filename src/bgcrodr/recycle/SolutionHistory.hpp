#pragma once

#include <vector>

#include "bgcrodr/basis/Workspace.hpp"
#include "bgcrodr/recycle/Snapshots.hpp"

namespace bgcrodr::detail {

/// For the strategy "Solutions": the dominant directions of earlier solutions of the preconditioned
/// system, which join U.
template <class Scalar>
class SolutionHistory {
 public:
  explicit SolutionHistory(Workspace<Scalar>& workspace) : workspace_(workspace) {}

  /// Orthonormal, the weightiest first.
  Range vectors() const { return workspace_.shape.solutions().head(snapshots_.size()); }
  void clear() { snapshots_ = {}; }

  /// Takes in solutions whose norms are about `sizes`, and leaves them scaled.
  void record(Range solutions, const std::vector<double>& sizes);

 private:
  Workspace<Scalar>& workspace_;
  Snapshots<Scalar> snapshots_;
};

}  // namespace bgcrodr::detail
