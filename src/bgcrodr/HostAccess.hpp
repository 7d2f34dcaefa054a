// The trait through which the tuned path reaches a multivector's entries.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "bgcrodr/View.hpp"
#include "bgcrodr/support/CommHandle.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr {

/// Which global rows this rank holds, in local order.
class RowLayout {
 public:
  /// Consecutive local rows with consecutive global numbers.
  struct Run {
    std::int64_t first;
    int count;
    bool operator==(const Run& other) const { return first == other.first && count == other.count; }
  };

#ifndef BGCRODR_WITHOUT_MPI
  /// MPI_COMM_NULL stands for a single process. With `onHost` false the entries live on a device:
  /// the solver takes its generic path and asks for them only to save and load checkpoints.
  explicit RowLayout(MPI_Comm comm, bool onHost = true)
      : RowLayout(detail::handleOf(comm), onHost) {}
  MPI_Comm comm() const { return detail::rawOf(comm_); }
#endif
  explicit RowLayout(detail::CommHandle comm, bool onHost = true) : comm_(comm), onHost_(onHost) {}

  /// Adds `count` local rows, numbered globally from `first`.
  void append(std::int64_t first, int count = 1) {
    if (count == 0) return;
    localRows_ += count;
    if (!runs_.empty() && runs_.back().first + runs_.back().count == first) {
      runs_.back().count += count;
    } else {
      runs_.push_back({first, count});
    }
  }

  /// Adds the rows of `other` as further blocks, with their global numbers shifted. Rows of two
  /// blocks never count as one field. All ranks must have as many blocks.
  void appendBlocks(const RowLayout& other, std::int64_t shift) {
    if (other.blockStarts_.empty()) blockStarts_.push_back(localRows_);
    for (const int start : other.blockStarts_) blockStarts_.push_back(localRows_ + start);
    for (const Run& run : other.runs_) append(shift + run.first, run.count);
  }
  /// The first local row of each block; empty if there are no blocks.
  const std::vector<int>& blockStarts() const { return blockStarts_; }

  /// The threads that the vectors' own kernels use, and by default the solver's.
  void setThreads(int threads) { threads_ = threads; }
  int threads() const { return threads_; }

  detail::CommHandle handle() const { return comm_; }
  bool onHost() const { return onHost_; }
  int localRows() const { return localRows_; }
  const std::vector<Run>& runs() const { return runs_; }

  /// Calls visit(local, global) for every row.
  template <class Visit>
  void forEachRow(Visit visit) const {
    int local = 0;
    for (const Run& run : runs_) {
      for (int i = 0; i < run.count; ++i) visit(local++, run.first + i);
    }
  }

 private:
  detail::CommHandle comm_;
  bool onHost_;
  int threads_ = 1;
  int localRows_ = 0;
  std::vector<Run> runs_;
  std::vector<int> blockStarts_;
};

/// Specialize this to put your own multivector type on the tuned path. `read` and `write` are only
/// called on whole multivectors that the solver cloned itself, and only if `layout` gave a value.
template <class Scalar, class MV>
struct HostAccess {
  static std::optional<RowLayout> layout(const MV& /*vectors*/) { return std::nullopt; }
  static void read(const MV& /*vectors*/, const std::function<void(View<const Scalar>)>& /*use*/) {}
  static void write(MV& /*vectors*/, const std::function<void(View<Scalar>)>& /*use*/) {}
};

namespace detail {

/// HostAccess, with the entries as the library's own scalars.
template <class Scalar, class MV>
struct NativeAccess {
  static void read(const MV& vectors, const std::function<void(View<const Native<Scalar>>)>& use) {
    HostAccess<Scalar, MV>::read(vectors, [&](View<const Scalar> v) {
      use({reinterpret_cast<const Native<Scalar>*>(v.data), v.rows, v.cols, v.stride});
    });
  }
  static void write(MV& vectors, const std::function<void(View<Native<Scalar>>)>& use) {
    HostAccess<Scalar, MV>::write(vectors, [&](View<Scalar> v) {
      use({reinterpret_cast<Native<Scalar>*>(v.data), v.rows, v.cols, v.stride});
    });
  }
};

}  // namespace detail
}  // namespace bgcrodr
