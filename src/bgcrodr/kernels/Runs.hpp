// One real column. There the loops of Sparse.hpp spend their time on the ends of short rows, and a
// sweep waits for the row before.
#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/kernels/Sparse.hpp"

namespace bgcrodr::detail::kernels {

/// A copy of sparse rows in which, window by window, rows of one length that do not depend on each
/// other lie side by side. Each such run has an unrolled loop.
template <class T>
class Runs {
 public:
  static constexpr int kWindow = 1024;

  /// Both return false, and hold nothing, where the plain order is faster.
  bool planProduct(const SparseRows<T>& a);
  bool planSweep(const TriangularRows<T>& t, Sweep sweep);
  /// For the pattern that was planned.
  void takeValues(const SparseRows<T>& a, const std::vector<T>& adjacent = {});

  int windows() const { return static_cast<int>(windows_.size()); }
  RowSpan rowsOf(int window) const;

  /// y = the window's rows of a x.
  void multiply(int window, const T* x, T* y) const;
  /// x_i <- scale_i x_i - (t x)_i. `scale` may be null. The windows before it must be solved.
  void sweep(int window, const T* scale, T* x) const;

 private:
  struct Run {
    int rows;
    int length;
  };
  struct Window {
    std::int64_t firstRun;
    std::int64_t firstEntry;
  };

  void plan(const SparseRows<T>& a, const std::vector<int>& levels, const std::vector<T>& adjacent);
  template <class Finish>
  void run(int window, const T* x, Finish finish) const;

  int side_ = 0;  ///< Of the adjacent entry.
  std::vector<int> order_;
  std::vector<Run> runs_;
  std::vector<Window> windows_;
  std::vector<int> indices_;
  std::vector<T> values_;
};

}  // namespace bgcrodr::detail::kernels
