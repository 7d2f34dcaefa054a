#include "bgcrodr/operators/OneColumn.hpp"

#include <utility>

#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail {
namespace {

template <class T, class Start>
std::uint64_t linksOf(const kernels::RowSource<T, Start>& source) {
  std::uint64_t links = 0;
  for (int i = 0; source.side != 0 && i < source.rows; ++i)
    links = links * 6364136223846793005ULL + (source.hasAdjacent(i) ? 1 : 2);
  return links;
}

}  // namespace

template <class T, class V>
template <class Start>
void OneColumn<T, V>::prepare(const kernels::RowSource<T, Start>& source, bool isSquare) {
  if (isCurrent_) return;
  // Strips leave out zeros, so they are planned with their values.
  const bool mayBeGrid = isSquare && (!isPlanned_ || layout_ == Layout::Strips);
  if (mayBeGrid && strips_.assign(source)) {
    layout_ = Layout::Strips;
  } else if (const std::uint64_t links = linksOf(source);
             std::exchange(links_, links) != links || !isPlanned_ || layout_ == Layout::Strips) {
    isPlanned_ = false;
    const int size = kernels::nodeSizeOf(source);
    if (size > 1) nodes_.plan(source, size);
    layout_ = size > 1 ? Layout::Nodes : slices_.plan(source) ? Layout::Slices : Layout::Rows;
  }
  isPlanned_ = true;
  if (layout_ == Layout::Nodes) nodes_.takeValues(source);
  if (layout_ == Layout::Slices) slices_.takeValues(source);
  isCurrent_ = true;
}

template <class T, class V>
void OneColumn<T, V>::pass(const kernels::Pass<T>& pass) const {
  const bool hasNodes = layout_ == Layout::Nodes;
  const auto entries = static_cast<double>(hasNodes ? nodes_.values.size() : slices_.values.size());
  inParts(partsFor(entries), hasNodes ? nodes_.count() : slices_.count(), 1,
          [&](int /*part*/, int first, int end) {
            hasNodes ? kernels::passNodes(nodes_, pass, first, end)
                     : kernels::passSlices(slices_, pass, first, end);
          });
}

template <class T, class V>
void OneColumn<T, V>::solve(const kernels::Pass<T>& pass) const {
  if (layout_ == Layout::Nodes) return kernels::solveNodes(nodes_, pass);
  kernels::passSlices(slices_, kernels::Pass<T>{pass.y, pass.terms, pass.y}, 0, slices_.count());
}

#define BGCRODR_INSTANTIATE_ONE_COLUMN(T, V)                                       \
  template class OneColumn<T, V>;                                                  \
  template void OneColumn<T, V>::prepare(const kernels::RowSource<T, int>&, bool); \
  template void OneColumn<T, V>::prepare(const kernels::RowSource<T, std::int64_t>&, bool);
BGCRODR_FOR_EACH_VALUE_TYPE(BGCRODR_INSTANTIATE_ONE_COLUMN)

}  // namespace bgcrodr::detail
