#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <functional>
#include <vector>

namespace bgcrodr::detail {

/// A rank's compressed rows, which someone else owns.
template <class Scalar>
struct SparseView {
  int rows = 0;
  const std::int64_t* starts = nullptr;  ///< From 0. Not read if there are no rows.
  const int* columns = nullptr;
  const Scalar* values = nullptr;

  std::int64_t entries() const { return rows > 0 ? starts[rows] : 0; }
};

/// A rank's compressed rows of square blocks, which someone else owns. Point k of node i has the
/// number i size + k, among the rows and among the columns.
template <class Scalar>
struct NodeView {
  int rows() const { return nodes * size; }
  std::int64_t blocks() const { return nodes > 0 ? starts[nodes] : 0; }
  /// The first column of a block.
  int column(std::int64_t block) const {
    return size * (places != nullptr ? places[columns[block]] : columns[block]);
  }

  int nodes = 0;
  int size = 1;
  const std::int64_t* starts = nullptr;  ///< From 0. Not read if there are no nodes.
  const int* columns = nullptr;
  const Scalar* values = nullptr;
  bool isByRows = true;         ///< Within a block.
  const int* places = nullptr;  ///< Unless it is null, it renumbers the `columns`.
};

/// Such a matrix as rows of points. The arrays keep their memory from one matrix to the next.
template <class Scalar>
class PointRows {
 public:
  SparseView<Scalar> read(const NodeView<Scalar>& a, bool hasOldPattern = false) {
    const int size = a.size;
    starts_.assign(a.rows() + 1, 0);
    values_.resize(a.blocks() * size * size);
    columns_.resize(values_.size());
    std::int64_t e = 0;
    for (int i = 0; i < a.rows(); starts_[++i] = e) {
      for (auto b = a.starts[i / size], end = a.starts[i / size + 1]; b < end; ++b, e += size) {
        const Scalar* row = a.values + b * size * size + i % size * (a.isByRows ? size : 1);
        for (int k = 0; k < size; ++k) values_[e + k] = row[k * (a.isByRows ? 1 : size)];
        for (int k = 0; k < size && !hasOldPattern; ++k) columns_[e + k] = a.column(b) + k;
      }
    }
    return {a.rows(), starts_.data(), columns_.data(), values_.data()};
  }

 private:
  std::vector<std::int64_t> starts_;
  std::vector<int> columns_;
  std::vector<Scalar> values_;
};

/// A rank's rows of a user's matrix, with the global numbers of local rows and columns.
template <class Scalar>
struct GlobalRows {
  SparseView<Scalar> local;
  std::function<std::int64_t(int)> row;
  std::function<std::int64_t(int)> column;
};
template <class Scalar>
using RowReader = std::function<void(const GlobalRows<Scalar>&)>;

/// Makes `copy` hold these bits. Returns false if it held them already.
template <class T>
bool renew(std::vector<T>& copy, const T* from, std::size_t count) {
  if (copy.size() == count &&
      (count == 0 || std::memcmp(copy.data(), from, count * sizeof(T)) == 0)) {
    return false;
  }
  copy.assign(from, from + count);
  return true;
}

}  // namespace bgcrodr::detail
