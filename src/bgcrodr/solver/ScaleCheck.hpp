// Warnings where a met tolerance says less than the user may think.
#pragma once

#include "bgcrodr/Report.hpp"
#include "bgcrodr/config/Options.hpp"
#include "bgcrodr/solver/Solution.hpp"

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

inline constexpr const char* kLightRowsWarning =
    "the residual meets the tolerance, but many rows are far from solved: other rows, such as a "
    "penalty on "
    "the boundary, are so much larger that they dominate |b|. Scale the rows and the unknowns to "
    "like sizes. "
    "For a penalty, it is enough to put the boundary values into the initial guess, and to set "
    "\"Explicit "
    "Residual Scaling\" and \"Implicit Residual Scaling\" to \"Norm of Initial Residual\"";

/// Whether this column of X, which meets the tolerance against |b|, leaves many light rows
/// unsolved; see RowScalePolicy. The entries must be on the host. Collective.
template <class Scalar>
bool hasUnsolvedLightRows(Solution<Scalar>& solution, const RowLayout& layout, int column,
                          double tolerance);

}  // namespace bgcrodr::detail
