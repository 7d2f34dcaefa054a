#pragma once

#include "bgcrodr/operators/SparseView.hpp"
#include "core/Harness.hpp"

namespace bgcrodr::test {

using AllScalars = testing::Types<float, double, std::complex<float>, std::complex<double>>;

/// A matrix with entries at some distances from the diagonal. Runs of `node` rows share their
/// columns.
template <class S>
struct Diagonals {
  Diagonals() = default;
  Diagonals(int n, const std::vector<int>& offsets, int node = 1) {
    for (int i = 0; i < n; ++i) {
      for (const int offset : offsets) {
        const int j = i / node * node + offset;
        if (j < 0 || j >= n || detail::hash(i / node, j) % 4 == 0) continue;
        columns.push_back(j);
        values.push_back(
            detail::fromParts<S>(0.6 * detail::uniform(j, i) - 0.3, 0.2 * detail::uniform(i, j)));
      }
      starts.push_back(static_cast<std::int64_t>(columns.size()));
    }
  }

  Diagonals rowRange(int first, int count) const {
    Diagonals part;
    for (int i = 1; i <= count; ++i) part.starts.push_back(starts[first + i] - starts[first]);
    part.columns.assign(columns.begin() + starts[first], columns.begin() + starts[first + count]);
    part.values.assign(values.begin() + starts[first], values.begin() + starts[first + count]);
    return part;
  }

  detail::SparseView<S> view() const {
    return {static_cast<int>(starts.size()) - 1, starts.data(), columns.data(), values.data()};
  }

  Matrix<S> operator*(const Matrix<S>& x) const {
    Matrix<S> y(x.rows(), x.cols());
    for (int i = 0; i < x.rows(); ++i) {
      for (auto e = starts[i]; e < starts[i + 1]; ++e) {
        for (int j = 0; j < x.cols(); ++j) y(i, j) += values[e] * x(columns[e], j);
      }
    }
    return y;
  }

  std::vector<std::int64_t> starts = {0};
  std::vector<int> columns;
  std::vector<S> values;
};

}  // namespace bgcrodr::test
