#include "bgcrodr/recycle/Snapshots.hpp"

#include <algorithm>
#include <cmath>

namespace bgcrodr::detail {

template <class Scalar>
void Snapshots<Scalar>::append(const Matrix<Scalar>& products) {
  const int old = size();
  gram = beside(gram, products);
  gram.setBlock(old, 0, products.rowRange(0, old).adjoint());
  weights = weights.withRows(size());
}

template <class Scalar>
void Snapshots<Scalar>::add(const Matrix<Scalar>& coefficients) {
  constexpr double kFading = 0.5;  // Per group of right-hand sides.
  if (weights.cols() > 2 * size()) {
    const Svd<Scalar> svd(weights);
    weights = svd.left.scaledColumns(svd.values);
  }
  weights =
      beside(weights.scaledColumns(std::vector<double>(weights.cols(), kFading)), coefficients);
}

template <class Scalar>
Matrix<Scalar> Snapshots<Scalar>::frame(double epsilon) const {
  if (size() == 0) return {};
  const HermitianEigen<Scalar> eigen(gram);
  const double least = std::pow(epsilon, 2.0 / 3) * largest(eigen.values);
  std::vector<double> factors;
  for (const double value : eigen.values) {
    if (value > least) factors.push_back(1 / std::sqrt(value));
  }
  const int rank = static_cast<int>(factors.size());
  return eigen.vectors.columnRange(size() - rank, rank).scaledColumns(factors);
}

template <class Scalar>
Matrix<Scalar> Snapshots<Scalar>::compress(int count, double epsilon) {
  const Matrix<Scalar> unit = frame(epsilon);
  Svd<Scalar> svd(adjointTimes(unit, gram * weights));
  svd.values.resize(std::min(count, svd.rank(epsilon)));
  Matrix<Scalar> z = unit * svd.left.columnRange(0, static_cast<int>(svd.values.size()));
  gram = adjointTimes(z, gram * z);
  weights = Matrix<Scalar>::diagonal(svd.values);
  return z;
}

#define BGCRODR_INSTANTIATE(S) template struct Snapshots<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
