#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "bgcrodr/fields/Partition.hpp"
#include "bgcrodr/operators/BlockOperator.hpp"

namespace bgcrodr::detail {

/// A diagonal matrix with one factor for each field.
template <class Scalar>
class FieldScaling final : public BlockOperator<Scalar> {
 public:
  FieldScaling(std::shared_ptr<const Partition> partition, const PerField& factors)
      : partition_(std::move(partition)), factors_(factors.begin(), factors.end()) {}

  int rows() const override { return static_cast<int>(partition_->labels().size()); }
  ApplyCost cost() const override { return ApplyCost::ofRows(rows()); }

  void apply(Block<Scalar>& block) const override {
    const int pitch = block.pitch();
    inParts(partsFor(rows() * pitch), rows(), kPanelRows, [&](int /*part*/, int start, int end) {
      constexpr int kWindow = 4 * kPanelRows;
      for (int first = start; first < end; first += kWindow) {
        const kernels::RowSpan window{first, std::min(first + kWindow, end)};
        block.readSource(window, block.row(first));
        scaleRows(window, pitch, block.row(first));
        block.writeTarget(window, block.row(first));
      }
    });
  }

  /// The same for plain columns, and its inverse.
  void multiply(View<Scalar> columns) const {
    forEachEntry(columns, [](Scalar& entry, Real<Scalar> factor) { entry *= factor; });
  }
  void divide(View<Scalar> columns) const {
    forEachEntry(columns, [](Scalar& entry, Real<Scalar> factor) { entry /= factor; });
  }

 private:
  // One column goes in groups of rows, which the compiler vectorizes.
  void scaleRows(kernels::RowSpan span, int pitch, Real<Scalar>* row) const {
    constexpr int kGroup = 8;
    const std::uint8_t* labels = partition_->labels().data();
    const Real<Scalar>* factors = factors_.data();
    int i = span.first;
    for (; pitch == 1 && i + kGroup <= span.end; i += kGroup, row += kGroup) {
      std::array<Real<Scalar>, kGroup> group;
#pragma GCC unroll 8
      for (int k = 0; k < kGroup; ++k) group[k] = row[k] * factors[labels[i + k]];
#pragma GCC unroll 8
      for (int k = 0; k < kGroup; ++k) row[k] = group[k];
    }
    for (; i < span.end; ++i) {
      const Real<Scalar> factor = factors[labels[i]];
      for (int k = 0; k < pitch; ++k) *row++ *= factor;
    }
  }

  template <class Change>
  void forEachEntry(View<Scalar> columns, Change change) const {
    const Labels& labels = partition_->labels();
    for (int j = 0; j < columns.cols; ++j) {
      for (int i = 0; i < columns.rows; ++i) change(columns(i, j), factors_[labels[i]]);
    }
  }

  std::shared_ptr<const Partition> partition_;
  std::vector<Real<Scalar>> factors_;
};

}  // namespace bgcrodr::detail
