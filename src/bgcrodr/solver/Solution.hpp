#pragma once

#include <vector>

namespace bgcrodr::detail {

struct Remeasured {
  std::vector<double> norms;
  std::vector<double> noise;  ///< The norms of the differences from the first residuals.
};

/// The user's X and B for one group of right-hand sides. Calls that return norms leave their
/// residuals in the staging block, and throw NonFiniteValue rather than change X to worse.
class Solution {
 public:
  virtual ~Solution() = default;

  /// Sets x = 0 where b = 0. With `mayTrust`, it may take the residuals that the problem computed
  /// when it was set. X then does not count as a best iterate.
  virtual std::vector<double> begin(bool mayTrust) = 0;
  /// Whether the problem's own initial residuals have these norms.
  virtual bool problemAgrees(const std::vector<double>& norms) = 0;
  /// Takes these columns of X back to the user's guess, and the others to their best iterates.
  virtual std::vector<double> goBack(const std::vector<int>& columns) = 0;
  /// Adds the staging block's columns to X, after the right preconditioner if `precondition` is
  /// set.
  virtual std::vector<double> advance(bool precondition) = 0;
  /// Adds the staging block's columns to X, which then does not count as a best iterate.
  virtual void advanceUnchecked() = 0;
  /// Applies the left preconditioner, if there is one, to the residuals with these norms.
  virtual std::vector<double> precondition(const std::vector<double>& norms) = 0;
  /// Computes the residuals of X again, from X scaled to about unit length, where a finite
  /// difference is most accurate. The scales are powers of two, so an exact matrix gives the same
  /// bits. `holdsResiduals` tells that the first ones are still in the staging block.
  virtual Remeasured remeasure(bool holdsResiduals) = 0;
  /// These columns of X become the best iterates, whatever their residuals.
  virtual void keepIterates(const std::vector<int>& columns) = 0;
  /// Puts X in the staging block.
  virtual void copyIterates() = 0;
  /// Puts back each column's best iterate.
  virtual void restoreBest() = 0;

  virtual const std::vector<double>& rhsNorms() const = 0;
  /// The residual norms of the best iterates; infinite where there is none.
  virtual const std::vector<double>& bestNorms() const = 0;
};

}  // namespace bgcrodr::detail
