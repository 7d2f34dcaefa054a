// Operators that work on row-interleaved blocks.
#pragma once

#include <functional>
#include <vector>

#include "bgcrodr/View.hpp"
#include "bgcrodr/kernels/Sparse.hpp"
#include "bgcrodr/support/Memory.hpp"

namespace bgcrodr::detail {

/// A row-interleaved block on its way through a chain of operators. The first operator reads
/// `source` into it and the last one writes it to `target`, each while the rows are in cache.
struct Block {
  /// Both do nothing for an operator that is not at that end of the chain.
  void readSource(kernels::RowSpan rows, double* to) const {
    if (source) source(rows, to);
  }
  void writeTarget(kernels::RowSpan rows, const double* from) const {
    if (target) target(rows, from);
  }
  double* row(int i) const { return data + static_cast<std::ptrdiff_t>(i) * lanes; }

  double* data;
  double* spare;
  int lanes;
  std::function<void(kernels::RowSpan, double*)> source;
  std::function<void(kernels::RowSpan, const double*)> target;
};

class BlockOperator {
 public:
  virtual ~BlockOperator() = default;

  /// Rows that a block needs: the local ones, then those received from other ranks.
  virtual int bufferRows() const = 0;

  /// May swap `data` and `spare`.
  virtual void apply(Block& block) const = 0;
};

/// A Trilinos operator that has a block operator as well.
class HasBlockOperator {
 public:
  virtual ~HasBlockOperator() = default;

  /// The block operator for the entries as they are now, or null if there is none. Collective.
  virtual const BlockOperator* currentBlockOperator() const = 0;
};

/// Applies several block operators in turn, changing the layout only before and after.
class BlockPipeline {
 public:
  /// `out` may be `in`. The arithmetic is in double, also if T is float.
  template <class T>
  void apply(const std::vector<const BlockOperator*>& operators,
             std::common_type_t<View<const T>> in, View<T> out);

 private:
  PageBuffer buffer_;
};

}  // namespace bgcrodr::detail
