#pragma once

#include <utility>

#include "bgcrodr/config/Options.hpp"

namespace bgcrodr::detail {

/// When the basis should be in single precision. That pays on long vectors and in long solves: in a
/// brief one, the cycle that refinement cuts short costs more than the traffic.
class PrecisionPolicy {
 public:
  /// A user who sizes the cycles wants them whole, and rounding would spoil a frozen space or a
  /// history of solutions.
  void beginSolve(const Options& options, bool hasLongVectors) {
    isAskedFor_ = options.basisPrecision == Precision::Single;
    mayPay_ = hasLongVectors && !options.basisPrecision && !options.basisType &&
              !options.numBlocks && !options.numRecycled && !options.frozen &&
              options.selection != Selection::Solutions;
  }

  bool findsItPays() const { return mayPay_ && isLong_ && !hasFailed_; }
  bool wantsSingle() const { return findsItPays() || (isAskedFor_ && !hasFailed_); }

  /// `cyclesAhead` is a forecast. That of a first cycle is too gloomy to act on.
  void endCycle(double cyclesAhead) {
    if (++cycles_ > 1 && cyclesAhead >= kCyclesOfLongSolve) isLong_ = true;
  }
  void endGroup() { isLong_ = std::exchange(cycles_, 0) >= kCyclesOfLongSolve; }

  void giveUp() { hasFailed_ = true; }

 private:
  static constexpr int kCyclesOfLongSolve = 4;

  bool isAskedFor_ = false;
  bool mayPay_ = false;
  bool isLong_ = false;  ///< The last group was, or this one will be.
  bool hasFailed_ = false;
  int cycles_ = 0;
};

}  // namespace bgcrodr::detail
