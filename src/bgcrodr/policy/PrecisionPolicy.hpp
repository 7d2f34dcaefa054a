#pragma once

#include <utility>

#include "bgcrodr/config/Options.hpp"

namespace bgcrodr::detail {

/// When the basis should be in single precision. That pays on long vectors and in long solves: in a
/// brief one, the cycle that refinement cuts short costs more than the traffic.
class PrecisionPolicy {
 public:
  /// A user who sizes the cycles wants them whole, and rounding would spoil a frozen space or a
  /// history of solutions. A refinement has another right-hand side to choose vectors by. Nor are
  /// cheap steps worth more applies of an operator that dominates.
  void beginSolve(const Options& options, bool hasLongVectors, double operatorShare,
                  int usualCycle) {
    usualCycle_ = usualCycle;
    constexpr double kDominant = 4;
    isAskedFor_ = options.basisPrecision == Precision::Single;
    mayPay_ = hasLongVectors && operatorShare < kDominant && !options.basisPrecision &&
              !options.basisType && !options.numBlocks && !options.numRecycled && !options.frozen &&
              !options.followsNullVectors && options.selection != Selection::RightHandSide;
  }

  bool findsItPays() const { return mayPay_ && isSuited && !hasFailed; }
  bool wantsSingle() const { return findsItPays() || (isAskedFor_ && !hasFailed); }

  /// Steps are full-width ones, and `stepsAhead` is a forecast. Those of the first cycles are too
  /// gloomy to act on.
  void review(double steps, double stepsAhead) {
    if (steps >= (kCyclesOfLongSolve - 1) * usualCycle_ &&
        stepsAhead >= kCyclesOfLongSolve * usualCycle_)
      isSuited = true;
  }
  /// A solve that gains few `digits` per column needs no refinement, so it loses nothing either.
  void endGroup(double steps, double digits) {
    constexpr double kDigitsOfFloat = 5.5;
    isSuited =
        steps > (kCyclesOfLongSolve - 1) * usualCycle_ || (steps > 0 && digits < kDigitsOfFloat);
  }

  bool isSuited = false;  ///< The last group was to single precision, or this one will be.
  bool hasFailed = false;

 private:
  static constexpr int kCyclesOfLongSolve = 4;

  bool isAskedFor_ = false;
  bool mayPay_ = false;
  int usualCycle_ = 1;
};

}  // namespace bgcrodr::detail
