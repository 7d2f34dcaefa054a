#include "io/Entries.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <numeric>
#include <utility>

#include "bgcrodr/support/Memory.hpp"
#include "bgcrodr/support/MemoryLimit.hpp"

namespace bgcrodr::io {
namespace {

std::string shapeOf(const Header& header) {
  return std::to_string(header.rows) + " x " + std::to_string(header.cols);
}

// Sorts each row and sums its duplicates, in place.
void canonicalize(SparseMatrix& a) {
  std::vector<std::pair<int, std::complex<double>>> row;
  std::int64_t kept = 0;
  for (std::int64_t i = 0, first = 0; i < a.rows; ++i) {
    const std::int64_t end = a.starts[i + 1];
    const auto begin = a.indices.begin();
    if (kept == first && std::is_sorted(begin + first, begin + end, std::less_equal<>())) {
      kept = first = end;
      continue;
    }
    row.clear();
    for (; first < end; ++first) row.emplace_back(a.indices[first], a.values[first]);
    std::stable_sort(row.begin(), row.end(),
                     [](const auto& x, const auto& y) { return x.first < y.first; });
    for (const auto& [column, value] : row) {
      const bool repeats = kept > a.starts[i] && a.indices[kept - 1] == column;
      if (!repeats) a.indices[kept++] = column;
      a.values.set(kept - 1, repeats ? a.values[kept - 1] + value : value);
    }
    a.starts[i + 1] = kept;
  }
  a.indices.resize(kept);
  a.values.resize(kept);
}

}  // namespace

Entries::Entries(const Header& header, std::size_t mostStored, Place place)
    : header_(header), place_(std::move(place)) {
  const auto require = [&](bool condition, const std::string& cause) {
    if (!condition) throw InputError(place_, cause);
  };
  require(header.rows > 0 && header.cols > 0, "the size " + shapeOf(header) + " is not positive");
  require(header.rows < INT_MAX && header.cols < INT_MAX,
          "the size " + shapeOf(header) + " is too large: the limit is 2^31 - 2");
  require(header.stored >= 0, "the number of entries is negative");
  require(static_cast<std::size_t>(header.stored) <= mostStored,
          "the header promises " + std::to_string(header.stored) +
              " entries, more than the rest of the file can hold");
  require(header.symmetry == Symmetry::General || header.rows == header.cols,
          "a " + shapeOf(header) + " matrix cannot be symmetric");

  const std::size_t count = header.stored * (header.symmetry == Symmetry::General ? 1 : 2);
  requireMemory(static_cast<double>(count) * (header.isComplex ? 44 : 28));
  values_.isComplex = header.isComplex;
  rows_.reserve(count);
  cols_.reserve(count);
  values_.reserve(count);
}

void Entries::mirror(std::int64_t row, std::int64_t col, std::complex<double> value,
                     const Place& place) {
  const bool skew = header_.symmetry == Symmetry::SkewSymmetric;
  const bool hermitian = header_.symmetry == Symmetry::Hermitian;
  if (row == col) {
    if (skew && value != 0.0)
      throw InputError(place, "a skew-symmetric matrix has a zero diagonal");
    if (hermitian && std::abs(value.imag()) > 1e-14 * std::abs(value.real())) {
      throw InputError(place, "a Hermitian matrix has a real diagonal");
    }
    return;
  }
  if (isLower_.value_or(row > col) != (row > col)) {
    throw InputError(place, "symmetric storage holds one triangle, but this entry is in the other");
  }
  isLower_ = row > col;
  // NOLINTNEXTLINE(readability-suspicious-call-argument)
  push(col, row, skew ? -value : hermitian ? std::conj(value) : value);
}

void Entries::reject(std::int64_t row, std::int64_t col, const Place& place) const {
  throw InputError(place, "the entry (" + std::to_string(row) + ", " + std::to_string(col) +
                              ") is outside the " + shapeOf(header_) + " matrix" +
                              (row == 0 || col == 0 ? "; indices are 1-based, not 0-based" : ""));
}

void Entries::requireMemory(double bytes) const {
  static const double kLimit = detail::freeMemory();
  if (bytes <= kLimit) return;
  throw InputError(place_, "a " + shapeOf(header_) + " matrix needs " +
                               detail::describeBytes(bytes) + ", more than the free memory");
}

void Entries::requireFinite(const Values& sums) const {
  const auto finite = [](const std::vector<double>& part) {
    return std::all_of(part.begin(), part.end(), [](double x) { return std::isfinite(x); });
  };
  if (!finite(sums.real) || !finite(sums.imaginary)) {
    throw InputError({place_.path}, "duplicate entries sum to Inf");
  }
}

bool Entries::isTriangular() const {
  const bool lower = std::equal(rows_.begin(), rows_.end(), cols_.begin(), std::greater_equal<>());
  return lower != std::equal(rows_.begin(), rows_.end(), cols_.begin(), std::less_equal<>());
}

SparseMatrix Entries::toSparse() && {
  constexpr std::int64_t kSmall = 1 << 20;
  if (header_.rows > kSmall && header_.rows > 2 * static_cast<std::int64_t>(rows_.size())) {
    throw InputError(place_, "the header promises " + std::to_string(header_.rows) +
                                 " rows, but the file has entries for at most " +
                                 std::to_string(rows_.size()));
  }
  SparseMatrix a;
  a.rows = static_cast<int>(header_.rows);
  a.cols = static_cast<int>(header_.cols);
  a.starts.assign(a.rows + 1, 0);
  for (const int row : rows_) ++a.starts[row + 1];
  std::partial_sum(a.starts.begin(), a.starts.end(), a.starts.begin());
  if (std::is_sorted(rows_.begin(), rows_.end())) {
    a.indices = std::move(cols_);
    a.values = std::move(values_);
  } else {
    a.values.isComplex = header_.isComplex;
    a.indices.resize(rows_.size());
    a.values.resize(rows_.size());
    std::vector<std::int64_t> next = a.starts;
    for (std::size_t e = 0; e < rows_.size(); ++e) {
      const std::int64_t at = next[rows_[e]]++;
      a.indices[at] = cols_[e];
      a.values.set(at, values_[e]);
    }
  }
  canonicalize(a);
  requireFinite(a.values);
  return a;
}

DenseMatrix Entries::toDense() const {
  // B, X and their distributed copies.
  requireMemory(static_cast<double>(header_.rows) * static_cast<double>(header_.cols) *
                (header_.isComplex ? 16 : 8) * 6);
  constexpr std::int64_t kFew = 4096;
  if (header_.cols > kFew && header_.cols > 2 * std::max(header_.stored, header_.rows) &&
      header_.rows > 1) {
    throw InputError(place_, "the header promises " + std::to_string(header_.cols) +
                                 " columns, but the file has entries for at most " +
                                 std::to_string(header_.stored));
  }
  DenseMatrix a(static_cast<int>(header_.rows), static_cast<int>(header_.cols), header_.isComplex);
  for (std::size_t e = 0; e < rows_.size(); ++e) {
    a.set(rows_[e], cols_[e], a(rows_[e], cols_[e]) + values_[e]);
  }
  requireFinite(a.values);
  return a;
}

}  // namespace bgcrodr::io
