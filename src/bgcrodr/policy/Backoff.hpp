#pragma once

#include <algorithm>

namespace bgcrodr::detail {

/// Turns off an aid that does not pay, for about twice as many solves after every failure in a row.
struct Backoff {
  /// An aid that is tried once in so many solves wastes a few percent.
  static constexpr double kLongest = 31;

  bool isOff() const { return left > 0; }
  void succeed() { left = span = 0; }
  void fail() { left = span = std::min(2 * span + 1, kLongest); }
  /// For a trial that costs so much that it counts as two failures.
  void failTwice() {
    fail();
    fail();
  }
  void judge(bool hasPaid) { hasPaid ? succeed() : fail(); }
  void countSolve() { left = std::max(left - 1, 0.0); }

  double span = 0;  ///< Solves that it was last turned off for.
  double left = 0;  ///< Of those.
};

}  // namespace bgcrodr::detail
