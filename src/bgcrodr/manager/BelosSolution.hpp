#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "bgcrodr/basis/BelosPort.hpp"
#include "bgcrodr/basis/Operator.hpp"
#include "bgcrodr/cycle/Solution.hpp"

namespace bgcrodr::detail {

/// The current columns of a Belos::LinearProblem. Residuals are computed with the user's own
/// matrix, never with a copy, and never taken from the problem, whose operators may have changed.
template <class Scalar, class MV, class OP>
class BelosSolution final : public Solution {
  using MVT = Belos::MultiVecTraits<Scalar, MV>;
  using V = Views<Scalar, MV>;
  using PortType = BelosPort<Scalar, MV, OP>;

 public:
  /// `best` is room for the best iterates.
  BelosSolution(Belos::LinearProblem<Scalar, MV, OP>& problem, PortType& port, MV& best)
      : problem_(problem),
        port_(port),
        best_(best),
        all_{0, static_cast<int>(problem.getLSIndex().size())},
        bestNorms_(all_.count, HUGE_VAL) {}

  std::vector<double> begin() override {
    V::copy(b(), all_, port_.back(), 0);
    rhsNorms_ = finiteNorms(port_.back(), "the right-hand side");
    V::copy(x(), all_, port_.front(), 0);
    for (int j = 0; j < all_.count; ++j) {
      if (rhsNorms_[j] == 0) V::copy(port_.back(), {j, 1}, port_.front(), j);
    }
    V::copy(port_.front(), all_, x(), 0);
    V::copy(port_.front(), all_, best_, 0);
    const bool isZero = largest(finiteNorms(port_.front(), "the initial guess")) == 0;
    bestNorms_ = isZero ? rhsNorms_ : residualToBack();
    isBest_ = true;
    port_.swap();
    return bestNorms_;
  }

  std::vector<double> advance(bool preconditionUpdate) override {
    if (preconditionUpdate && port_.has(Factor::RightPreconditioner)) {
      port_.apply(Factor::RightPreconditioner, all_.count);
      finiteNorms(port_.front(), describe(Factor::RightPreconditioner));
    }
    add(Scalar(1), port_.front(), x());
    finiteNorms(port_.front(), "the next iterate");
    std::vector<double> norms = residualToBack();
    for (int j = 0; j < all_.count; ++j) {
      if (norms[j] > bestNorms_[j]) continue;
      bestNorms_[j] = norms[j];
      V::copy(port_.front(), {j, 1}, best_, j);
    }
    isBest_ = norms == bestNorms_;
    V::copy(port_.front(), all_, x(), 0);
    port_.swap();
    return norms;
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
  Range all_;
  std::vector<double> rhsNorms_;
  std::vector<double> bestNorms_;
  bool isBest_ = true;  ///< X itself.
  std::int64_t applies_ = 0;
};

}  // namespace bgcrodr::detail
