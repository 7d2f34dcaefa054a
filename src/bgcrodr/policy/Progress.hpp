#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "bgcrodr/policy/Events.hpp"

namespace bgcrodr::detail {

/// Watches the estimates of one attempt from cycle to cycle, and says when a true residual is due.
class Progress {
 public:
  explicit Progress(int maxIterations = 0) : limit_(maxIterations) {}

  /// Why to recompute the residual; nothing if the cycle may go on without.
  std::optional<Pause> reasonToCheck(const Restarted& cycle);
  /// The sizes, the precision or the sketch have changed, so progress is measured afresh, from a
  /// residual that has these true norms.
  void measureAfresh(double steps, const std::vector<double>& norms);

 private:
  struct Mark {
    double steps;
    std::vector<double> norms;
  };

  bool progresses(const Restarted& cycle);

  int limit_;
  std::deque<Mark> past_;  ///< After each cycle, the newest first.
  double windowStart_ = 0;
  int cyclesSince_ = 0;
};

}  // namespace bgcrodr::detail
