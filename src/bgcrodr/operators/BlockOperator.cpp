#include "bgcrodr/operators/BlockOperator.hpp"

#include <algorithm>

namespace bgcrodr::detail {

void Block::readSource(kernels::RowSpan rows, double* to) const {
  if (source == nullptr) return;
  kernels::interleave(source->rowRange(rows.first, rows.end - rows.first), to);
}

void Block::writeTarget(kernels::RowSpan rows, const double* from) const {
  if (target == nullptr) return;
  kernels::deinterleave(from, target->rowRange(rows.first, rows.end - rows.first));
}

void BlockPipeline::apply(const std::vector<const BlockOperator*>& operators, View<const double> in,
                          View<double> out) {
  int rows = in.rows;
  for (const BlockOperator* op : operators) rows = std::max(rows, op->bufferRows());
  const std::size_t capacity = static_cast<std::size_t>(rows / 8 + 1) * 8 *
                               kernels::lanesFor(std::min(in.cols, kernels::kMaxLanes));
  if (buffer_.bytes() < 2 * capacity * sizeof(double)) {
    buffer_ = PageBuffer(2 * capacity * sizeof(double));
  }
  for (int first = 0; first < in.cols; first += kernels::kMaxLanes) {
    const int count = std::min(kernels::kMaxLanes, in.cols - first);
    const View<const double> source = in.columnRange(first, count);
    const View<double> target = out.columnRange(first, count);
    Block block{buffer_.as<double>(), buffer_.as<double>() + capacity, kernels::lanesFor(count),
                nullptr, nullptr};
    for (std::size_t i = 0; i < operators.size(); ++i) {
      block.source = i == 0 ? &source : nullptr;
      block.target = i + 1 == operators.size() ? &target : nullptr;
      operators[i]->apply(block);
    }
  }
}

}  // namespace bgcrodr::detail
