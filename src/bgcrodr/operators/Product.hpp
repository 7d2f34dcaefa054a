#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "bgcrodr/operators/BlockOperator.hpp"

namespace bgcrodr::detail {

/// Several block operators in turn, as one. They belong to someone else.
template <class Scalar>
class Product final : public BlockOperator<Scalar> {
 public:
  using Chain = typename BlockPipeline<Scalar>::Chain;

  /// The first is applied first.
  void assign(Chain factors) {
    factors_ = std::move(factors);
    Chain rounded = factors_;
    for (const BlockOperator<Scalar>*& factor : rounded) {
      if (factor->roundedForOneColumn() != nullptr) factor = factor->roundedForOneColumn();
    }
    rounded_ = rounded != factors_ ? std::make_unique<Product>() : nullptr;
    if (rounded_) rounded_->factors_ = std::move(rounded);
  }

  int rows() const override { return factors_.front()->rows(); }
  int bufferRows() const override {
    int most = 0;
    for (const BlockOperator<Scalar>* factor : factors_)
      most = std::max(most, factor->bufferRows());
    return most;
  }
  double entries() const override {
    double sum = 0;
    for (const BlockOperator<Scalar>* factor : factors_) sum += factor->entries();
    return sum;
  }
  void apply(Block<Scalar>& block) const override { BlockPipeline<Scalar>::run(factors_, block); }
  const BlockOperator<Scalar>* roundedForOneColumn() const override { return rounded_.get(); }

 private:
  Chain factors_;
  std::unique_ptr<Product> rounded_;
};

}  // namespace bgcrodr::detail
