#pragma once

#include <optional>

#include "bgcrodr/policy/Events.hpp"
#include "bgcrodr/policy/Progress.hpp"

namespace bgcrodr::detail {

/// What an attempt has found out about the operator.
struct Diagnosis {
  bool isInexact = false;              ///< Two computations of one residual differ.
  bool hasFollowedNullVector = false;  ///< X lies along one, as inverse iteration wants.
};

/// The ladder within one attempt at a group. It answers each true residual that is not good enough
/// with a safer way to go on, or ends the attempt. Attempts.hpp has the ladder that comes then.
class Recovery {
 public:
  Recovery() = default;
  /// `lastSteps` are those of the last solve.
  Recovery(const Options& options, double lastSteps)
      : progress(options.maxIterations),
        followsNullVectors_(options.followsNullVectors),
        lastSteps_(lastSteps) {}

  Remedy remedyFor(const Singularity& singularity);
  Remedy remedyFor(const Shortfall& shortfall);
  const Diagnosis& diagnosis() const { return diagnosis_; }

  Progress progress;

 private:
  bool showsMisleadingStart(const Shortfall& shortfall) const;
  bool showsNullVector(const Shortfall& shortfall, bool isLastChance) const;
  Remedy endAlongNullVector();
  Remedy endAsInexact(const Shortfall& shortfall);
  Remedy end(const Shortfall& shortfall, const Outcome& outcome, Remedy remedy = {});
  Remedy refineOrLeaveFloat(const Shortfall& shortfall);
  Remedy tryAgain(const Shortfall& shortfall);
  int strikesFor(const Shortfall& shortfall) const;
  Outcome failureAfterStrikes(const Shortfall& shortfall) const;

  bool followsNullVectors_ = false;
  double lastSteps_ = 0;
  /// True residuals in a row that contradicted the estimates and showed no gain.
  int strikes_ = 0;
  bool isRefining_ = false;  ///< The last cycles set out to close a residual gap.
  bool metSingularity_ = false;
  bool metRounding_ = false;
  Diagnosis diagnosis_;
};

}  // namespace bgcrodr::detail
