// When the solver copies an operator by itself, and in which precision.
#pragma once

#include "bgcrodr/policy/Backoff.hpp"

namespace bgcrodr::detail {

/// A hierarchy in float may add this share of a smooth vector to the residual that it leaves. A
/// V-cycle leaves several times as much.
inline constexpr double kRoundedTolerance = 0.02;

/// Whether the copy of an operator that reads so many entries leaves room for the workspace.
inline bool copyFits(double entries, double memory) {
  constexpr double kBytesPerEntry = 24;  // With the second layout for one column.
  return kBytesPerEntry * entries <= memory / 4;
}

/// For one operator of a sequence. A copy is made on trust at first, and given up for a while if it
/// has to be made again for every solve, and the solves are too short to repay that.
class Copying {
 public:
  bool isDue() const { return !backoff_.isResting(); }

  /// `saving` is what the solve's steps saved by a copy, in applies of the original to one column.
  void endSolve(bool wasCopied, bool isNew, double saving) {
    constexpr double kCopyAndProof = 2.5;
    const bool wasDue = isDue();
    backoff_.pass();
    if (!wasDue) return;
    const bool isLoss = !wasCopied || (isNew && wasNew_ && saving < kCopyAndProof);
    isLoss&& wasNew_ ? backoff_.fail() : backoff_.succeed();
    wasNew_ = isNew;
  }

 private:
  Backoff backoff_;
  bool wasNew_ = false;
};

}  // namespace bgcrodr::detail
