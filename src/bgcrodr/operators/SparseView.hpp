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
