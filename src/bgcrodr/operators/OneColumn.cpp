#include "bgcrodr/operators/OneColumn.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bgcrodr/support/FloatingModes.hpp"
#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail {
namespace {

template <class T>
std::uint64_t linksOf(const kernels::RowSource<T>& source) {
  std::uint64_t links = 0;
  for (int i = 0; source.side != 0 && i < source.rows; ++i)
    links = links * 6364136223846793005ULL + (source.hasAdjacent(i) ? 1 : 2);
  return links;
}

// A triangle has its rows scaled, so an entry that underflows is lost beside the diagonal anyway,
// unless others are so large that the unknowns must have very different sizes.
bool mayUnderflow(const UntouchedVector<float>& triangle) {
  constexpr float kLargest = 1e12F;
  return std::all_of(triangle.begin(), triangle.end(),
                     [](float value) { return std::abs(value) <= kLargest; });
}

// Whole groups, which the compiler vectorizes.
template <class T>
void roundAll(const UntouchedVector<T>& values, UntouchedVector<float>& rounded) {
  constexpr std::size_t kGroup = 8;
  rounded.clear();
  rounded.resize(values.size());
  const std::size_t whole = values.size() / kGroup * kGroup;
  for (std::size_t e = 0; e < whole; e += kGroup) std::copy_n(&values[e], kGroup, &rounded[e]);
  std::copy(values.begin() + whole, values.end(), rounded.begin() + whole);
}

}  // namespace

// Strips leave out zeros, so they are planned with their values.
template <class T>
void OneColumn<T>::plan(const kernels::RowSource<T>& source, bool isSquare) {
  const bool mayBeGrid = isSquare && (!isPlanned_ || layout_ == Layout::Strips);
  if (mayBeGrid && strips_.assign(source)) {
    layout_ = Layout::Strips;
    isCurrent_ = true;
  } else if (const std::uint64_t links = linksOf(source);
             std::exchange(links_, links) != links || !isPlanned_ || layout_ == Layout::Strips) {
    isPlanned_ = false;
    const kernels::NodeShape shape = kernels::nodeShapeOf(source);
    const bool hasNodes = shape.size > 1;
    if (hasNodes) nodes_.plan(source, shape);
    layout_ = hasNodes ? Layout::Nodes : slices_.plan(source) ? Layout::Slices : Layout::Rows;
  }
  isPlanned_ = true;
}

template <class T>
void OneColumn<T>::prepare(const kernels::RowSource<T>& source, bool isSquare) {
  if (isCurrent_) return;
  plan(source, isSquare);
  if (layout_ == Layout::Nodes) nodes_.takeValues(source, nodes_.values);
  if (layout_ == Layout::Slices) slices_.takeValues(source, slices_.values);
  isCurrent_ = true;
}

// Strips store no indices, and are quick as they are. A value outside the range of float raises a
// flag when it is rounded.
template <class T>
bool OneColumn<T>::prepareRounded(const kernels::RowSource<T>& source, bool isSquare) {
  if (std::exchange(hasTriedRounding_, true)) return hasRounded_;
  hasRounded_ = false;
  if (!isCurrent_) plan(source, isSquare);
  if (layout_ != Layout::Nodes && layout_ != Layout::Slices) return false;
  const OwnModes modes;
  std::feclearexcept(FE_OVERFLOW | FE_UNDERFLOW);
  if (isCurrent_) {
    roundAll(exact(), rounded_);
  } else if (layout_ == Layout::Nodes) {
    nodes_.takeValues(source, rounded_);
  } else {
    slices_.takeValues(source, rounded_);
  }
  const int side = layout_ == Layout::Nodes ? nodes_.side : source.side;
  hasRounded_ =
      std::fetestexcept(FE_OVERFLOW | FE_UNDERFLOW) == 0 || (side != 0 && mayUnderflow(rounded_));
  return hasRounded_;
}

template <class T>
void OneColumn<T>::pass(const kernels::Pass<T>& pass, bool isRounded) const {
  const bool hasNodes = layout_ == Layout::Nodes;
  const auto passOver = [&](const auto& values) {
    inParts(partsFor(static_cast<double>(values.size())),
            hasNodes ? nodes_.count() : slices_.count(), 1, [&](int /*part*/, int first, int end) {
              hasNodes ? kernels::passNodes(nodes_, values.data(), pass, first, end)
                       : kernels::passSlices(slices_, values.data(), pass, first, end);
            });
  };
  isRounded ? passOver(rounded_) : passOver(exact());
}

template <class T>
void OneColumn<T>::solve(const kernels::Pass<T>& pass, bool isRounded) const {
  const auto solveWith = [&](const auto* values) {
    if (layout_ == Layout::Nodes) return kernels::solveNodes(nodes_, values, pass);
    kernels::passSlices(slices_, values, kernels::Pass<T>{pass.y, pass.terms, pass.y}, 0,
                        slices_.count());
  };
  isRounded ? solveWith(rounded_.data()) : solveWith(exact().data());
}

template <class T>
double OneColumn<T>::bytes() const {
  return bytesOf(strips_.diagonals, strips_.values, nodes_.columns, nodes_.values, slices_.rows,
                 slices_.stored, slices_.offsets, slices_.values, rounded_);
}

template class OneColumn<float>;
template class OneColumn<double>;

}  // namespace bgcrodr::detail
