#pragma once

#include <optional>
#include <vector>

#include "bgcrodr/policy/GrowthTrials.hpp"
#include "bgcrodr/policy/SpacePolicy.hpp"

namespace bgcrodr::detail {

/// Decides the length m of the cycles, the room k for recycled vectors, and the width of the block.
/// Light cycles are shorter than the first ones, and recycle nothing.
class SizePolicy {
 public:
  SizePolicy(const SolveLog& solve, const SpacePolicy& space) : solve_(solve), space_(space) {}

  /// For the next solve, with a block of this width.
  Sizes wantedSizes(int width) const;
  /// Whether a group that will take so many steps runs in light cycles.
  bool isLight(double steps) const;
  /// Whether random vectors fill the block, in a sequence that has solved so many systems.
  bool enlargesBlock(double systems) const;

  void beginSolve();
  void beginAttempt() { trials_.startOver(); }
  void countCycle() { ++cycles_; }
  /// Larger sizes with which a full cycle should go on, the best first, or smaller ones for the
  /// next cycle; none for a plain restart.
  std::vector<Sizes> sizesAfter(const FullCycle& cycle);
  /// These were the first of them that fitted.
  void noteGrowth(Sizes sizes);
  /// After a solve that has converged. Returns whether the next one has light cycles.
  bool chooseNextSizes();

  template <class Visit>
  void forEachLearnt(Visit visit) {
    visit("cycles", cycles_);
    visit("steps factor", stepsFactor_);
    visit("recycled factor", recycledFactor_);
  }
  /// Brings factors from a checkpoint into their range.
  void checkLearnt();

 private:
  void adopt(Sizes sizes);
  double longestLightSolve() const;

  const SolveLog& solve_;
  const SpacePolicy& space_;
  double cycles_ = 0;
  double stepsFactor_ = 1;  ///< Of m over the first one; below 1 the cycles are light.
  double recycledFactor_ = 1;
  std::optional<Sizes> grown_;  ///< In the solve in hand.
  GrowthTrials trials_;
};

}  // namespace bgcrodr::detail
