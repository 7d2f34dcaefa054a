#pragma once

namespace bgcrodr::detail {

/// Decides which new hierarchies in float are compared with their original. A proof takes as long
/// as four steps, which is a tenth of a solve. The others are compared as soon as a solve
/// takes unusually long. It is flexible, so it can go on with the original at any step.
class ProofPolicy {
 public:
  /// `isLikeLast` says that the last copy was in float, with the same rows, levels and smoothers.
  bool isDue(bool isLikeLast) {
    constexpr int kCopiesPerProof = 4;
    sinceProof_ = isLikeLast ? (sinceProof_ + 1) % kCopiesPerProof : 0;
    return sinceProof_ == 0;
  }

  /// Before a step with a copy that has had no proof, with the steps so far, a forecast of those to
  /// come, and those of the last solve. The first few steps forecast too little.
  static bool isOverdue(double steps, double stepsAhead, double lastSteps) {
    constexpr double kStepsOfProof = 4;
    constexpr double kUnusual = 1.5;
    const double usual = kUnusual * lastSteps + kStepsOfProof;
    return steps >= usual || (steps >= kStepsOfProof && steps + stepsAhead / 2 >= usual);
  }

 private:
  int sinceProof_ = 0;
};

}  // namespace bgcrodr::detail
