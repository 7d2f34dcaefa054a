#include "bgcrodr/kernels/Runs.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace bgcrodr::detail::kernels {
namespace {

constexpr int kLongestUnrolled = 12;
constexpr int kLongRows = 16;  // On average. Their ends cost little.

template <class T>
struct Cursor {
  const int* row;
  const int* indices;
  const T* values;
};

// A negative Length stands for `length`.
template <int Length, class T, class Finish>
void runRows(int rows, int length, Cursor<T>& cursor, const T* x, Finish finish) {
  if constexpr (Length >= 0) length = Length;
  auto [row, indices, values] = cursor;
  for (const int* end = row + rows; row != end; ++row, indices += length, values += length) {
    __builtin_prefetch(values + 256);
    T even = 0;
    T odd = 0;
    int e = 0;
#pragma GCC unroll 6
    for (; e + 1 < length; e += 2) {
      even += values[e] * x[indices[e]];
      odd += values[e + 1] * x[indices[e + 1]];
    }
    if (e < length) even += values[e] * x[indices[e]];
    finish(*row, even + odd);
  }
  cursor = {row, indices, values};
}

template <class T, class Finish, int... Lengths>
constexpr auto loopsFor(std::integer_sequence<int, Lengths...> /*lengths*/) {
  return std::array{&runRows<Lengths, T, Finish>..., &runRows<-1, T, Finish>};
}

// Stable, for keys from 0 that are small.
template <class Key>
void sortBy(int* first, int count, Key key) {
  std::vector<int> starts;
  const std::vector<int> items(first, first + count);
  for (const int item : items) {
    if (key(item) + 2 > static_cast<int>(starts.size())) starts.resize(key(item) + 2);
    ++starts[key(item) + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (const int item : items) first[starts[key(item)]++] = item;
}

}  // namespace

template <class T>
bool Runs<T>::planProduct(const SparseRows<T>& a) {
  *this = {};
  if (a.starts.back() > std::int64_t{kLongRows} * a.rows()) return false;
  // The plain order reads x once for two rows with the same columns.
  if (3 * std::count(a.repeats.begin(), a.repeats.end(), 1) > a.rows()) return false;
  plan(a, std::vector<int>(a.rows(), 0), {});
  return true;
}

// A row's level is the longest chain of rows in its window that it waits for.
template <class T>
bool Runs<T>::planSweep(const TriangularRows<T>& t, Sweep sweep) {
  constexpr int kLeastRowsPerLevel = 4;
  *this = {};
  const int rows = t.rest.rows();
  if (t.rest.starts.back() > std::int64_t{kLongRows} * rows) return false;
  side_ = sweep == Sweep::Forward ? -1 : 1;
  std::vector<int> levels(rows, 0);
  std::vector<int> depths(rows / kWindow + 1, 0);
  for (int step = 0; step < rows; ++step) {
    const int i = sweep == Sweep::Forward ? step : rows - 1 - step;
    const auto waitFor = [&](int j) {
      if (j / kWindow == i / kWindow) levels[i] = std::max(levels[i], levels[j] + 1);
    };
    std::for_each(t.rest.indices.begin() + t.rest.starts[i],
                  t.rest.indices.begin() + t.rest.starts[i + 1], waitFor);
    if (t.adjacent[i] != 0) waitFor(i + side_);
    depths[i / kWindow] = std::max(depths[i / kWindow], levels[i]);
  }
  if (std::accumulate(depths.begin(), depths.end(), 0.0) * kLeastRowsPerLevel > rows) return false;
  plan(t.rest, levels, t.adjacent);
  return true;
}

template <class T>
void Runs<T>::plan(const SparseRows<T>& a, const std::vector<int>& levels,
                   const std::vector<T>& adjacent) {
  const auto hasAdjacent = [&](int i) { return !adjacent.empty() && adjacent[i] != 0; };
  const auto lengthOf = [&](int i) {
    return static_cast<int>(a.starts[i + 1] - a.starts[i]) + (hasAdjacent(i) ? 1 : 0);
  };
  order_.resize(a.rows());
  std::iota(order_.begin(), order_.end(), 0);
  indices_.reserve(a.indices.size() + adjacent.size());
  for (int first = 0; first < a.rows(); first += kWindow) {
    const int count = std::min(kWindow, a.rows() - first);
    sortBy(&order_[first], count, [&](int i) { return std::min(lengthOf(i), kWindow); });
    sortBy(&order_[first], count, [&](int i) { return levels[i]; });
    windows_.push_back(
        {static_cast<std::int64_t>(runs_.size()), static_cast<std::int64_t>(indices_.size())});
    for (int at = first; at < first + count; ++at) {
      const int i = order_[at];
      if (at == first || runs_.back().length != lengthOf(i)) runs_.push_back({0, lengthOf(i)});
      ++runs_.back().rows;
      for (std::int64_t e = a.starts[i]; e < a.starts[i + 1]; ++e) indices_.push_back(a.indices[e]);
      if (hasAdjacent(i)) indices_.push_back(i + side_);
    }
  }
  values_.resize(indices_.size());
}

template <class T>
void Runs<T>::takeValues(const SparseRows<T>& a, const std::vector<T>& adjacent) {
  T* next = values_.data();
  for (const int i : order_) {
    for (std::int64_t e = a.starts[i]; e < a.starts[i + 1]; ++e) *next++ = a.values[e];
    if (!adjacent.empty() && adjacent[i] != 0) *next++ = adjacent[i];
  }
}

template <class T>
RowSpan Runs<T>::rowsOf(int window) const {
  return {window * kWindow,
          window * kWindow + std::min(kWindow, static_cast<int>(order_.size()) - window * kWindow)};
}

template <class T>
template <class Finish>
void Runs<T>::run(int window, const T* x, Finish finish) const {
  static constexpr auto kLoops =
      loopsFor<T, Finish>(std::make_integer_sequence<int, kLongestUnrolled + 1>());
  const Window& start = windows_[window];
  Cursor<T> cursor{order_.data() + rowsOf(window).first, indices_.data() + start.firstEntry,
                   values_.data() + start.firstEntry};
  const int* end = order_.data() + rowsOf(window).end;
  for (const Run* run = runs_.data() + start.firstRun; cursor.row != end; ++run) {
    kLoops[std::min(run->length, kLongestUnrolled + 1)](run->rows, run->length, cursor, x, finish);
  }
}

template <class T>
void Runs<T>::multiply(int window, const T* x, T* y) const {
  run(window, x, [y, first = window * kWindow](int i, T sum) { y[i - first] = sum; });
}

template <class T>
void Runs<T>::sweep(int window, const T* scale, T* x) const {
  if (scale != nullptr) {
    for (int i = rowsOf(window).first, end = rowsOf(window).end; i < end; ++i) x[i] *= scale[i];
  }
  run(window, x, [x](int i, T sum) { x[i] -= sum; });
}

template class Runs<float>;
template class Runs<double>;

}  // namespace bgcrodr::detail::kernels
