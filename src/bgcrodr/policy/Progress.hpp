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
  double uncheckedSteps = 0;  ///< Since the last true residual.
};

/// Why to recompute the residual now; nothing if the next cycle may go on from the estimates.
std::optional<Pause> reasonToCheck(const CycleEnd& end);

/// Watches the residual norms for stagnation. Patience is counted in full-width steps.
class Progress {
 public:
  /// A solve that could still make it within several times `limit` steps is never given up.
  explicit Progress(int limit) : limit_(limit) {}

  /// The means have changed and get a fresh chance, from a residual that has these true norms.
  void forgive(double steps, const std::vector<double>& norms);

  /// Records the norms after a cycle, which have `distance` to go in natural logarithms. Returns
  /// false once the open columns have stood still, or have crept for long.
  bool record(double steps, const std::vector<double>& norms, const std::vector<int>& open,
              double distance);

 private:
  struct Mark {
    double steps;
    std::vector<double> norms;
  };

  int limit_;
  std::deque<Mark> past_;  ///< The newest first.
  double forgiven_ = 0;
  std::size_t cyclesSince_ = 0;
};

}  // namespace bgcrodr::detail
