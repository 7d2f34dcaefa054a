#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bgcrodr/policy/Events.hpp"

namespace bgcrodr::detail {

/// Decides when the cycles of one group grow. Whether larger ones save time cannot be told from
/// smaller ones, so they are tried, and stay only if the residual then falls more for the same
/// work.
class GrowthTrials {
 public:
  /// After a first cycle whose restart was put off, the usual sizes `Resume`.
  enum class Verdict { Stay, Grow, Undo, PutOffRestart, Resume };

  GrowthTrials() = default;
  GrowthTrials(std::int64_t rows, int maxIterations) : rows_(rows), maxIterations_(maxIterations) {}

  /// In a sequence that `prefersShortCycles`, no restart is put off.
  Verdict judge(const FullCycle& cycle, bool prefersShortCycles);
  /// For another group or attempt. If the last one ended within a long first cycle, the usual sizes
  /// have yet to resume.
  void startOver();
  /// The last `Grow` has been carried out.
  void begin();
  bool isPuttingOffRestart() const { return usual_.has_value(); }
  /// The sizes that `Undo` and `Resume` go back to.
  Sizes smaller() const { return usual_.value_or(smaller_); }
  /// The logarithm of what a cycle has gained of late, after `judge`: the last one, if the
  /// operator is costly, since such growth does not wait for a pace.
  double logGain() const;

 private:
  /// Over the later half of the cycles since the sizes changed.
  struct Pace {
    double gainPerWork = 0;
    double stepsAhead = 0;
  };

  Verdict judgeSizes(const FullCycle& cycle);
  bool putsOffFirstRestart(const FullCycle& cycle) const;
  Pace pace() const;
  bool isOnPlateau(const FullCycle& cycle) const;
  bool isWorthATrial(const FullCycle& cycle) const;

  std::int64_t rows_ = 0;
  int maxIterations_ = 0;
  std::vector<FullCycle> cycles_;  ///< From the one at which the sizes last changed.
  Sizes smaller_;
  double offered_ = 0;  ///< The gain per work that the last `Grow` must beat; 0 if it is no trial.
  double toBeat_ = 0;   ///< The same, for the trial that is running.
  std::optional<Sizes> usual_;  ///< While the first restart is put off.
  double undoneAt_ = 0;
  double undoneGain_ = 0;  ///< Per work, of the last trial that failed.
};

}  // namespace bgcrodr::detail
