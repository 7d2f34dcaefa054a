#include "bgcrodr/operators/BlockOperator.hpp"

#include <algorithm>

namespace bgcrodr::detail {

template <class T>
void BlockPipeline::apply(const std::vector<const BlockOperator*>& operators,
                          std::common_type_t<View<const T>> in, View<T> out) {
  int rows = in.rows;
  for (const BlockOperator* op : operators) rows = std::max(rows, op->bufferRows());
  const std::size_t capacity = static_cast<std::size_t>(rows / 8 + 1) * 8 *
                               kernels::lanesFor(std::min(in.cols, kernels::kMaxLanes));
  if (buffer_.bytes() < 2 * capacity * sizeof(double)) {
    buffer_ = PageBuffer(2 * capacity * sizeof(double));
  }
  for (int first = 0; first < in.cols; first += kernels::kMaxLanes) {
    const int count = std::min(kernels::kMaxLanes, in.cols - first);
    const auto source = [&](kernels::RowSpan span, double* to) {
      kernels::interleave(in.block(span.first, first, span.end - span.first, count), to);
    };
    const auto target = [&](kernels::RowSpan span, const double* from) {
      kernels::deinterleave(from, out.block(span.first, first, span.end - span.first, count));
    };
    Block block{buffer_.as<double>(), buffer_.as<double>() + capacity, kernels::lanesFor(count),
                nullptr, nullptr};
    for (std::size_t i = 0; i < operators.size(); ++i) {
      if (i == 0) block.source = source;
      if (i + 1 == operators.size()) block.target = target;
      operators[i]->apply(block);
      block.source = nullptr;
    }
  }
}

template void BlockPipeline::apply(const std::vector<const BlockOperator*>&, View<const float>,
                                   View<float>);
template void BlockPipeline::apply(const std::vector<const BlockOperator*>&, View<const double>,
                                   View<double>);

}  // namespace bgcrodr::detail
