// The one interface of our operators. They work on row-interleaved blocks, and hold each other.
#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "bgcrodr/kernels/Sparse.hpp"
#include "bgcrodr/operators/Plan.hpp"
#include "bgcrodr/policy/ApplyCost.hpp"
#include "bgcrodr/support/Memory.hpp"
#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail {

/// Operators take so many rows at a time.
inline constexpr int kPanelRows = 64;

/// Work on some rows of a block, while they are in cache. It may be empty.
using RowWork = std::function<void(kernels::RowSpan)>;

/// Does `work` on all rows, in panels of so many, on the threads that so many numbers repay.
void forPanels(int rows, int panelRows, double numbers, const RowWork& work);

/// What decides the layout that a pass over a matrix takes.
struct PassMode {
  int lanes = 1;
  bool roundsEntries = false;
};

/// A row-interleaved block on its way through a chain of operators. The first operator reads the
/// source into it and the last one writes it to `target`, each while the rows are in cache.
template <class Scalar>
struct Block : PassMode {
  using T = Real<Scalar>;

  /// Both do nothing for an operator that is not at that end of the chain.
  void readSource(kernels::RowSpan rows, T* to) const {
    if (source) return source(rows, to);
    if (lent != nullptr) std::copy(lent + offset(rows.first), lent + offset(rows.end), to);
  }
  void writeTarget(kernels::RowSpan rows, const T* from) const {
    if (target) target(rows, from);
  }
  bool hasSource() const { return source || lent != nullptr; }
  /// The whole source into `data`, on all threads.
  void readAll(int rows) const {
    if (!hasSource()) return;
    inParts(partsFor(1.0 * rows * pitch()), rows, kPanelRows,
            [&](int /*part*/, int first, int end) {
              readSource({first, end}, row(first));
            });
  }
  /// Where the whole input lies, once it has been read.
  const T* input(int rows) const { return lent != nullptr ? lent : (readAll(rows), data); }
  /// A block of the same width in other memory, without source and target.
  Block in(T* otherData, T* otherSpare) const { return {*this, columns, otherData, otherSpare}; }

  /// Real numbers per row.
  int pitch() const { return kParts<Scalar> * lanes; }
  std::ptrdiff_t offset(int i) const { return static_cast<std::ptrdiff_t>(i) * pitch(); }
  T* row(int i) const { return data + offset(i); }

  int columns;  ///< The lanes that are in use.
  T* data;
  T* spare;
  std::function<void(kernels::RowSpan, T*)> source = nullptr;
  std::function<void(kernels::RowSpan, const T*)> target = nullptr;
  /// The source where it lies, if it has the layout of a block already and is not the target.
  const T* lent = nullptr;
};

/// Memory for so many blocks. A page costs nothing until an apply writes it.
template <class Scalar, int Count>
class Scratch {
 public:
  /// An odd number of cache lines keeps the blocks in different cache sets.
  void reserve(int rows, int columns) {
    const std::size_t numbers = static_cast<std::size_t>(rows) * kernels::lanesFor(columns);
    const std::size_t length = ((numbers / kLine + 9) | 1U) * kLine * kParts<Scalar>;
    if (length <= length_) return;
    buffer_ = PageBuffer((kSkew + Count * length) * sizeof(Real<Scalar>));
    length_ = length;
  }
  Real<Scalar>* operator[](int block) const {
    return buffer_.as<Real<Scalar>>() + kSkew + block * length_;
  }

 private:
  static constexpr std::size_t kLine = 16;
  /// A lone block meets others that start at a page.
  static constexpr std::size_t kSkew = Count == 1 ? 21 * kLine : 0;

  PageBuffer buffer_;
  std::size_t length_ = 0;
};

/// An operator gets its entries, and then `prepare` builds all that the applies of a plan need.
/// `apply` builds and frees nothing, and changes only scratch space. Unless a class overrides them,
/// the other calls answer for the operators that it holds.
template <class Scalar>
class BlockOperator {
 public:
  /// They belong to someone else. Null stands for one that is absent.
  using Parts = std::vector<BlockOperator*>;

  virtual ~BlockOperator() = default;

  /// Throws std::domain_error if they do not fit.
  virtual void hold(Parts parts) { parts_ = std::move(parts); }
  /// It is quick where nothing has changed, and keeps what an earlier plan needs for these entries.
  virtual void prepare(const Plan& plan);
  /// May swap `data` and `spare`.
  virtual void apply(Block<Scalar>& block) const = 0;

  /// Of the result on this rank, and of the input.
  virtual int rows() const = 0;
  virtual int domainRows() const { return rows(); }
  /// Rows that a block needs: the local ones, then those received from other ranks.
  virtual int bufferRows() const;
  /// Of an apply on this rank, in the layouts that `prepare` has built.
  virtual ApplyCost cost() const;
  /// The memory of its entries on this rank.
  virtual double bytes() const;
  /// Whether it stays a good stand-in without a further check, if its entries are read as floats.
  virtual bool canRound() const { return false; }

 protected:
  const Parts& parts() const { return parts_; }
  bool canRoundParts() const;
  /// Throws std::domain_error unless a part takes and gives so many rows.
  static void requireShape(const BlockOperator& part, int rows, int domainRows);

 private:
  Parts parts_;
};

}  // namespace bgcrodr::detail
