// The two nodes through which an operator is rounded to float. No other operator decides that.
#pragma once

#include <array>
#include <complex>

#include "bgcrodr/kernels/Interleave.hpp"
#include "bgcrodr/operators/Product.hpp"

namespace bgcrodr::detail {

/// Lets its parts read their entries as floats on one column, where their layout and their range
/// allow it. The arithmetic stays the scalar's, so this is still a linear map.
template <class Scalar>
class RoundedEntries final : public Product<Scalar> {
 public:
  void prepare(const Plan& plan) override {
    Plan rounded = plan;
    rounded.roundsEntries = true;
    Product<Scalar>::prepare(rounded);
  }
  void apply(Block<Scalar>& block) const override {
    const bool outer = std::exchange(block.roundsEntries, true);
    Product<Scalar>::apply(block);
    block.roundsEntries = outer;
  }
};

template <class Scalar>
using Short = std::conditional_t<kIsComplex<Scalar>, std::complex<float>, float>;

/// An operator that is stored and computed in float.
template <class Scalar>
class InFloat final : public BlockOperator<Scalar> {
  using Wide = Real<Scalar>;

 public:
  void holdShort(BlockOperator<Short<Scalar>>& part) { part_ = &part; }

  void prepare(const Plan& plan) override {
    part_->prepare(plan);
    scratch_.reserve(part_->bufferRows(), plan.columns);
  }
  void apply(Block<Scalar>& block) const override {
    Block<Short<Scalar>> inner{{block.lanes}, block.columns, scratch_[0], scratch_[1]};
    inner.source = [&](kernels::RowSpan rows, float* to) { read(block, rows, to); };
    inner.target = [&](kernels::RowSpan rows, const float* from) { write(block, rows, from); };
    part_->apply(inner);
  }

  int rows() const override { return part_->rows(); }
  int domainRows() const override { return part_->domainRows(); }
  /// An entry in float, with its index, has two thirds of the bytes.
  ApplyCost cost() const override { return 2.0 / 3 * part_->cost(); }
  double bytes() const override { return part_->bytes(); }

 private:
  static constexpr int kRows = 128;
  using Panel = std::array<Wide, kRows * kParts<Scalar> * kernels::kMaxLanes>;

  static void read(const Block<Scalar>& block, kernels::RowSpan rows, float* to) {
    Panel panel;
    const Wide* whole = block.lent != nullptr ? block.lent : block.source ? nullptr : block.data;
    for (int first = rows.first; first < rows.end; first += kRows, to += block.offset(kRows)) {
      const int end = std::min(first + kRows, rows.end);
      if (whole == nullptr) block.source({first, end}, panel.data());
      kernels::deinterleave<float, Wide>(
          whole != nullptr ? whole + block.offset(first) : panel.data(), 1,
          {to, (end - first) * block.pitch(), 1, 0});
    }
  }

  static void write(const Block<Scalar>& block, kernels::RowSpan rows, const float* from) {
    Panel panel;
    for (int first = rows.first; first < rows.end; first += kRows, from += block.offset(kRows)) {
      const int end = std::min(first + kRows, rows.end);
      kernels::interleave<float, Wide>({from, (end - first) * block.pitch(), 1, 0},
                                       block.target ? panel.data() : block.row(first), 1);
      block.writeTarget({first, end}, panel.data());
    }
  }

  BlockOperator<Short<Scalar>>* part_ = nullptr;
  Scratch<Short<Scalar>, 2> scratch_;
};

}  // namespace bgcrodr::detail
