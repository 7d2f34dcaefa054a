// Whole matrices as files hold them and generators make them.
#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <vector>

namespace bgcrodr::io {

/// Real or complex numbers, by parts.
struct Values {
  bool isComplex = false;
  std::vector<double> real;
  std::vector<double> imaginary;  ///< Empty unless complex.

  std::size_t size() const { return real.size(); }
  std::complex<double> operator[](std::size_t i) const {
    return {real[i], isComplex ? imaginary[i] : 0.0};
  }
  void set(std::size_t i, std::complex<double> value) {
    real[i] = value.real();
    if (isComplex) imaginary[i] = value.imag();
  }
  void add(std::complex<double> value) {
    real.push_back(value.real());
    if (isComplex) imaginary.push_back(value.imag());
  }
  void resize(std::size_t count) {
    real.resize(count);
    if (isComplex) imaginary.resize(count);
  }
  void reserve(std::size_t count) {
    real.reserve(count);
    if (isComplex) imaginary.reserve(count);
  }
};

/// Compressed rows, with ascending and distinct column indices in each.
struct SparseMatrix {
  int rows = 0;
  int cols = 0;
  std::vector<std::int64_t> starts = {0};
  std::vector<int> indices;
  Values values;

  void add(int column, std::complex<double> value) {
    indices.push_back(column);
    values.add(value);
  }
  void endRow() { starts.push_back(static_cast<std::int64_t>(indices.size())); }
};

/// Column-major.
struct DenseMatrix {
  DenseMatrix() = default;
  DenseMatrix(int rows, int cols, bool isComplex = false) : rows(rows), cols(cols) {
    values.isComplex = isComplex;
    values.resize(static_cast<std::size_t>(rows) * cols);
  }

  std::size_t at(int i, int j) const { return static_cast<std::size_t>(j) * rows + i; }
  std::complex<double> operator()(int i, int j) const { return values[at(i, j)]; }
  void set(int i, int j, std::complex<double> value) { values.set(at(i, j), value); }

  int rows = 0;
  int cols = 0;
  Values values;
};

/// A X = B
struct System {
  SparseMatrix matrix;
  DenseMatrix rhs;
  std::optional<DenseMatrix> guess;
  /// What the preconditioner is made from, if that is not the matrix.
  std::optional<SparseMatrix> preconditioning = std::nullopt;
  /// Vectors that the matrix nearly annihilates, such as rigid motions, for multigrid.
  std::optional<DenseMatrix> nullSpace = std::nullopt;

  bool isComplex() const {
    return matrix.values.isComplex || rhs.values.isComplex || (guess && guess->values.isComplex);
  }
};

}  // namespace bgcrodr::io
