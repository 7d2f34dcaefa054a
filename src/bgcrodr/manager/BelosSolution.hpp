#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "bgcrodr/basis/BelosPort.hpp"
#include "bgcrodr/basis/Operator.hpp"
#include "bgcrodr/cycle/Solution.hpp"
#include "bgcrodr/manager/ProblemMembers.hpp"

namespace bgcrodr::detail {

/// The current columns of a Belos::LinearProblem. A residual that decides is computed here, with
/// the user's own matrix: never with a copy, and never taken from the problem, which may be
/// outdated.
template <class Scalar, class MV, class OP>
class BelosSolution final : public Solution {
  using MVT = Belos::MultiVecTraits<Scalar, MV>;
  using V = Views<Scalar, MV>;
  using PortType = BelosPort<Scalar, MV, OP>;

 public:
  /// `best` is room for the best iterates. `guess` is the user's whole X, if the problem holds a
  /// copy.
  BelosSolution(Belos::LinearProblem<Scalar, MV, OP>& problem, PortType& port, MV& best,
                const MV* guess)
      : problem_(problem),
        port_(port),
        best_(best),
        guess_(guess),
        all_{0, static_cast<int>(problem.getLSIndex().size())},
        bestNorms_(all_.count, HUGE_VAL) {}

  std::vector<double> begin(bool mayTrust) override {
    V::copy(b(), all_, port_.back(), 0);
    rhsNorms_ = finiteNorms(port_.back(), "the right-hand side");
    V::copy(x(), all_, port_.front(), 0);
    const bool isZero = clearWhereRhsIsZero();
    V::copy(port_.front(), all_, x(), 0);
    V::copy(port_.front(), all_, best_, 0);
    isBest_ = true;
    if (!isZero && mayTrust && copyGivenResiduals(port_.front())) {
      std::vector<double> norms = PortType::normsOf(*V::write(port_.front(), all_));
      if (allFinite(norms)) return norms;
      V::copy(x(), all_, port_.front(), 0);
    }
    norms_ = bestNorms_ = isZero ? rhsNorms_ : residualToBack();
    port_.swap();
    return norms_;
  }

  bool problemAgrees(const std::vector<double>& norms) override {
    if (!copyGivenResiduals(port_.back())) return false;
    return areAlike(PortType::normsOf(*V::write(port_.back(), all_)), norms);
  }

  std::vector<double> goBack(const std::vector<int>& columns) override {
    const Teuchos::RCP<MV> guess = V::copyOf(*guess_);
    V::copy(best_, all_, port_.front(), 0);
    for (const int j : columns) V::copy(*guess, {problem_.getLSIndex()[j], 1}, port_.front(), j);
    V::copy(b(), all_, port_.back(), 0);
    return adopt(clearWhereRhsIsZero() ? rhsNorms_ : residualToBack());
  }

  std::vector<double> advance(bool preconditionUpdate) override {
    if (preconditionUpdate && port_.has(Factor::RightPreconditioner)) {
      port_.apply(Factor::RightPreconditioner, all_.count);
      finiteNorms(port_.front(), describe(Factor::RightPreconditioner));
    }
    add(Scalar(1), port_.front(), x());
    finiteNorms(port_.front(), "the next iterate");
    return adopt(residualToBack());
  }

  Remeasured remeasure(bool holdsResiduals) override {
    const Teuchos::RCP<MV> first = V::copyOf(*V::read(port_.front(), all_));
    V::copy(x(), all_, port_.front(), 0);
    if (!holdsResiduals) {
      residualToBack();
      V::copy(port_.back(), all_, *first, 0);
    }
    std::vector<Real<Scalar>> factors;
    for (const double length : port_.norms(all_.count)) factors.push_back(-towardsOne(length));
    PortType::scale(port_.front(), factors);
    port_.applyToBack(Factor::Matrix, all_.count);
    applies_ += all_.count;
    for (auto& factor : factors) factor = 1 / factor;
    PortType::scale(port_.back(), factors);
    add(Scalar(-1), port_.back(), b());
    port_.swap();
    add(Scalar(-1), *first, *V::read(port_.front(), all_));
    return {finiteNorms(port_.front(), describe(Factor::Matrix)), PortType::normsOf(*first)};
  }

  void keepIterates(const std::vector<int>& columns) override {
    V::copy(x(), all_, port_.back(), 0);
    for (const int j : columns) {
      V::copy(port_.back(), {j, 1}, best_, j);
      bestNorms_[j] = norms_[j];
    }
  }

  void advanceUnchecked() override {
    add(Scalar(1), port_.front(), x());
    finiteNorms(port_.front(), "the next iterate");
    V::copy(port_.front(), all_, x(), 0);
    isBest_ = false;
  }

  std::vector<double> precondition(const std::vector<double>& norms) override {
    if (!port_.has(Factor::LeftPreconditioner)) return norms;
    port_.apply(Factor::LeftPreconditioner, all_.count);
    return finiteNorms(port_.front(), describe(Factor::LeftPreconditioner));
  }

  void copyIterates() override { V::copy(x(), all_, port_.front(), 0); }

  void restoreBest() override {
    if (!isBest_) V::copy(best_, all_, x(), 0);
  }

  /// The share of rows whose residual in this column is above `ratio` times what the row makes of a
  /// random vector as long as x. 0 unless the entries are on the host.
  double shareOfRowsAbove(int column, double ratio) {
    if (!port_.isOnHost()) return 0;
    const auto entries = [&](const MV& block, int j) {
      std::vector<Native<Scalar>> values;
      NativeAccess<Scalar, MV>::read(
          block, [&](auto v) { values.assign(v.column(j), v.column(j) + v.rows); });
      return values;
    };
    V::copy(x(), all_, port_.front(), 0);
    const double length = port_.norms(all_.count)[column];
    residualToBack();
    const auto residual = entries(port_.back(), column);
    port_.randomize(1, 0);
    const double bound = ratio * length / port_.norms(1)[0];
    port_.applyToBack(Factor::Matrix, 1);
    ++applies_;
    const auto typical = entries(port_.back(), 0);
    double above = 0;
    for (std::size_t i = 0; i < typical.size(); ++i) {
      above +=
          typical[i] != Native<Scalar>(0) && std::abs(residual[i]) > bound * std::abs(typical[i])
              ? 1
              : 0;
    }
    const Communicator comm(port_.layout()->comm());
    return comm.sum(above) / comm.sum(static_cast<double>(typical.size()));
  }

  const std::vector<double>& rhsNorms() const override { return rhsNorms_; }
  const std::vector<double>& bestNorms() const override { return bestNorms_; }
  std::int64_t applies() const { return applies_; }

 private:
  // Only ever used whole: without a manager they may be views of scattered columns.
  MV& x() { return *problem_.getCurrLHSVec(); }
  const MV& b() { return *problem_.getCurrRHSVec(); }

  // A power of two that, like its reciprocal, is a normal number.
  static Real<Scalar> towardsOne(double length) {
    constexpr int kLargest = std::numeric_limits<Real<Scalar>>::max_exponent - 2;
    return std::ldexp(Real<Scalar>(1),
                      length > 0 ? std::clamp(-std::ilogb(length), -kLargest, kLargest) : 0);
  }

  // With the guess in front and B behind. Returns whether all of the guess is 0.
  bool clearWhereRhsIsZero() {
    for (int j = 0; j < all_.count; ++j) {
      if (rhsNorms_[j] == 0) V::copy(port_.back(), {j, 1}, port_.front(), j);
    }
    return largest(finiteNorms(port_.front(), "the initial guess")) == 0;
  }

  // Where b = 0, the guess that they belong to has been cleared.
  bool copyGivenResiduals(MV& to) {
    const Teuchos::RCP<const MV> given =
        ProblemMembers<Scalar, MV, OP>::computedResiduals(problem_);
    if (given.is_null() || guess_ == nullptr || isSubclassed(problem_) ||
        std::count(rhsNorms_.begin(), rhsNorms_.end(), 0) > 0)
      return false;
    V::copy(*given, {problem_.getLSIndex()[0], all_.count}, to, 0);
    return true;
  }

  // X becomes the iterate in front, whose residual with these norms is behind.
  std::vector<double> adopt(const std::vector<double>& norms) {
    for (int j = 0; j < all_.count; ++j) {
      if (norms[j] > bestNorms_[j]) continue;
      bestNorms_[j] = norms[j];
      V::copy(port_.front(), {j, 1}, best_, j);
    }
    isBest_ = norms == bestNorms_;
    V::copy(port_.front(), all_, x(), 0);
    port_.swap();
    return norms_ = norms;
  }

  // block = factor block + other
  void add(Scalar factor, MV& block, const MV& other) {
    const Teuchos::RCP<MV> view = V::write(block, all_);
    MVT::MvAddMv(factor, *view, Scalar(1), other, *view);
  }

  std::vector<double> finiteNorms(MV& block, const std::string& source) {
    std::vector<double> norms = PortType::normsOf(*V::write(block, all_));
    for (int j = 0; j < all_.count; ++j) {
      if (std::isfinite(norms[j])) continue;
      throw NonFiniteValue(source + " (column " + std::to_string(problem_.getLSIndex()[j]) + ")");
    }
    return norms;
  }

  // back = B - A front
  std::vector<double> residualToBack() {
    port_.applyToBack(Factor::Matrix, all_.count);
    applies_ += all_.count;
    add(Scalar(-1), port_.back(), b());
    return finiteNorms(port_.back(), describe(Factor::Matrix));
  }

  Belos::LinearProblem<Scalar, MV, OP>& problem_;
  PortType& port_;
  MV& best_;
  const MV* guess_;
  Range all_;
  std::vector<double> rhsNorms_;
  std::vector<double> norms_;  ///< Of X.
  std::vector<double> bestNorms_;
  bool isBest_ = true;  ///< X itself.
  std::int64_t applies_ = 0;
};

}  // namespace bgcrodr::detail
