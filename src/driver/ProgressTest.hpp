#pragma once

#include <BelosIteration.hpp>
#include <BelosStatusTest.hpp>
#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

namespace bgcrodr::driver {

/// A status test that never passes, and reports the largest residual against its first value.
template <class Scalar, class MV, class OP>
class ProgressTest final : public Belos::StatusTest<Scalar, MV, OP> {
 public:
  explicit ProgressTest(std::function<void(int, double)> show) : show_(std::move(show)) {}

  Belos::StatusType checkStatus(Belos::Iteration<Scalar, MV, OP>* iteration) override {
    std::vector<double> norms;
    iteration->getNativeResiduals(&norms);
    const double largest = *std::max_element(norms.begin(), norms.end());
    if (iteration->getNumIters() == 0) first_ = largest;
    show_(iteration->getNumIters(), first_ > 0 ? largest / first_ : 0);
    return Belos::Failed;
  }
  Belos::StatusType getStatus() const override { return Belos::Failed; }
  void reset() override {}
  void print(std::ostream& /*os*/, int /*indent*/) const override {}

 private:
  std::function<void(int, double)> show_;
  double first_ = 0;
};

}  // namespace bgcrodr::driver
