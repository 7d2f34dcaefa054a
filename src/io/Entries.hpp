// What every reader produces: the entries of a matrix, checked as they come.
#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <vector>

#include "io/InputError.hpp"
#include "io/Matrices.hpp"

namespace bgcrodr::io {

enum class Symmetry { General, Symmetric, SkewSymmetric, Hermitian };

struct Header {
  std::int64_t rows = 0;
  std::int64_t cols = 0;
  std::int64_t stored = 0;  ///< Entries in the file.
  bool isComplex = false;
  Symmetry symmetry = Symmetry::General;
};

class Entries {
 public:
  /// Refuses, before allocating, a header that promises more than `mostStored` entries or more
  /// than memory holds.
  Entries(const Header& header, std::size_t mostStored, Place place);

  const Header& header() const { return header_; }
  /// Of the header.
  const Place& place() const { return place_; }

  /// Indices count from 1. With symmetry, the mirror image is added too.
  void add(std::int64_t row, std::int64_t col, std::complex<double> value, const Place& place) {
    if (row < 1 || row > header_.rows || col < 1 || col > header_.cols) reject(row, col, place);
    push(row, col, value);
    if (header_.symmetry != Symmetry::General) mirror(row, col, value, place);
  }

  /// Whether there are entries on one side of the diagonal only.
  bool isTriangular() const;

  /// Duplicates are summed.
  SparseMatrix toSparse() &&;
  DenseMatrix toDense() const;

 private:
  void push(std::int64_t row, std::int64_t col, std::complex<double> value) {
    rows_.push_back(static_cast<int>(row - 1));
    cols_.push_back(static_cast<int>(col - 1));
    values_.add(value);
  }
  void mirror(std::int64_t row, std::int64_t col, std::complex<double> value, const Place& place);
  [[noreturn]] void reject(std::int64_t row, std::int64_t col, const Place& place) const;
  void requireMemory(double bytes) const;
  void requireFinite(const Values& sums) const;

  Header header_;
  Place place_;
  std::vector<int> rows_;
  std::vector<int> cols_;
  Values values_;
  std::optional<bool> isLower_;
};

/// A file's matrix, and the right-hand sides that some formats keep with it.
struct Parsed {
  Entries entries;
  std::optional<Entries> rhs;
  std::optional<Entries> preconditioning = std::nullopt;  ///< PETSc's P.
  std::string petscScalar = {};
};

}  // namespace bgcrodr::io
