#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "bgcrodr/policy/Events.hpp"

namespace bgcrodr::detail {

/// The policy for one attempt at a group. It watches for stagnation, and answers
/// shortfalls with ever safer means: full precision, then exact inner products. It names the
/// failure when none is left, or when an aid is under suspicion.
class Recovery {
 public:
  Recovery() = default;
  /// `lastSteps` are those of the last solve.
  Recovery(const Options& options, double lastSteps)
      : limit_(options.maxIterations),
        followsNullVectors_(options.followsNullVectors),
        lastSteps_(lastSteps) {}

  /// Why to recompute the residual; nothing if the cycle may go on without.
  std::optional<Pause> reasonToCheck(const Restarted& cycle);
  /// The sizes, the precision or the sketch have changed, so progress is measured afresh, from a
  /// residual that has these true norms.
  void resetStagnationWindow(double steps, const std::vector<double>& norms);
  Remedy remedyFor(const Singularity& singularity);
  Remedy remedyFor(const Shortfall& shortfall);
  /// Whether the group should be tried again without its aids.
  bool blamesAids(const AttemptEnd& end) const;
  /// Whether a preconditioner that magnifies a null vector might explain this outcome.
  bool suspectsNullVectors(Reason reason) const {
    return (reason == Reason::LossOfAccuracy || reason == Reason::Stagnation) &&
           !followsNullVectors_ && !metInexactOperator_;
  }
  bool hasMetTrouble() const { return metRounding_ || metSingularity_; }
  bool hasMetInexactOperator() const { return metInexactOperator_; }

 private:
  struct Mark {
    double steps;
    std::vector<double> norms;
  };

  bool progresses(const Restarted& cycle);
  Remedy remedyForResidual(const Shortfall& shortfall);
  Remedy reconsiderPrecision(const Shortfall& shortfall);
  Remedy tryAgain(const Shortfall& shortfall);
  int strikesFor(const Shortfall& shortfall) const;

  int limit_ = 0;
  bool followsNullVectors_ = false;
  double lastSteps_ = 0;
  std::deque<Mark> past_;  ///< After each cycle, the newest first.
  double windowStart_ = 0;
  int cyclesSince_ = 0;
  int strikes_ =
      0;  ///< Recomputations in a row that contradicted the estimates and showed no gain.
  bool isRefining_ = false;  ///< The last cycles set out to close a residual gap.
  bool metSingularity_ = false;
  bool metRounding_ = false;
  bool metInexactOperator_ = false;
  bool hasFollowedNullVector_ = false;
};

}  // namespace bgcrodr::detail
