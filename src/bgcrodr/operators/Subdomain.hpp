#pragma once

#include <stdexcept>

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/operators/Halo.hpp"
#include "bgcrodr/operators/RowMoves.hpp"

namespace bgcrodr::detail {

/// export M import, where M is its one part and acts on the halo's columns. In additive Schwarz
/// those are a rank's rows and its overlap. Below a repartitioned level they are any rows, or none.
template <class Scalar>
class Subdomain final : public BlockOperator<Scalar> {
  using Base = BlockOperator<Scalar>;

 public:
  /// Returns whether anything has changed.
  bool assign(const SharedHalo& halo, Combine combine) {
    const bool isNewHalo = std::exchange(halo_, halo) != halo;
    return std::exchange(combine_, combine) != combine || isNewHalo;
  }
  void hold(typename Base::Parts parts) override {
    const std::vector<int>& positions = halo_->positions();
    if (std::count(positions.begin(), positions.end(), -1) > 0)
      throw std::domain_error("its subdomain has a row outside its domain");
    Base::requireShape(*parts.at(0), innerRows(), innerRows());
    Base::hold(std::move(parts));
  }

  void apply(Block<Scalar>& block) const override {
    const bool isInOrder = halo_->keepsColumns() && innerRows() == halo_->totalRows();
    if (isInOrder && halo_->isEmpty()) return this->parts()[0]->apply(block);
    block.readAll(rows());
    halo_->exchange(block.data, block.lanes * static_cast<int>(sizeof(Scalar)));
    Block<Scalar> inner = block.in(block.data, block.spare);
    if (!isInOrder) gather(inner);
    this->parts()[0]->apply(inner);
    if (!isInOrder) scatter(inner);
    halo_->combine(inner.data, inner.pitch(), combine_);
    block.data = inner.data;
    block.spare = inner.spare;
    block.writeTarget({0, rows()}, block.data);
  }

  int rows() const override { return halo_->localRows(); }
  int bufferRows() const override { return std::max(Base::bufferRows(), halo_->totalRows()); }
  bool canRound() const override { return this->canRoundParts(); }

 private:
  int innerRows() const { return static_cast<int>(halo_->positions().size()); }

  void gather(Block<Scalar>& block) const {
    gatherRows(halo_->positions(), block.data, block.spare, block.pitch());
    std::swap(block.data, block.spare);
  }

  // Rows that are not in the subdomain become zero.
  void scatter(Block<Scalar>& block) const {
    if (innerRows() != halo_->totalRows())
      std::fill_n(block.spare, block.offset(halo_->totalRows()), Real<Scalar>(0));
    scatterRows(halo_->positions(), block.data, block.spare, block.pitch());
    std::swap(block.data, block.spare);
  }

  SharedHalo halo_;
  Combine combine_ = Combine::Ignore;
};

}  // namespace bgcrodr::detail
