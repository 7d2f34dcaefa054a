#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "bgcrodr/basis/BelosStaging.hpp"
#include "bgcrodr/basis/Operator.hpp"
#include "bgcrodr/belos/ProblemMembers.hpp"
#include "bgcrodr/solver/Solution.hpp"

namespace bgcrodr::detail {

/// The current columns of a Belos::LinearProblem. A residual that decides is computed here, with
/// the user's own matrix: never with a copy, and never taken from the problem, which may be
/// outdated.
template <class Scalar, class MV, class OP>
class BelosSolution final : public Solution {
  using V = Views<Scalar, MV>;
  using Members = ProblemMembers<Scalar, MV, OP>;
  using Ops = Arithmetic<Scalar, MV>;

 public:
  /// `best` is room for the best iterates. `guess` is the user's whole X, if the problem holds
  /// working copies. Unless a status test `isWatching` them, those are worked on without views.
  BelosSolution(Belos::LinearProblem<Scalar, MV, OP>& problem,
                BelosStaging<Scalar, MV, OP>& staging, MV& best, const MV* guess, bool isWatching)
      : problem_(problem),
        staging_(staging),
        all_{0, static_cast<int>(problem.getLSIndex().size())},
        best_{best, all_},
        guess_(guess),
        isDirect_(guess != nullptr && !isWatching && !isSubclassed(problem) && staging.isOnHost()),
        ops_(isDirect_ ? staging.arithmetic() : Ops()),
        bestNorms_(all_.count, HUGE_VAL),
        isBest_(all_.count, 1) {
    if (isDirect_) Members::releaseCurrentViews(problem);
  }

  std::vector<double> begin(bool mayTrust) override {
    rhsNorms_ = finite(ops_.norms(readable(b(), back())), "the right-hand side");
    const bool isZero = clearWhereRhsIsZero(x());
    if (!isZero && mayTrust && copyGivenResiduals(staging_.front())) {
      if (std::vector<double> norms = ops_.norms(front()); allFinite(norms)) return norms;
    }
    if (!isZero) copyIterates();
    norms_ = bestNorms_ = isZero ? rhsToBack() : residualToBack();
    staging_.swap();
    return norms_;
  }

  bool problemAgrees(const std::vector<double>& norms) override {
    return copyGivenResiduals(staging_.back()) && areAlike(ops_.norms(back()), norms);
  }

  std::vector<double> goBack(const std::vector<int>& columns) override {
    restoreBest();
    copyIterates();
    const Teuchos::RCP<MV> guess = V::copyOf(*guess_);
    for (const int j : columns)
      ops_.copy({*guess, {problem_.getLSIndex()[j], 1}}, front().column(j));
    return adopt(clearWhereRhsIsZero(front()) ? rhsToBack() : residualToBack());
  }

  std::vector<double> advance(bool preconditionUpdate) override {
    const bool preconditions = preconditionUpdate && staging_.has(Factor::RightPreconditioner);
    if (preconditions) staging_.apply(Factor::RightPreconditioner, all_.count);
    finite(ops_.add(1, front(), x()),
           preconditions ? describe(Factor::RightPreconditioner) : "the next iterate");
    return adopt(residualToBack());
  }

  void advanceUnchecked() override {
    finite(ops_.add(1, front(), x()), "the next iterate");
    setAside(std::vector<char>(all_.count, 0));
    ops_.copy(front(), x());
  }

  Remeasured remeasure(bool holdsResiduals) override {
    if (!holdsResiduals) {
      copyIterates();
      residualToBack();
      staging_.swap();
    }
    const Teuchos::RCP<MV> first = V::copyOf(*V::read(staging_.front(), all_));
    copyIterates();
    std::vector<Real<Scalar>> factors;
    for (const double length : ops_.norms(front())) factors.push_back(-towardsOne(length));
    Ops::scale(staging_.front(), factors);
    multiplyToBack();
    for (auto& factor : factors) factor = 1 / factor;
    Ops::scale(staging_.back(), factors);
    std::vector<double> norms = finite(ops_.add(-1, back(), b()), describe(Factor::Matrix));
    staging_.swap();
    return {std::move(norms), ops_.add(-1, {*first, all_}, front())};
  }

  void keepIterates(const std::vector<int>& columns) override {
    for (const int j : columns) {
      isBest_[j] = 1;
      bestNorms_[j] = norms_[j];
    }
  }

  std::vector<double> precondition(const std::vector<double>& norms) override {
    if (!staging_.has(Factor::LeftPreconditioner)) return norms;
    staging_.apply(Factor::LeftPreconditioner, all_.count);
    return finite(ops_.norms(front()), describe(Factor::LeftPreconditioner));
  }

  void copyIterates() override { ops_.copy(x(), front()); }

  void restoreBest() override {
    if (std::count(isBest_.begin(), isBest_.end(), 0) == 0) return;
    ops_.copy(x(), back());
    for (int j = 0; j < all_.count; ++j) {
      if (std::exchange(isBest_[j], 1) == 0) ops_.copy(best_.column(j), back().column(j));
    }
    ops_.copy(back(), x());
  }

  /// The share of rows whose residual in this column is above `ratio` times what the row makes of a
  /// random vector as long as x. 0 unless the entries are on the host.
  double shareOfRowsAbove(int column, double ratio) {
    if (!staging_.isOnHost()) return 0;
    const auto entries = [&](const MV& block, int j) {
      std::vector<Native<Scalar>> values;
      NativeAccess<Scalar, MV>::read(
          block, [&](auto v) { values.assign(v.column(j), v.column(j) + v.rows); });
      return values;
    };
    copyIterates();
    const double length = staging_.norms(all_.count)[column];
    residualToBack();
    const auto residual = entries(staging_.back(), column);
    staging_.randomize(1, 0);
    const double bound = ratio * length / staging_.norms(1)[0];
    staging_.applyToBack(Factor::Matrix, 1);
    ++applies_;
    const auto typical = entries(staging_.back(), 0);
    double above = 0;
    for (std::size_t i = 0; i < typical.size(); ++i) {
      above +=
          typical[i] != Native<Scalar>(0) && std::abs(residual[i]) > bound * std::abs(typical[i])
              ? 1
              : 0;
    }
    const Communicator comm(staging_.layout()->comm());
    return comm.sum(above) / comm.sum(static_cast<double>(typical.size()));
  }

  const std::vector<double>& rhsNorms() const override { return rhsNorms_; }
  const std::vector<double>& bestNorms() const override { return bestNorms_; }
  std::int64_t applies() const { return applies_; }

 private:
  // Without a manager they may be views of scattered columns, and are only ever used whole.
  Slice<MV> x() {
    return isDirect_ ? ofGroup(*Members::x(problem_)) : Slice<MV>{*problem_.getCurrLHSVec(), all_};
  }
  Slice<MV> b() {
    MV& vectors = const_cast<MV&>(isDirect_ ? *Members::b(problem_) : *problem_.getCurrRHSVec());
    return isDirect_ ? ofGroup(vectors) : Slice<MV>{vectors, all_};
  }
  Slice<MV> ofGroup(MV& all) const { return {all, {problem_.getLSIndex()[0], all_.count}}; }
  Slice<MV> front() { return {staging_.front(), all_}; }
  Slice<MV> back() { return {staging_.back(), all_}; }

  // The slice itself, or a copy of it in `room` if single columns may not be viewed or scaled.
  Slice<MV> readable(const Slice<MV>& slice, const Slice<MV>& capacity) {
    if (isDirect_ || &slice.vectors == &capacity.vectors) return slice;
    ops_.copy(slice, capacity);
    return capacity;
  }

  // A power of two that, like its reciprocal, is a normal number.
  static Real<Scalar> towardsOne(double length) {
    constexpr int kLargest = std::numeric_limits<Real<Scalar>>::max_exponent - 2;
    return std::ldexp(Real<Scalar>(1),
                      length > 0 ? std::clamp(-std::ilogb(length), -kLargest, kLargest) : 0);
  }

  // Returns whether all of the guess is 0.
  bool clearWhereRhsIsZero(const Slice<MV>& guess) {
    const Slice<MV> columns = readable(guess, front());
    if (std::count(rhsNorms_.begin(), rhsNorms_.end(), 0) > 0) {
      rhsToBack();
      for (int j = 0; j < all_.count; ++j) {
        if (rhsNorms_[j] == 0) ops_.copy(back().column(j), columns.column(j));
      }
      if (&columns.vectors != &guess.vectors) ops_.copy(columns, guess);
    }
    return largest(finite(ops_.norms(columns), "the initial guess")) == 0;
  }

  // Where b = 0, the guess that they belong to has been cleared.
  bool copyGivenResiduals(MV& to) {
    const Teuchos::RCP<const MV> given = Members::computedResiduals(problem_);
    if (given.is_null() || guess_ == nullptr || isSubclassed(problem_) ||
        std::count(rhsNorms_.begin(), rhsNorms_.end(), 0) > 0)
      return false;
    V::copy(*given, {problem_.getLSIndex()[0], all_.count}, to, 0);
    return true;
  }

  // Before X changes: saves the best iterates among its columns, unless better ones replace them.
  // Without a manager, none is ever put back.
  void setAside(const std::vector<char>& isBetter) {
    for (int j = 0; j < all_.count && guess_ != nullptr; ++j) {
      if (isBest_[j] != 0 && isBetter[j] == 0) ops_.copy(x().column(j), best_.column(j));
    }
    isBest_ = isBetter;
  }

  // X becomes the iterate in front, whose residual with these norms is behind.
  std::vector<double> adopt(const std::vector<double>& norms) {
    std::vector<char> isBetter(all_.count);
    for (int j = 0; j < all_.count; ++j) {
      isBetter[j] = static_cast<char>(norms[j] <= bestNorms_[j]);
      bestNorms_[j] = std::min(bestNorms_[j], norms[j]);
    }
    setAside(isBetter);
    ops_.copy(front(), x());
    staging_.swap();
    return norms_ = norms;
  }

  std::vector<double> finite(std::vector<double> norms, const std::string& source) const {
    for (int j = 0; j < all_.count; ++j) {
      if (std::isfinite(norms[j])) continue;
      throw NonFiniteValue(source + " (column " + std::to_string(problem_.getLSIndex()[j]) + ")");
    }
    return norms;
  }

  void multiplyToBack() {
    staging_.applyToBack(Factor::Matrix, all_.count);
    applies_ += all_.count;
  }
  // back = B - A front
  std::vector<double> residualToBack() {
    multiplyToBack();
    return finite(ops_.add(-1, back(), b()), describe(Factor::Matrix));
  }
  // The residual of a guess that is 0.
  const std::vector<double>& rhsToBack() {
    ops_.copy(b(), back());
    return rhsNorms_;
  }

  Belos::LinearProblem<Scalar, MV, OP>& problem_;
  BelosStaging<Scalar, MV, OP>& staging_;
  Range all_;
  Slice<MV> best_;
  const MV* guess_;
  bool isDirect_;
  Ops ops_;
  std::vector<double> rhsNorms_;
  std::vector<double> norms_;  ///< Of X.
  std::vector<double> bestNorms_;
  std::vector<char> isBest_;  ///< Per column, whether the best iterate is in X and not in `best_`.
  std::int64_t applies_ = 0;
};

}  // namespace bgcrodr::detail
