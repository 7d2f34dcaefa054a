#pragma once

#include "bgcrodr/Report.hpp"
#include "bgcrodr/config/Options.hpp"

namespace bgcrodr::detail {

inline constexpr const char* kStockScaleWarning =
    "the residual meets the tolerance against |b|, the default here, but not against the initial "
    "residual, the default of stock Belos. Set \"Implicit Residual Scaling\" to \"Norm of Initial "
    "Residual\" for stock's, or to \"Norm of RHS\" to keep this one without the warning";

/// Whether a group that has converged to these norms from the user's guess would have missed
/// the tolerance of stock Belos, which is relative to the initial residual.
template <class Group>
bool missesStockScale(const Group& group, const std::vector<double>& norms,
                      const Options& options) {
  constexpr double kAttainable = 1e-15;  // Against |b|.
  const std::vector<double> reached = group.targets().relative(norms);
  for (std::size_t j = 0; j < norms.size(); ++j) {
    const double initial = group.history()[j].front();
    const double stocks = group.tolerances()[j] * initial;
    if (norms[j] > options.absoluteTolerance && reached[j] > stocks && stocks > kAttainable)
      return true;
  }
  return false;
}

/// Warns where a few huge rows, as of a penalty on the boundary, make |b| so large that the others
/// pass the tolerance unsolved.
class ScaleCheck {
 public:
  /// After a group has converged. The check costs two applies, so it is made only if the guess was
  /// nearly good enough, and no more once it has found the rows in order.
  template <class Solution, class Group>
  void run(Solution& solution, const Group& group, Scaling scaling, Report& report) {
    constexpr double kLittleToGain = 1e4;
    constexpr double kRowMargin =
        1e5;  // Over the tolerance. One sound row in so many exceeds it by chance.
    constexpr double kManyRows = 1e-3;
    if (isCleared_ || scaling != Scaling::Rhs) return;
    for (int j = 0; j < static_cast<int>(group.history().size()); ++j) {
      const double initial = group.history()[j].front();
      const double tolerance = group.tolerances()[j];
      if (initial == 0 || initial > kLittleToGain * tolerance || kRowMargin * tolerance > 0.5)
        continue;
      isCleared_ = solution.shareOfRowsAbove(j, kRowMargin * tolerance) < kManyRows;
      if (isCleared_) return;
      report.warnings.emplace_back(
          "the residual is small against |b|, but many rows are far from solved: a few huge rows, "
          "such as a penalty on the boundary, dominate |b|. Set \"Explicit Residual Scaling\" and "
          "\"Implicit Residual Scaling\" to "
          "\"Norm of Initial Residual\", as stock Belos has them, or scale the rows");
      return;
    }
  }

 private:
  bool isCleared_ = false;
};

}  // namespace bgcrodr::detail
