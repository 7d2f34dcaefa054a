#include "bgcrodr/operators/Smoother.hpp"

#include <stdexcept>

namespace bgcrodr::detail {

template <class Scalar>
void Smoother<Scalar>::residual(const LevelBlocks<Scalar>& /*blocks*/, bool /*wasFromZero*/) const {
  throw std::logic_error("Block GCRODR: a smoother without a matrix was asked for a residual");
}

template <class Scalar>
void Smoother<Scalar>::prepare(const Plan& plan) {
  BlockOperator<Scalar>::prepare(plan);
  scratch_.reserve(this->bufferRows(), plan.columns);
}

template <class Scalar>
void Smoother<Scalar>::apply(Block<Scalar>& block) const {
  LevelBlocks<Scalar> blocks{block, block.columns, block.lent != nullptr ? block.lent : block.data,
                             block.spare, scratch_[0]};
  RowWork read;
  RowWork write;
  if (block.source && block.lent == nullptr)
    read = [&](kernels::RowSpan rows) { block.source(rows, block.row(rows.first)); };
  if (block.target)
    write = [&](kernels::RowSpan rows) { block.target(rows, blocks.x + block.offset(rows.first)); };
  smooth(blocks, true, read, write);
  if (block.target) return;
  if (blocks.x == block.spare) return std::swap(block.data, block.spare);
  std::copy_n(blocks.x, block.offset(this->rows()), block.data);
}

#define BGCRODR_INSTANTIATE(S) template class Smoother<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
