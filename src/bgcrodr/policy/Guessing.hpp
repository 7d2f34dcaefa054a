// Whether to start from earlier solutions, and how many to keep.
#pragma once

#include <vector>

#include "bgcrodr/config/Options.hpp"
#include "bgcrodr/policy/Backoff.hpp"
#include "bgcrodr/policy/Cost.hpp"
#include "bgcrodr/policy/Tally.hpp"
#include "bgcrodr/policy/Targets.hpp"

namespace bgcrodr::detail {

/// Room for earlier solutions. A user who sets both m and k gets Algorithm 1 as it stands.
int historyRoom(const Options& options, int rightHandSides);

/// Whether ratios of predicted residuals to the present ones are worth checking by an apply.
bool isPromising(const std::vector<double>& predicted);

/// Whether true ratios show that the matrix is not the one that the prediction was made with.
bool isBelied(const std::vector<double>& predicted, const std::vector<double>& actual,
              double epsilon);

/// Whether a guess from fresh images gets its true residual: that is cheap, or the guess may be the
/// answer already.
bool needsCheck(const std::vector<double>& predicted, std::vector<double> norms,
                const Targets& targets, const CostModel& costs, double epsilon);

/// Whether a guess has left any residual larger than it was, beyond rounding.
bool hasDoneHarm(const std::vector<double>& before, const std::vector<double>& after);

/// A column that the cycles hardly changed has only rounding errors to add to the history.
bool isWorthRecording(double residualBefore, double residualAfter);

struct Guessing {
  /// How many of the `room` earlier solutions to keep.
  int kept(const Options& options, int room, int rightHandSides) const;
  /// What a history of more than `kept` is compressed to.
  int compressedSize(int kept, int room) const;
  /// A guess must save more work than it takes.
  void endSolve(const Tally& tally);

  bool matrixChanges = false;  ///< It did last time, so the images are renewed without a trial.
  double idleSolves = 0;       ///< In a row, in which the history promised nothing.
  double lastSteps = 0;        ///< Of the last solve's longest group.
  Backoff backoff;
};

}  // namespace bgcrodr::detail
