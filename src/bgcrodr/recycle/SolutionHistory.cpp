#include "bgcrodr/recycle/SolutionHistory.hpp"

#include "bgcrodr/dense/Algebra.hpp"

namespace bgcrodr::detail {

template <class Scalar>
void SolutionHistory<Scalar>::record(Range solutions, const std::vector<double>& sizes) {
  if (workspace_.shape.snapshots == 0) return;
  workspace_.combineWithZ({{solutions}, Matrix<Scalar>::diagonal(reciprocals(sizes)), {solutions}});

  const Range old = vectors();
  const Matrix<Scalar> products =
      stacked(workspace_.columns.innerProducts(old, solutions, Metric::Euclidean),
              workspace_.columns.innerProducts(solutions, solutions, Metric::Euclidean));
  if (!products.isFinite()) return;
  snapshots_.append(products);
  snapshots_.add(stacked(Matrix<Scalar>(old.count, solutions.count),
                         Matrix<Scalar>::identity(solutions.count)));
  const Matrix<Scalar> directions =
      snapshots_.compress(workspace_.shape.snapshots, workspace_.columns.epsilon());
  if (directions.cols() > 0) workspace_.combineWithZ({{old, solutions}, directions, {vectors()}});
}

#define BGCRODR_INSTANTIATE(S) template class SolutionHistory<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
