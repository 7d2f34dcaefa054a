#pragma once

namespace bgcrodr::detail {

/// Decides which new hierarchies in float are compared with their original. A check takes as long
/// as four steps, which is a tenth of a solve. The others are compared as soon as a solve
/// takes unusually long. It is flexible, so it can go on with the original at any step. The earlier
/// steps then do not count towards the user's limits.
class CopyCheckPolicy {
 public:
  /// `isLikeLast` says that the last copy was in float, with the same rows, levels and smoothers.
  bool isDue(bool isLikeLast) {
    constexpr int kCopiesPerCheck = 4;
    sinceCheck_ = isLikeLast ? (sinceCheck_ + 1) % kCopiesPerCheck : 0;
    return sinceCheck_ == 0;
  }

  /// Before a step with a copy that has had no check, with the steps so far, a forecast of those to
  /// come, and those of the last solve. A solve may start on a plateau, so the forecast
  /// counts only from half of the last steps on.
  static bool isOverdue(double steps, double stepsAhead, double lastSteps) {
    constexpr double kStepsOfCheck = 4;
    constexpr double kUnusual = 1.5;
    const double usual = kUnusual * lastSteps + kStepsOfCheck;
    const bool hasForecast = steps >= kStepsOfCheck && steps >= lastSteps / 2;
    return steps >= usual || (hasForecast && steps + stepsAhead / 2 >= usual);
  }

 private:
  int sinceCheck_ = 0;
};

}  // namespace bgcrodr::detail
