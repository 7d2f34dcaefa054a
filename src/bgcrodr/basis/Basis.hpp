#pragma once

#include <optional>
#include <stdexcept>
#include <vector>

#include "bgcrodr/basis/Columns.hpp"

namespace bgcrodr::detail {

/// Thrown on all ranks alike. The message names the source, where it is known.
struct NonFiniteValue : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The orthonormal vectors Q = [C W F], and the measured defect Q* Q - I. The defect of the newest
/// vectors may be pending: it is then measured along with the next block's inner products.
template <class Scalar>
class Basis {
 public:
  Basis(Columns<Scalar>& columns, Range capacity)
      : columns_(columns), capacity_(capacity), defect_(capacity.count, capacity.count) {}

  int size() const { return size_; }
  Range all() const { return capacity_.head(size_); }
  /// Where a new block is put before `orthonormalize`.
  Range next(int count) const { return capacity_.part(size_, count); }
  void truncate(int size);
  /// The vectors now lie here.
  void relocate(Range capacity) {
    capacity_ = capacity;
    defect_ = defect_.resized(capacity.count, capacity.count);
  }

  /// Extends Q by the directions of the block W = next(count) that are above rounding level, and
  /// returns the coefficients with W = Q coefficients.
  Matrix<Scalar> orthonormalize(int count);

  /// Replaces the vectors from `first` on by their product with y, which has orthonormal columns.
  /// The `earlier` combinations are evaluated in the same sweep, and still see the old vectors.
  void recombine(int first, const Matrix<Scalar>& y, std::vector<Combination<Scalar>> earlier = {});

 private:
  Matrix<Scalar> measure(int count);
  std::optional<Matrix<Scalar>> orthonormalizeAtOnce(const Matrix<Scalar>& products);
  Matrix<Scalar> orthonormalizeInRounds(int count, std::optional<Matrix<Scalar>> overlap);
  void append(const Matrix<Scalar>& overlap);
  View<const Scalar> defect() const { return defect_.view().block(0, 0, size_, size_); }

  Columns<Scalar>& columns_;
  Range capacity_;
  int size_ = 0;
  int measured_ = 0;  ///< The vectors from here on are pending.
  bool mayDelay_ = true;
  Matrix<Scalar> defect_;
};

}  // namespace bgcrodr::detail
