#include "bgcrodr/recycle/SolutionHistory.hpp"

#include "bgcrodr/dense/Algebra.hpp"

namespace bgcrodr::detail {

template <class Scalar>
void SolutionHistory<Scalar>::record(Range solutions, const std::vector<double>& sizes) {
  constexpr double kFading = 0.7;  // Per group of right-hand sides.
  if (pool_.shape.snapshots == 0) return;
  pool_.combineMirrored({{solutions}, Matrix<Scalar>::diagonal(reciprocals(sizes)), {solutions}});

  const Range old = vectors();
  const auto products = [&](Range a, Range b) {
    return pool_.columns.innerProducts(a, b, Metric::Euclidean);
  };
  const Matrix<Scalar> across = products(old, solutions);
  const Matrix<Scalar> gram = stacked(beside(products(old, old), across),
                                      beside(across.adjoint(), products(solutions, solutions)));
  std::vector<double> weights = weights_;
  weights.resize(gram.cols(), 1.0);
  const Matrix<Scalar> weighted = gram.scaledRows(weights).scaledColumns(weights);
  if (!weighted.isFinite()) return;

  // Each column of the orthonormalizer has the reciprocal of a singular value as its norm.
  Matrix<Scalar> directions = orthonormalizer(weighted, pool_.columns.epsilon());
  directions = directions.columnRange(0, std::min(directions.cols(), pool_.shape.snapshots));
  weights_ = reciprocals(columnNorms(directions));
  for (double& weight : weights_) weight *= kFading;
  if (weights_.empty()) return;
  pool_.combineMirrored({{old, solutions}, directions.scaledRows(weights), {vectors()}});
}

#define BGCRODR_INSTANTIATE(S) template class SolutionHistory<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
