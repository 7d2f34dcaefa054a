#pragma once

#include <vector>

#include "bgcrodr/operators/Halo.hpp"
#include "bgcrodr/operators/SparseView.hpp"

namespace bgcrodr::detail {

/// D^-1 and D^-1 A, where D is the diagonal of a matrix of full node blocks. A sweep by blocks over
/// A x = b is a sweep by points over D^-1 A x = D^-1 b.
class NodeScaling {
 public:
  /// D^-1 is kept times `factor`. Throws std::domain_error for a missing or singular block of D.
  void invertDiagonal(const SparseView<double>& a, int nodeSize, const Halo& halo, double factor);
  SparseView<double> inverse() const {
    return {static_cast<int>(starts_.size()) - 1, starts_.data(), columns_.data(), inverse_.data()};
  }
  /// For the same matrix, whose pattern it shares.
  SparseView<double> scaled(const SparseView<double>& a);

 private:
  int size_ = 0;
  std::vector<int> diagonals_;  ///< Per node, where the diagonal block starts in each of its rows.
  std::vector<std::int64_t> starts_;
  std::vector<int> columns_;
  std::vector<double> inverse_;
  std::vector<double> scaled_;
};

}  // namespace bgcrodr::detail
