#include "bgcrodr/adapters/NodeScaling.hpp"

#include <Teuchos_LAPACK.hpp>
#include <algorithm>
#include <stdexcept>

namespace bgcrodr::detail {

// LAPACK reads a block that is stored by rows as its transpose, and so returns the inverse by rows.
void NodeScaling::invertDiagonal(const SparseView<double>& a, int nodeSize, const Halo& halo,
                                 double factor) {
  const std::ptrdiff_t size = size_ = nodeSize;
  diagonals_.clear();
  starts_.resize(a.rows + 1);
  columns_.resize(a.rows * size);
  inverse_.assign(a.rows * size, 0.0);
  std::vector<double> block(size * size);
  std::vector<int> pivots(size);
  for (int first = 0; first < a.rows; first += size_) {
    const int* row = a.columns + a.starts[first];
    const int* end = a.columns + a.starts[first + 1];
    const int* own = std::find_if(row, end, [&](int j) { return halo.position(j) == first; });
    if (own == end) throw std::domain_error("its matrix lacks a block on the diagonal");
    diagonals_.push_back(static_cast<int>(own - row));
    for (int r = 0; r < size_; ++r) {
      const std::int64_t start = (first + r) * size;
      starts_[first + r + 1] = start + size;
      for (int c = 0; c < size_; ++c) columns_[start + c] = first + c;
      inverse_[start + r] = factor;
      std::copy_n(a.values + a.starts[first + r] + diagonals_.back(), size, &block[r * size]);
    }
    int info = 0;
    Teuchos::LAPACK<int, double>().GESV(size_, size_, block.data(), size_, pivots.data(),
                                        &inverse_[first * size], size_, &info);
    if (info != 0) throw std::domain_error("its matrix has a singular block on the diagonal");
  }
}

SparseView<double> NodeScaling::scaled(const SparseView<double>& a) {
  scaled_.assign(a.entries(), 0.0);
  for (int i = 0; i < a.rows; ++i) {
    const int first = i - i % size_;
    const std::int64_t length = a.starts[i + 1] - a.starts[i];
    double* row = scaled_.data() + a.starts[i];
    for (int c = 0; c < size_; ++c) {
      const double weight = inverse_[starts_[i] + c];
      const double* from = a.values + a.starts[first + c];
      for (std::int64_t e = 0; e < length; ++e) row[e] += weight * from[e];
    }
    for (int c = 0; c < size_; ++c) row[diagonals_[i / size_] + c] = first + c == i ? 1 : 0;
  }
  return {a.rows, a.starts, a.columns, scaled_.data()};
}

}  // namespace bgcrodr::detail
