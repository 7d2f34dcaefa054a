#include "bgcrodr/operators/BlockOperator.hpp"

#include <algorithm>
#include <utility>

#include "bgcrodr/kernels/Sparse.hpp"

namespace bgcrodr::detail {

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
    auto* block = buffer_.as<double>();
    double* spare = block + capacity;
    kernels::interleave(in.columnRange(first, count), block);
    for (const BlockOperator* op : operators) {
      if (op->apply(block, spare, kernels::lanesFor(count)) == spare) std::swap(block, spare);
    }
    kernels::deinterleave(block, out.columnRange(first, count));
  }
}

}  // namespace bgcrodr::detail
