#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>
#include <vector>

#include "bgcrodr/policy/Outcome.hpp"

namespace bgcrodr::detail {

/// Whether one of the `columns` has fallen below `factor` times what it was.
inline bool anyImproved(const std::vector<int>& columns, const std::vector<double>& before,
                        const std::vector<double>& after, double factor) {
  return std::any_of(columns.begin(), columns.end(),
                     [&](int j) { return after[j] < factor * before[j]; });
}

/// The least ratio of `after` to `before` among the `columns`.
inline double leastRatio(const std::vector<int>& columns, const std::vector<double>& before,
                         const std::vector<double>& after) {
  double least = HUGE_VAL;
  for (const int j : columns) {
    if (before[j] > 0) least = std::min(least, after[j] / before[j]);
  }
  return least;
}

/// The logarithm of what a cycle would gain at the rate of its second half, from the distances to
/// the thresholds after each step. The first half flatters: it removes what the restart let in.
inline double lateLogGain(const std::vector<double>& distances) {
  if (distances.size() < 2) return 0;
  const std::size_t steps = distances.size() - 1;
  const std::size_t middle = steps / 2;
  return (distances[middle] - distances.back()) * static_cast<double>(steps) /
         static_cast<double>(steps - middle);
}

/// A cycle that has just been restarted.
struct CycleEnd {
  bool isExhausted = false;  ///< Its basis spans an invariant subspace.
  double distortion = 1;     ///< The largest true norm over its sketch.
  bool progresses = true;
  bool changesMeans = false;  ///< Another width, precision or sketch is due.
  int cycles = 1;
};

/// Why to recompute the residual now; nothing if the next cycle may go on from the estimates.
inline std::optional<Pause> reasonToCheck(const CycleEnd& end) {
  constexpr double kMaxDistortion = 1.6;
  constexpr int kCyclesBetweenChecks = 25;
  if (end.isExhausted) return Pause::Suggested;
  if (end.distortion > kMaxDistortion) return Pause::Distorted;
  if (!end.progresses) return Pause::Stagnant;
  if (end.changesMeans || end.cycles % kCyclesBetweenChecks == 0) return Pause::Routine;
  return std::nullopt;
}

/// Watches the residual norms from cycle to cycle for stagnation.
class Progress {
 public:
  void forget() { past_.clear(); }

  /// Records the norms after a cycle. Returns false once the open columns have stood still for a
  /// few cycles, or have crept for many.
  bool record(const std::vector<double>& norms, const std::vector<int>& open) {
    past_.push_front(norms);
    if (past_.size() > kManyCycles + 1) past_.pop_back();
    const auto gained = [&](std::size_t cycles, double share) {
      return past_.size() <= cycles || anyImproved(open, past_[cycles], norms, 1 - share);
    };
    return gained(kFewCycles, 1e-7) && gained(kManyCycles, 1e-3);
  }

 private:
  static constexpr std::size_t kFewCycles = 4;
  static constexpr std::size_t kManyCycles = 20;

  std::deque<std::vector<double>> past_;
};

}  // namespace bgcrodr::detail
