#include "bgcrodr/dense/LeastSquares.hpp"

#include <utility>

#include "bgcrodr/dense/Agreement.hpp"

namespace bgcrodr::detail {

template <class Scalar>
void LeastSquares<Scalar>::start(const std::vector<double>& diagonal, Matrix<Scalar> rhs,
                                 int capacity) {
  reflections_.clear();
  rotations_.clear();
  reserve(capacity);
  triangle_.setBlock(0, 0, Matrix<Scalar>::diagonal(diagonal));
  columns_ = static_cast<int>(diagonal.size());
  rhs_ = std::move(rhs);
}

template <class Scalar>
void LeastSquares<Scalar>::rotateFrontier(Matrix<Scalar> rotation) {
  rotations_.push_back({columns_, std::move(rotation)});
}

template <class Scalar>
void LeastSquares<Scalar>::append(const Matrix<Scalar>& block) {
  const Matrix<Scalar> rotated = applyQAdjoint(block);
  Matrix<Scalar> below = rotated.rowRange(columns_, block.rows() - columns_);
  reflections_.push_back({columns_, householderQr(below)});
  triangle_.setBlock(0, columns_, rotated.rowRange(0, columns_));
  triangle_.setBlock(columns_, columns_, below.rowRange(0, block.cols()));
  rhs_ = rhs_.withRows(block.rows());
  apply(reflections_.back(), Form::Adjoint, rhs_);
  columns_ += block.cols();
}

template <class Scalar>
Matrix<Scalar> LeastSquares<Scalar>::applyQ(const Matrix<Scalar>& x) const {
  return agreed([&] {
    Matrix<Scalar> y = x.withRows(rows());
    for (auto it = reflections_.rbegin(); it != reflections_.rend(); ++it)
      apply(*it, Form::Plain, y);
    for (const Factor& rotation : rotations_) apply(rotation, Form::Adjoint, y);
    return y;
  });
}

template <class Scalar>
Matrix<Scalar> LeastSquares<Scalar>::residualToBasis(const Matrix<Scalar>& x) const {
  return applyQ(stacked(Matrix<Scalar>(columns_, x.cols()), x));
}

template <class Scalar>
Matrix<Scalar> LeastSquares<Scalar>::applyQAdjoint(Matrix<Scalar> x) const {
  return agreed([&] {
    for (auto it = rotations_.rbegin(); it != rotations_.rend(); ++it) apply(*it, Form::Plain, x);
    for (const Factor& reflection : reflections_) apply(reflection, Form::Adjoint, x);
    return std::move(x);
  });
}

template <class Scalar>
void LeastSquares<Scalar>::apply(const Factor& factor, Form form, Matrix<Scalar>& x) const {
  const View<Scalar> affected = x.view().rowRange(factor.first, factor.unitary.rows());
  scratch_.resize(static_cast<std::size_t>(affected.rows) * affected.cols);
  const View<Scalar> result{scratch_.data(), affected.rows, affected.cols, affected.rows};
  multiply<Scalar>(form, factor.unitary.view(), affected, result);
  copy<Scalar>(result, affected);
}

#define BGCRODR_INSTANTIATE(S) template class LeastSquares<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
