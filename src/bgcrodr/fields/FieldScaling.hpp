#pragma once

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
    const Labels& labels = partition_->labels();
    const int pitch = block.pitch();
    inParts(partsFor(rows() * pitch), rows(), kPanelRows, [&](int /*part*/, int start, int end) {
      constexpr int kWindow = 4 * kPanelRows;
      for (int first = start; first < end; first += kWindow) {
        const kernels::RowSpan window{first, std::min(first + kWindow, end)};
        Real<Scalar>* row = block.row(first);
        block.readSource(window, row);
        for (int i = first; i < window.end && pitch == 1; ++i) *row++ *= factors_[labels[i]];
        for (int i = first; i < window.end && pitch > 1; ++i) {
          const Real<Scalar> factor = factors_[labels[i]];
          for (int k = 0; k < pitch; ++k) *row++ *= factor;
        }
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
