#pragma once

#include <memory>

#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/interface/Vectors.hpp"

namespace bgcrodr::detail {

/// Orthonormal null vectors N of the matrix, in the user's type. Calls are collective.
template <class Scalar>
class NullVectors {
 public:
  /// As many as the rigid motions of a solid.
  static constexpr int kMost = 6;

  int count() const { return count_; }
  void clear() { *this = {}; }

  /// Takes the first column, which must be orthogonal to N and have unit length.
  void add(const Vectors<Scalar>& from) {
    if (!vectors_) vectors_ = from.clone(kMost + 1);
    vectors_->copy(from, {0, 1}, count_++);
  }

  /// v <- (I - N N*) v for the first columns. Nearly all of v may cancel, so it is done twice.
  void removeFrom(Vectors<Scalar>& block, int columns) const {
    const Range own{0, count_};
    const Range work{kMost, 1};
    for (int j = 0; j < columns && count_ > 0; ++j) {
      for (int pass = 0; pass < 2; ++pass) {
        vectors_->copy(block, {j, 1}, work.first);
        Matrix<Scalar> along(count_, 1);
        vectors_->innerProducts(own, work, along.view());
        const Matrix<Scalar> removed = -along;
        block.addProduct(1, {j, 1}, *vectors_, own, removed.view());
      }
    }
  }

 private:
  std::unique_ptr<Vectors<Scalar>> vectors_;
  int count_ = 0;
};

}  // namespace bgcrodr::detail
