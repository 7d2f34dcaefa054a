#include "bgcrodr/operators/BlockPipeline.hpp"

#include <algorithm>

#include "bgcrodr/kernels/Interleave.hpp"

namespace bgcrodr::detail {
namespace {

using kernels::kMaxLanes;
using kernels::RowSpan;

// The real parts, or the imaginary ones, of some rows of `count` vectors from `first` on.
template <class Scalar, class T>
View<T> partOf(const View<T>& columns, int part, RowSpan rows, int first, int count) {
  return {columns.column(kParts<Scalar> * first + part) + rows.first, rows.end - rows.first, count,
          kParts<Scalar> * columns.stride};
}

}  // namespace

template <class Scalar>
Block<Scalar> BlockPipeline<Scalar>::blockFor(const Chain& operators, int columns) {
  int rows = 0;
  for (const BlockOperator<Scalar>* op : operators) rows = std::max(rows, op->bufferRows());
  scratch_.reserve(rows, columns);
  return {{kernels::lanesFor(columns)}, columns, scratch_[0], scratch_[1]};
}

template <class Scalar>
template <class T>
void BlockPipeline<Scalar>::applySplit(const Chain& operators, std::common_type_t<View<const T>> in,
                                       View<T> out) {
  const int vectors = in.cols / kParts<Scalar>;
  for (int first = 0; first < vectors; first += kMaxLanes) {
    const int count = std::min(kMaxLanes, vectors - first);
    Block<Scalar> block = blockFor(operators, count);
    const int lanes = block.lanes;
    if constexpr (std::is_same_v<T, Scalar>) {
      if (count == 1 && in.data != out.data) block.lent = in.column(first);
    }
    block.source = [&](RowSpan rows, Real<Scalar>* to) {
      for (int part = 0; part < kParts<Scalar>; ++part) {
        kernels::interleave(partOf<Scalar>(in, part, rows, first, count), to + part * lanes,
                            kParts<Scalar> * lanes);
      }
    };
    block.target = [&](RowSpan rows, const Real<Scalar>* from) {
      for (int part = 0; part < kParts<Scalar>; ++part) {
        kernels::deinterleave(from + part * lanes, kParts<Scalar> * lanes,
                              partOf<Scalar>(out, part, rows, first, count));
      }
    };
    applyInTurn(operators, block);
  }
}

template <class Scalar>
void BlockPipeline<Scalar>::applyToColumns(const Chain& operators,
                                           const std::vector<const Scalar*>& in,
                                           const std::vector<Scalar*>& out) {
  const int columns = static_cast<int>(in.size());
  for (int first = 0; first < columns; first += kMaxLanes) {
    const int count = std::min(kMaxLanes, columns - first);
    Block<Scalar> block = blockFor(operators, count);
    const int lanes = block.lanes;
    block.source = [&](RowSpan rows, Real<Scalar>* to) {
      for (int i = rows.first; i < rows.end; ++i, to += kParts<Scalar> * lanes) {
        for (int j = 0; j < lanes; ++j) {
          const Scalar entry = j < count ? in[first + j][i] : Scalar(0);
          to[j] = std::real(entry);
          if constexpr (kIsComplex<Scalar>) to[lanes + j] = entry.imag();
        }
      }
    };
    block.target = [&](RowSpan rows, const Real<Scalar>* from) {
      for (int i = rows.first; i < rows.end; ++i, from += kParts<Scalar> * lanes) {
        for (int j = 0; j < count; ++j)
          out[first + j][i] = fromParts<Scalar>(from[j], from[(kParts<Scalar> - 1) * lanes + j]);
      }
    };
    applyInTurn(operators, block);
  }
}

template <class Scalar>
void BlockPipeline<Scalar>::apply(const Chain& operators, View<const Scalar> in, View<Scalar> out) {
  if constexpr (kIsComplex<Scalar>) {
    std::vector<const Scalar*> from(in.cols);
    std::vector<Scalar*> to(in.cols);
    for (int j = 0; j < in.cols; ++j) {
      from[j] = in.column(j);
      to[j] = out.column(j);
    }
    applyToColumns(operators, from, to);
  } else {
    applySplit(operators, in, out);
  }
}

#define BGCRODR_INSTANTIATE(S)     \
  template class BlockPipeline<S>; \
  template void BlockPipeline<S>::applySplit(const Chain&, View<const float>, View<float>);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)
template void BlockPipeline<double>::applySplit(const Chain&, View<const double>, View<double>);
template void BlockPipeline<std::complex<double>>::applySplit(const Chain&, View<const double>,
                                                              View<double>);

}  // namespace bgcrodr::detail
