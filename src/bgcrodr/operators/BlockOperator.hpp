// Operators that work on row-interleaved blocks.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "bgcrodr/View.hpp"
#include "bgcrodr/kernels/Sparse.hpp"
#include "bgcrodr/operators/BlockKernels.hpp"
#include "bgcrodr/support/Memory.hpp"
#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail {

/// Operators take so many rows at a time.
inline constexpr int kPanelRows = 64;

/// A row-interleaved block on its way through a chain of operators. The first operator reads
/// `source` into it and the last one writes it to `target`, each while the rows are in cache.
template <class Scalar>
struct Block {
  using T = Real<Scalar>;

  /// Both do nothing for an operator that is not at that end of the chain.
  void readSource(kernels::RowSpan rows, T* to) const {
    if (source) source(rows, to);
  }
  void writeTarget(kernels::RowSpan rows, const T* from) const {
    if (target) target(rows, from);
  }
  /// The whole source, on all threads.
  void readAll(int rows) const {
    if (!source) return;
    inParts(partsFor(1.0 * rows * pitch()), rows, kPanelRows,
            [&](int /*part*/, int first, int end) {
              source({first, end}, row(first));
            });
  }
  /// Real numbers per row.
  int pitch() const { return kParts<Scalar> * lanes; }
  T* row(int i) const { return data + static_cast<std::ptrdiff_t>(i) * pitch(); }

  T* data;
  T* spare;
  int lanes;
  int columns;         ///< The lanes that are in use.
  bool isSteadyWidth;  ///< The solve has this width throughout, so a layout for it pays.
  std::function<void(kernels::RowSpan, T*)> source;
  std::function<void(kernels::RowSpan, const T*)> target;
  /// The source where it lies, if it has the layout of a block already and is not the target.
  const T* lent = nullptr;
};

template <class Scalar>
class BlockOperator {
 public:
  virtual ~BlockOperator() = default;

  virtual int rows() const = 0;
  /// Rows that a block needs: the local ones, then those received from other ranks.
  virtual int bufferRows() const { return rows(); }
  /// The entries that an apply reads on this rank.
  virtual double entries() const = 0;

  /// May swap `data` and `spare`.
  virtual void apply(Block<Scalar>& block) const = 0;
  /// For a solve of one column throughout: a linear map that reads the entries as floats. Null if
  /// it has none.
  virtual const BlockOperator* roundedForOneColumn() const { return nullptr; }
  /// Whether this rank's entries are known to be stored by diagonals, which are never rounded.
  virtual bool isOnGrid() const { return false; }
};

/// What `roundedForOneColumn` gives, for an `Op` that has `applyRounded` for one column.
template <class Scalar, class Op>
class RoundedView final : public BlockOperator<Scalar> {
 public:
  explicit RoundedView(const Op& op) : op_(op) {}

  /// Null for a scalar whose entries are not rounded.
  const BlockOperator<Scalar>* get() const {
    return std::is_same_v<Scalar, double> ? this : nullptr;
  }
  int rows() const override { return op_.rows(); }
  int bufferRows() const override { return op_.bufferRows(); }
  double entries() const override { return op_.entries(); }
  void apply(Block<Scalar>& block) const override {
    block.lanes == 1 ? op_.applyRounded(block) : op_.apply(block);
  }

 private:
  const Op& op_;
};

/// Applies several block operators in turn, changing the layout only before and after. In all
/// calls `out` may be `in`.
template <class Scalar>
class BlockPipeline {
 public:
  using Chain = std::vector<const BlockOperator<Scalar>*>;

  /// Unless it is `forSolve`, it serves for a few applies only.
  explicit BlockPipeline(bool forSolve = true) : forSolve_(forSolve) {}

  void apply(const Chain& operators, View<const Scalar> in, View<Scalar> out);

  /// On a block that is on its way. It then has no source.
  static void run(const Chain& operators, Block<Scalar>& block);

  /// On columns that lie anywhere.
  void applyToColumns(const Chain& operators, const std::vector<const Scalar*>& in,
                      const std::vector<Scalar*>& out);

  /// On real columns, two per complex vector. The arithmetic is Scalar's, also if T is shorter.
  template <class T>
  void applySplit(const Chain& operators, std::common_type_t<View<const T>> in, View<T> out);

 private:
  Block<Scalar> blockFor(const Chain& operators, int columns);

  bool forSolve_;
  bool hasBeenWide_ = false;
  PageBuffer buffer_;
};

}  // namespace bgcrodr::detail
