#pragma once

#include <type_traits>
#include <vector>

#include "bgcrodr/View.hpp"
#include "bgcrodr/operators/BlockOperator.hpp"

namespace bgcrodr::detail {

/// Applies operators in turn to a block that is on its way. The block then has no source.
template <class Operators, class Scalar>
void applyInTurn(const Operators& operators, Block<Scalar>& block) {
  auto target = std::exchange(block.target, nullptr);
  for (std::size_t i = 0; i < operators.size(); ++i) {
    if (i + 1 == operators.size()) block.target.swap(target);
    operators[i]->apply(block);
    block.source = nullptr;
    block.lent = nullptr;
  }
}

/// Takes plain columns through prepared operators, and changes the layout only before and after. In
/// all calls `out` may be `in`.
template <class Scalar>
class BlockPipeline {
 public:
  using Chain = std::vector<const BlockOperator<Scalar>*>;

  void apply(const Chain& operators, View<const Scalar> in, View<Scalar> out);

  /// On columns that lie anywhere.
  void applyToColumns(const Chain& operators, const std::vector<const Scalar*>& in,
                      const std::vector<Scalar*>& out);

  /// On real columns, two per complex vector. The arithmetic is Scalar's, also if T is shorter.
  template <class T>
  void applySplit(const Chain& operators, std::common_type_t<View<const T>> in, View<T> out);

  /// For a caller that learns the widths only as they come. Single columns get a layout of their
  /// own unless there have been wider blocks.
  Plan planFor(int columns) {
    widest_ = std::max(widest_, columns);
    return {std::max(columns, 1), widest_ == 1};
  }
  void prepareAndApply(BlockOperator<Scalar>& op, View<const Scalar> in, View<Scalar> out) {
    op.prepare(planFor(in.cols));
    apply({&op}, in, out);
  }

 private:
  Block<Scalar> blockFor(const Chain& operators, int columns);

  int widest_ = 1;
  Scratch<Scalar, 2> scratch_;
};

}  // namespace bgcrodr::detail
