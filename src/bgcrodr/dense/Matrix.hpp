// Small matrices, replicated on every rank.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "bgcrodr/View.hpp"
#include "bgcrodr/support/Numbers.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail {

template <class T>
void copy(View<const T> from, View<T> to) {
  for (int j = 0; j < from.cols; ++j) std::copy_n(from.column(j), from.rows, to.column(j));
}

template <class T>
void addTo(View<const T> from, View<T> to) {
  for (int j = 0; j < from.cols; ++j) {
    for (int i = 0; i < from.rows; ++i) to(i, j) += from(i, j);
  }
}

template <class Scalar>
class Matrix {
 public:
  Matrix() = default;
  /// A matrix of zeros.
  Matrix(int rows, int cols)
      : rows_(rows),
        cols_(cols),
        entries_(static_cast<std::size_t>(stride()) * (cols + kSpareColumns)) {}
  explicit Matrix(View<const Scalar> from) : Matrix(from.rows, from.cols) { copy(from, view()); }

  static Matrix identity(int size) { return diagonal(std::vector<double>(size, 1.0)); }
  static Matrix diagonal(const std::vector<double>& values) {
    const int size = static_cast<int>(values.size());
    Matrix result(size, size);
    for (int i = 0; i < size; ++i) result(i, i) = fromReal<Scalar>(values[i]);
    return result;
  }

  int rows() const { return rows_; }
  int cols() const { return cols_; }
  int stride() const { return std::max(rows_, 1); }
  Scalar* data() { return entries_.data(); }
  const Scalar* data() const { return entries_.data(); }
  View<Scalar> view() { return {data(), rows_, cols_, stride()}; }
  View<const Scalar> view() const { return {data(), rows_, cols_, stride()}; }
  Scalar& operator()(int i, int j) { return view()(i, j); }
  const Scalar& operator()(int i, int j) const { return view()(i, j); }

  Matrix block(int row, int col, int rows, int cols) const {
    return Matrix(view().block(row, col, rows, cols));
  }
  Matrix rowRange(int first, int count) const { return block(first, 0, count, cols_); }
  Matrix columnRange(int first, int count) const { return block(0, first, rows_, count); }
  void setBlock(int row, int col, const Matrix& from) {
    copy(from.view(), view().block(row, col, from.rows(), from.cols()));
  }

  /// Cut, or padded with zeros.
  Matrix resized(int rows, int cols) const {
    Matrix result(rows, cols);
    copy(view().block(0, 0, std::min(rows, rows_), std::min(cols, cols_)), result.view());
    return result;
  }
  Matrix withRows(int rows) const { return resized(rows, cols_); }

  Matrix selectColumns(const std::vector<int>& which) const {
    Matrix result(rows_, static_cast<int>(which.size()));
    for (int j = 0; j < result.cols(); ++j) result.setBlock(0, j, columnRange(which[j], 1));
    return result;
  }

  Matrix adjoint() const {
    Matrix result(cols_, rows_);
    for (int j = 0; j < cols_; ++j) {
      for (int i = 0; i < rows_; ++i) result(j, i) = conjugate((*this)(i, j));
    }
    return result;
  }

  Matrix scaledColumns(const std::vector<double>& factors) const {
    return scaled([&](int /*row*/, int col) { return factors[col]; });
  }
  Matrix scaledRows(const std::vector<double>& factors) const {
    return scaled([&](int row, int /*col*/) { return factors[row]; });
  }
  Matrix operator-() const {
    return scaled([](int /*row*/, int /*col*/) { return -1.0; });
  }

  Matrix& operator+=(const Matrix& other) {
    for (std::size_t i = 0; i < std::min(entries_.size(), other.entries_.size()); ++i)
      entries_[i] += other.entries_[i];
    return *this;
  }

  bool isFinite() const {
    return std::all_of(entries_.begin(), entries_.end(), detail::isFinite<Scalar>);
  }

 private:
  // OpenBLAS 0.3.21's complex gemv reads one entry past the end of a row.
  static constexpr int kSpareColumns = kIsComplex<Scalar> ? 1 : 0;

  template <class Factor>
  Matrix scaled(Factor factor) const {
    Matrix result = *this;
    for (int j = 0; j < cols_; ++j) {
      for (int i = 0; i < rows_; ++i) result(i, j) *= static_cast<Real<Scalar>>(factor(i, j));
    }
    return result;
  }

  int rows_ = 0;
  int cols_ = 0;
  std::vector<Scalar> entries_;
};

/// [left right]
template <class Scalar>
Matrix<Scalar> beside(const Matrix<Scalar>& left, const Matrix<Scalar>& right) {
  Matrix<Scalar> result = left.resized(right.rows(), left.cols() + right.cols());
  result.setBlock(0, left.cols(), right);
  return result;
}

/// [top; bottom]
template <class Scalar>
Matrix<Scalar> stacked(const Matrix<Scalar>& top, const Matrix<Scalar>& bottom) {
  Matrix<Scalar> result = top.resized(top.rows() + bottom.rows(), bottom.cols());
  result.setBlock(top.rows(), 0, bottom);
  return result;
}

}  // namespace bgcrodr::detail
