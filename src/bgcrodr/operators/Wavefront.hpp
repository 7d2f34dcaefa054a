#pragma once

#include <functional>
#include <vector>

#include "bgcrodr/kernels/Sparse.hpp"

namespace bgcrodr::detail {

/// A triangular sweep on several threads, with the very arithmetic of one. Rows that each wait for
/// the one before form a chain, such as a line of a grid. Every thread takes its part of each
/// chain, a little behind the thread before it.
class Wavefront {
 public:
  Wavefront() = default;
  /// `isLinked` says whether a row waits for the one that the sweep meets before it. Indices
  /// beyond the rows are other ranks', and are not waited for.
  Wavefront(const std::vector<std::int64_t>& starts, const std::vector<int>& indices,
            const std::vector<char>& isLinked, kernels::Sweep sweep, int threads);

  int threads() const { return threads_; }
  /// False where the threads would mostly wait for each other.
  bool pays() const { return !pieces_.empty(); }
  /// Calls `solve` for pieces of the rows, each after all that it refers to.
  void run(const std::function<void(kernels::RowSpan)>& solve) const;

 private:
  struct Piece {
    kernels::RowSpan rows;
    int thread;
    std::vector<int> awaited;  ///< The last piece that it needs of each other thread.
  };

  void cut(const std::vector<char>& isLinked, kernels::Sweep sweep);
  double span() const;

  int threads_ = 0;
  std::vector<Piece> pieces_;  ///< In the order of the sweep.
};

}  // namespace bgcrodr::detail
