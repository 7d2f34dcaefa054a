#pragma once

#include <algorithm>

namespace bgcrodr::detail {

/// Rests about twice as long after every failure in a row, and so tries again now and then.
struct Backoff {
  bool isResting() const { return left > 0; }
  void fail() {
    constexpr double kLongest = 31;
    left = span = std::clamp(2 * span + 1, 1.0, kLongest);
  }
  void succeed() { left = span = 0; }
  /// A solve has gone by.
  void pass() { left = std::max(left - 1, 0.0); }

  double span = 0;
  double left = 0;
};

}  // namespace bgcrodr::detail
