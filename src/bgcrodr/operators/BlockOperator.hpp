// Operators that work on row-interleaved blocks.
#pragma once

#include <vector>

#include "bgcrodr/View.hpp"
#include "bgcrodr/support/Memory.hpp"

namespace bgcrodr::detail {

class BlockOperator {
 public:
  virtual ~BlockOperator() = default;

  /// Rows that a block needs: the local ones, then those received from other ranks.
  virtual int bufferRows() const = 0;

  /// Applies the operator to `block`. Returns where the result is: `block` or `spare`.
  virtual double* apply(double* block, double* spare, int lanes) const = 0;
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
  /// `out` may be `in`.
  void apply(const std::vector<const BlockOperator*>& operators, View<const double> in,
             View<double> out);

 private:
  PageBuffer buffer_;
};

}  // namespace bgcrodr::detail
