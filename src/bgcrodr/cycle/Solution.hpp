#pragma once

#include <vector>

namespace bgcrodr::detail {

/// The user's X and B for one group of right-hand sides. Calls that return norms leave their
/// residuals in the port, and throw NonFiniteValue rather than change X to worse.
class Solution {
 public:
  virtual ~Solution() = default;

  /// Sets x = 0 where b = 0.
  virtual std::vector<double> begin() = 0;
  /// Adds the port's columns to X, after the right preconditioner if `precondition` is set.
  virtual std::vector<double> advance(bool precondition) = 0;
  /// Adds the port's columns to X, which then does not count as a best iterate.
  virtual void advanceUnchecked() = 0;
  /// Applies the left preconditioner, if there is one, to the residuals with these norms.
  virtual std::vector<double> precondition(const std::vector<double>& norms) = 0;
  /// Puts X in the port.
  virtual void copyIterates() = 0;
  /// Puts back each column's best iterate.
  virtual void restoreBest() = 0;

  virtual const std::vector<double>& rhsNorms() const = 0;
  /// The residual norms of the best iterates; infinite where there is none.
  virtual const std::vector<double>& bestNorms() const = 0;
};

}  // namespace bgcrodr::detail
