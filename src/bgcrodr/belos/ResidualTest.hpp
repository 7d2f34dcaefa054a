#pragma once

#include <BelosStatusTestResNorm.hpp>
#include <algorithm>
#include <string>
#include <vector>

#include "bgcrodr/config/Options.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail {

/// Shows a group's residual estimates to Belos's output styles. The solver owns the tolerances and
/// the scales, so the setters for them report failure.
template <class Scalar, class MV, class OP>
class ResidualTest final : public Belos::StatusTestResNorm<Scalar, MV, OP> {
  using Magnitude = Real<Scalar>;

 public:
  ResidualTest(const Options& options, int rightHandSides)
      : tolerance_(static_cast<Magnitude>(options.tolerance)),
        showMaxOnly_(options.showMaxResidualOnly),
        values_(rightHandSides, 1) {}

  /// See Monitor.
  void show(const std::vector<std::vector<double>>& history, bool estimatesPass) {
    history_ = &history;
    status_ = estimatesPass ? Belos::Passed : Belos::Failed;
  }

  Belos::StatusType checkStatus(Belos::Iteration<Scalar, MV, OP>* iteration) override {
    columns_ = iteration->getProblem().getLSIndex();
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      values_[columns_[j]] = static_cast<Magnitude>((*history_)[j].back());
    }
    return status_;
  }
  Belos::StatusType getStatus() const override { return status_; }
  void reset() override { status_ = Belos::Undefined; }

  void print(std::ostream& os, int indent) const override {
    const std::string margin(indent, ' ');
    os << margin;
    this->printStatus(os, status_);
    os << description() << ", tolerance " << tolerance_ << '\n';
    const auto worst = std::max_element(columns_.begin(), columns_.end(),
                                        [&](int a, int b) { return values_[a] < values_[b]; });
    for (const int column : columns_) {
      if (showMaxOnly_ && column != *worst) continue;
      os << margin << "             residual [ " << column << " ] = " << values_[column] << '\n';
    }
  }
  std::string description() const override { return "(2-Norm Res Vec estimate) / (scale)"; }

  int setTolerance(Magnitude /*tolerance*/) override { return -1; }
  int setQuorum(int /*quorum*/) override { return -1; }
  int defineScaleForm(Belos::ScaleType /*scale*/, Belos::NormType /*norm*/,
                      Magnitude /*value*/) override {
    return -1;
  }
  int setShowMaxResNormOnly(bool show) override {
    showMaxOnly_ = show;
    return 0;
  }
  int getQuorum() const override { return -1; }
  bool getShowMaxResNormOnly() override { return showMaxOnly_; }
  std::vector<int> convIndices() override {
    return status_ == Belos::Passed ? columns_ : std::vector<int>();
  }
  Magnitude getTolerance() const override { return tolerance_; }
  const std::vector<Magnitude>* getTestValue() const override { return &values_; }
  Teuchos::RCP<MV> getSolution() override { return Teuchos::null; }
  bool getLOADetected() const override { return false; }

 private:
  const std::vector<std::vector<double>>* history_ = nullptr;
  Magnitude tolerance_;
  bool showMaxOnly_;
  std::vector<Magnitude> values_;
  std::vector<int> columns_;
  Belos::StatusType status_ = Belos::Undefined;
};

}  // namespace bgcrodr::detail
