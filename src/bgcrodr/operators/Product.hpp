#pragma once

#include "bgcrodr/operators/BlockPipeline.hpp"

namespace bgcrodr::detail {

/// Its parts in turn, with the first one applied first. Without any it is the identity.
template <class Scalar>
class Product : public BlockOperator<Scalar> {
  using Base = BlockOperator<Scalar>;

 public:
  /// For the identity.
  void setRows(int rows) { rows_ = rows; }
  void hold(typename Base::Parts parts) override {
    for (std::size_t i = 1; i < parts.size(); ++i)
      Base::requireShape(*parts[i], parts[i]->rows(), parts[i - 1]->rows());
    Base::hold(std::move(parts));
  }

  void apply(Block<Scalar>& block) const override {
    if (!this->parts().empty()) return applyInTurn(this->parts(), block);
    block.readAll(rows_);
    block.writeTarget({0, rows_}, block.data);
  }

  int rows() const override { return this->parts().empty() ? rows_ : this->parts().back()->rows(); }
  int domainRows() const override {
    return this->parts().empty() ? rows_ : this->parts().front()->domainRows();
  }
  bool canRound() const override { return this->canRoundParts(); }

 private:
  int rows_ = 0;
};

}  // namespace bgcrodr::detail
