#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "bgcrodr/basis/Staging.hpp"
#include "bgcrodr/solver/Targets.hpp"
#include "bgcrodr/solver/WorkingCopies.hpp"

namespace bgcrodr::detail {

struct Remeasured {
  std::vector<double> norms;
  std::vector<double> noise;  ///< The norms of the differences from the first residuals.
};

/// The user's X and B for one group of right-hand sides. Calls that return norms leave their
/// residuals in the staging block, and throw NonFiniteValue rather than change X to worse. A
/// residual that decides is computed with the user's own matrix, never with a copy of it. Residuals
/// are plain from `begin` on, and in the staging block's Norm from `weigh` on.
template <class Scalar>
class Solution {
 public:
  /// Works on these `columns` of the system, through `copies` unless that is null. `best` is
  /// storage for the best iterates. With `usesViews` it prefers the system's views to the copies.
  Solution(Staging<Scalar>& staging, WorkingCopies<Scalar>* copies, Vectors<Scalar>& best,
           std::vector<int> columns, bool usesViews);

  /// Sets x = 0 where b = 0. With `mayTrust`, it may take the residuals that the problem computed
  /// when it was set. X then does not count as a best iterate.
  std::vector<double> begin(bool mayTrust);
  /// After `begin`: the plain residuals of the user's guess, wherever X is by now.
  std::vector<double> residualsOfOrigin();
  bool isResumed() const { return copies_ != nullptr && copies_->isResumed(); }
  /// Takes the residuals that `begin` has left, with their norms. Those of columns that `rest`
  /// count as 0, so that nothing changes these columns of X.
  std::vector<double> weigh(const std::vector<double>& norms, std::vector<char> rest);
  /// The rounding errors of the residuals in the staging block, by one apply to a multiple of X.
  /// They are left in its back, and its front stays as it is.
  std::vector<double> measureRounding();
  /// Whether the problem's own initial residuals have these norms.
  bool problemAgrees(const std::vector<double>& norms);
  /// Takes these columns of X back to the user's guess, unless they rest, and the others to their
  /// best iterates.
  std::vector<double> goBack(const std::vector<int>& columns);
  /// Adds the staging block's columns to X, after the right preconditioner if `precondition` is
  /// set.
  std::vector<double> advance(bool precondition);
  /// The same, but X changes only if the `targets` accept the result. Otherwise it is kept where it
  /// is the best iterate so far.
  std::vector<double> tryToAdvance(bool precondition, const Targets& targets);
  /// Adds the staging block's columns to X, which then does not count as a best iterate.
  void advanceUnchecked();
  /// Applies the left preconditioner, if there is one, to the residuals with these norms.
  std::vector<double> precondition(const std::vector<double>& norms);
  /// Computes the residuals of X again, from X scaled to about unit length, where a finite
  /// difference is most accurate. The scales are powers of two, so an exact matrix gives the same
  /// bits. `holdsResiduals` tells that the first ones are still in the staging block.
  Remeasured remeasure(bool holdsResiduals);
  /// These columns of X become the best iterates, whatever their residuals.
  void keepIterates(const std::vector<int>& columns);
  /// Gives the staging block the null vectors of the matrix that the preconditioners magnify, and
  /// returns whether any are new. The entries must be on the host.
  bool findNullVectors();
  /// Before `begin`: estimates |A| for `nullness`, by one apply.
  void measureMatrix();
  /// Per column, a bound on |A x| / (|A| |x|). The staging block's front stays as it is.
  std::vector<double> nullness();
  /// Within `load`, a workspace that loads gets X. The staging block's front stays as it is.
  void lendIterates(const std::function<void()>& load) {
    staging_.lend(readable(x(), back()), load);
  }
  /// Puts back each column's best iterate.
  void restoreBest();

  /// Whether X was made of the best iterates when its residual was last computed.
  bool isLastBest() const { return norms_ == bestNorms_; }

  /// This rank's entries, which must be on the host. The staging block's front stays as it is.
  std::vector<Scalar> entriesOfX(int column) { return entriesOf(x(), column); }
  void readRhs(const std::function<void(View<const Scalar>)>& use);
  /// X, or with `fromOrigin` X less the user's guess.
  std::unique_ptr<Vectors<Scalar>> copyOfIterates(bool fromOrigin);
  /// These columns of X become those of such a copy.
  void putBack(Vectors<Scalar>& iterates, const std::vector<int>& columns);
  std::vector<double> normsOfIterates(bool fromOrigin) {
    return safeNorms(*copyOfIterates(fromOrigin), all_);
  }

  bool rests(int column) const { return !rest_.empty() && rest_[column] != 0; }
  int size() const { return all_.count; }
  /// Those of the user's guess.
  const std::vector<double>& guessNorms() const { return guessNorms_; }
  bool startsFromZero() const { return largest(guessNorms_) == 0; }
  const std::vector<double>& rhsNorms() const { return rhsNorms_; }
  /// The residual norms of the best iterates; infinite where there is none.
  const std::vector<double>& bestNorms() const { return bestNorms_; }
  std::int64_t applies() const { return applies_; }

 private:
  Slice<Scalar> x();
  Slice<Scalar> b();
  Slice<Scalar> front() { return {staging_.front(), all_}; }
  Slice<Scalar> back() { return {staging_.back(), all_}; }
  Slice<Scalar> readable(const Slice<Scalar>& slice, const Slice<Scalar>& spare);
  std::vector<Scalar> entriesOf(const Slice<Scalar>& slice, int column);
  std::vector<Scalar> withRandomSigns(std::vector<Scalar> entries) const;
  double sizeOfProduct(const std::vector<Scalar>& entries);
  void copyIterates();
  std::vector<double> clearWhereRhsIsZero(const Slice<Scalar>& guess);
  bool copyGivenResiduals(Vectors<Scalar>& to);
  void setAside(const std::vector<char>& isBetter);
  std::vector<double> adopt(const std::vector<double>& norms);
  std::vector<double> finite(std::vector<double> norms, const std::string& source) const;
  std::vector<double> residualOfSum(bool precondition);
  void multiplyToBack();
  std::vector<double> residualToBack();
  std::vector<double> rhsToBack();
  std::vector<double> weighed(Vectors<Scalar>& residuals, std::vector<double> plainNorms);

  Staging<Scalar>& staging_;
  WorkingCopies<Scalar>* copies_;
  std::vector<int> columns_;
  Range all_;
  Slice<Scalar> best_;
  bool isDirect_;  ///< X and B are the copies themselves, not the system's views.
  Arithmetic<Scalar> ops_;
  std::vector<double> rhsNorms_;
  std::vector<double> guessNorms_;
  std::vector<char> rest_;     ///< Per column; empty before `weigh`.
  std::vector<double> norms_;  ///< Of X.
  std::vector<double> bestNorms_;
  std::vector<char> isBest_;  ///< Per column, whether the best iterate is in X and not in `best_`.
  double matrixNorm_ = 0;
  std::int64_t applies_ = 0;
};

}  // namespace bgcrodr::detail
