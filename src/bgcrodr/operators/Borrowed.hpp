#pragma once

#include "bgcrodr/operators/BlockOperator.hpp"

namespace bgcrodr::detail {

/// A leaf that stands for an operator outside the tree, which may have several places in it.
template <class Scalar>
class Borrowed final : public BlockOperator<Scalar> {
  using Base = BlockOperator<Scalar>;

 public:
  /// Returns whether its entries are others than before.
  bool assign(Base& op, std::uint64_t edition) {
    Base::hold({&op});
    return std::exchange(edition_, edition) != edition;
  }
  void hold(typename Base::Parts /*parts*/) override {}

  void prepare(const Plan& plan) override {
    Plan own = plan;
    own.roundsEntries = plan.roundsEntries && op().canRound();
    Base::prepare(own);
  }
  void apply(Block<Scalar>& block) const override {
    const bool outer = std::exchange(block.roundsEntries, block.roundsEntries && op().canRound());
    op().apply(block);
    block.roundsEntries = outer;
  }

  int rows() const override { return op().rows(); }
  int domainRows() const override { return op().domainRows(); }
  /// One that cannot is left as it is, so that the others in the tree still may.
  bool canRound() const override { return true; }

 private:
  const Base& op() const { return *this->parts().front(); }

  std::uint64_t edition_ = 0;
};

}  // namespace bgcrodr::detail
