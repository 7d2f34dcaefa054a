#pragma once

#include <algorithm>

namespace bgcrodr::detail {

/// Decides when to look for rows that a met tolerance has left unsolved, and what counts as such.
/// Where a few huge rows dominate |b|, as with a penalty on the boundary, the tolerance is blind to
/// the others. Those are the light rows.
class RowScalePolicy {
 public:
  /// So large a share of the rows is no accident of the random vectors.
  static constexpr double kManyRows = 1e-3;
  /// A light row is unsolved if its residual is above this share of its terms a_ij x_j.
  static constexpr double kUnsolved = 1e-3;

  /// A row is light below this share of the root mean square of all. The tolerance then vouches for
  /// less than two digits of it. Lesser contrasts are those of everyday materials.
  static double lightShare(double tolerance) {
    constexpr double kTwoDigits = 100;
    constexpr double kEverydayContrast = 1e-4;
    return std::min(kTwoDigits * tolerance, kEverydayContrast);
  }

  /// For a group whose longest right-hand side has this norm. A look takes one to three applies, so
  /// once the rows have been found in order, it waits for b to grow, or for many groups.
  bool isDue(double rhsNorm) {
    constexpr double kGrowthOfRhs = 100;
    constexpr int kGroupsBetweenLooks = 64;
    return rhsNorm > kGrowthOfRhs * soundAt_ || ++groups_ >= kGroupsBetweenLooks;
  }
  void noteLook(double rhsNorm, bool isSound) {
    soundAt_ = isSound ? rhsNorm : 0;
    groups_ = 0;
  }

 private:
  double soundAt_ = 0;  ///< The |b| of the last look, if that found the rows in order.
  int groups_ = 0;      ///< Since then.
};

}  // namespace bgcrodr::detail
