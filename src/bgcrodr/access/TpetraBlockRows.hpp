// A Tpetra::BlockCrsMatrix as rows of points.
#pragma once

#include <type_traits>

#include "bgcrodr/access/TpetraRows.hpp"

namespace bgcrodr::detail {

/// From one number per node, such as its place, to one per point. A negative number stays negative.
inline std::vector<int> forPoints(const std::vector<int>& nodes, int size) {
  std::vector<int> points;
  points.reserve(nodes.size() * size);
  for (const int node : nodes) {
    for (int k = 0; k < size; ++k) points.push_back(node < 0 ? -1 : node * size + k);
  }
  return points;
}

/// Point k of local node i has the number i size + k, among the rows and among the columns. The
/// arrays keep their memory from one matrix to the next.
template <class Scalar>
class TpetraBlockRows {
 public:
  /// With `places`, the columns of nodes are renumbered by them.
  template <class Matrix>
  SparseView<Scalar> read(const Matrix& a, bool hasOldPattern = false,
                          const std::vector<int>* places = nullptr) {
    constexpr bool kIsByRows =
        std::is_same_v<typename Matrix::little_block_type::array_layout, Kokkos::LayoutRight>;
    const auto graph = a.getCrsGraph().getLocalGraphHost();
    const auto blocks = a.getValuesHost();
    const auto* from = reinterpret_cast<const Scalar*>(blocks.data());
    const int size = a.getBlockSize();
    const int rows = localSize(*a.getCrsGraph().getRowMap()) * size;
    starts_.assign(rows + 1, 0);
    values_.resize(rows > 0 ? graph.row_map(rows / size) * size * size : 0);
    columns_.resize(values_.size());
    std::int64_t e = 0;
    for (int i = 0; i < rows; starts_[++i] = e) {
      for (auto b = graph.row_map(i / size), end = graph.row_map(i / size + 1); b < end;
           ++b, e += size) {
        const Scalar* row = from + b * size * size + i % size * (kIsByRows ? size : 1);
        for (int k = 0; k < size; ++k) values_[e + k] = row[k * (kIsByRows ? 1 : size)];
        const int node =
            places != nullptr ? (*places)[graph.entries(b)] : static_cast<int>(graph.entries(b));
        for (int k = 0; k < size && !hasOldPattern; ++k) columns_[e + k] = node * size + k;
      }
    }
    return {rows, starts_.data(), columns_.data(), values_.data()};
  }

 private:
  std::vector<std::int64_t> starts_;
  std::vector<int> columns_;
  std::vector<Scalar> values_;
};

}  // namespace bgcrodr::detail
