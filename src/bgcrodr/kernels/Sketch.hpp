// A sparse sign matrix S with two entries per column, and the product S w.
#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/View.hpp"

namespace bgcrodr::detail::kernels {

/// Each global row has two random signs. Rows are grouped by 32, and a group is sent to two random
/// runs of consecutive sketch rows, so that the product is made of vector operations. Two rows
/// still collide with a probability of about 1 / size, and their signs are independent.
class Sketch {
 public:
  static constexpr int kGroup = 32;

  struct Segment {
    int first;  ///< Local row.
    int count;
    int target[2];
    std::uint32_t negative[2];  ///< A bit per row, the lowest first.
  };

  explicit Sketch(int size) : size_(size) {}

  /// Adds local rows with consecutive global numbers.
  void appendRows(std::int64_t firstGlobal, int count);

  /// Adds this rank's share of S w to `out`.
  template <class T>
  void add(View<const T> w, View<T> out) const;

 private:
  int size_;
  std::vector<Segment> segments_;
};

}  // namespace bgcrodr::detail::kernels
