#include "bgcrodr/solver/Cycle.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace bgcrodr::detail {

// R = C (C* R) + F S
template <class Scalar>
void Cycle<Scalar>::start(int count, int width) {
  const Range residuals = workspace_.shape.update().head(count);
  workspace_.basis.truncate(space_.size());
  workspace_.columns.combine({Combination<Scalar>::copy(residuals, workspace_.basis.next(count))});
  workspace_.combineWithZ(Combination<Scalar>::zero(residuals));
  if (width > count)
    workspace_.op.randomize(workspace_.basis.next(width).part(count, width - count));
  width_ = width;
  updateSizes_.assign(count, 0.0);
  weights_.clear();
  taken_ = {};
  begin(workspace_.basis.orthonormalize(width).columnRange(0, count));
}

template <class Scalar>
void Cycle<Scalar>::lengthen() {
  const std::int64_t wanted =
      space_.size() + static_cast<std::int64_t>(workspace_.shape.steps) * width_;
  capacity_ = static_cast<int>(std::min<std::int64_t>(wanted, workspace_.shape.dimension));
  relation_.reserve(capacity_);
}

template <class Scalar>
void Cycle<Scalar>::begin(Matrix<Scalar> rhs) {
  lengthen();
  relation_.start(space_.diagonal(), std::move(rhs), workspace_.shape.dimension);
  chooseDirections();
}

template <class Scalar>
void Cycle<Scalar>::setThresholds(const std::vector<double>& thresholds) {
  weights_ = reciprocals(thresholds);
  chooseDirections();
}

// The inexact breakdown of Robbe and Sadkane. Directions that are passed over stay in the frontier,
// so the minimization stays exact and a later step can take them up.
template <class Scalar>
void Cycle<Scalar>::chooseDirections() {
  expanded_ = relation_.frontier();
  if (weights_.empty() || expanded_ <= 1) return;
  const Svd<Scalar> svd(relation_.residual().scaledColumns(weights_));
  if (svd.countAbove(1) > 0) expanded_ = svd.countAbove(1);
  directions_ = svd.left.columnRange(0, std::min(expanded_, svd.left.cols()));
}

// Turns the frontier so that the chosen directions lie in the span of its first vectors.
template <class Scalar>
void Cycle<Scalar>::rotateFrontier() {
  Matrix<Scalar> chosen =
      relation_.residualToBasis(directions_).rowRange(relation_.columns(), relation_.frontier());
  const Matrix<Scalar> rotation = householderQr(chosen);
  workspace_.basis.recombine(relation_.columns(), rotation);
  relation_.rotateFrontier(rotation);
}

template <class Scalar>
bool Cycle<Scalar>::canStep() const {
  return expanded_ > 0 && relation_.columns() + expanded_ <= capacity_;
}

// A F = C B + W H + F' H', a new block column of G.
template <class Scalar>
void Cycle<Scalar>::step() {
  if (expanded_ < relation_.frontier()) rotateFrontier();
  relation_.append(workspace_.op.extend(workspace_.basis, frontier().head(expanded_)));
  chooseDirections();
}

// t = R^-1 Q* rhs, unless its rounding error eps |A| |t| would undo what it gains.
template <class Scalar>
typename Cycle<Scalar>::Correction Cycle<Scalar>::correction() const {
  constexpr double kTolerableError = 0.01;
  const View<const Scalar> r = relation_.triangle();
  const double epsilon = workspace_.columns.epsilon();
  bool sound = true;
  for (int j = space_.size(); j < r.cols; ++j) {
    sound = sound && std::abs(r(j, j)) > epsilon * workspace_.op.norm();
  }
  if (sound) {
    Matrix<Scalar> t = relation_.solve(relation_.fitted());
    const std::vector<double> sizes = columnNorms(t);
    const std::vector<double> residuals = columnNorms(relation_.rotatedRhs());
    for (int j = 0; j < t.cols(); ++j) {
      const double error = epsilon * (workspace_.op.norm() * sizes[j]);
      sound = sound && std::islessequal(error, kTolerableError * residuals[j]);
    }
    if (sound) return {std::move(t), false};
  }
  const Svd<Scalar> svd{Matrix<Scalar>(r)};
  std::vector<double> values = svd.values;
  for (double& value : values) {
    const bool isNull = value <= nullRatio(epsilon) * workspace_.op.norm();
    if (isNull) value = followsNullVectors_ ? std::max(value, epsilon * workspace_.op.norm()) : 0;
  }
  return {svd.right * adjointTimes(svd.left, relation_.fitted()).scaledRows(reciprocals(values)),
          true};
}

// [U update] <- [U W update] [newU t; 0 I]
template <class Scalar>
Combination<Scalar> Cycle<Scalar>::searchCombination(const Matrix<Scalar>& newU,
                                                     const Matrix<Scalar>& t,
                                                     Range updateTarget) const {
  const Range w = workspace_.basis.all().part(space_.size(), relation_.columns() - space_.size());
  return {{space_.vectors(), w, update()},
          beside(newU, stacked(t, Matrix<Scalar>::identity(t.cols()))),
          {workspace_.shape.u().head(newU.cols()), updateTarget}};
}

template <class Scalar>
void Cycle<Scalar>::formUpdate(Range to) const {
  workspace_.combineWithZ(searchCombination({}, correction().coefficients, to));
}

// The residual lies in the span of [C W F] Q [0; I], which is orthogonal to every choice of C. That
// span becomes the frontier, so a restart applies no operator and takes one sweep over the vectors.
template <class Scalar>
bool Cycle<Scalar>::restart(const Strategy<Scalar>* strategy, int count) {
  if (!close(strategy, count,
             relation_.residualToBasis(Matrix<Scalar>::identity(relation_.frontier()))))
    return false;
  begin(stacked(Matrix<Scalar>(space_.size(), update().count), relation_.residual()));
  return true;
}

template <class Scalar>
bool Cycle<Scalar>::close(const Strategy<Scalar>* strategy, int count,
                          const Matrix<Scalar>& nextFrontier) {
  const auto [t, singular] = correction();
  const std::vector<double> sizes = columnNorms(t);
  for (int j = 0; j < t.cols(); ++j) updateSizes_[j] += sizes[j];
  if (singular) {
    workspace_.combineWithZ(searchCombination({}, t, update()));
    return false;
  }
  taken_ = taken_.resized(t.rows(), t.cols());
  taken_ += relation_.fitted();
  if (strategy != nullptr) {
    const auto next = space_.plan(relation_, taken_, *strategy, count);
    workspace_.basis.recombine(
        0, beside(next.image, nextFrontier),
        withZ(workspace_.shape, searchCombination(next.search, t, update())));
    space_.adopt(next);
    taken_ = next.rhs;
  } else {
    const int k = space_.size();
    taken_ = taken_.withRows(k);
    workspace_.basis.recombine(k, nextFrontier.rowRange(k, relation_.rows() - k),
                               withZ(workspace_.shape, searchCombination({}, t, update())));
  }
  return true;
}

template <class Scalar>
double Cycle<Scalar>::gain() const {
  const std::vector<double> before = columnNorms(relation_.rotatedRhs());
  const std::vector<double> weights = weights_.empty() ? reciprocals(before) : weights_;
  const double after = largest(columnNorms(relation_.residual().scaledColumns(weights)));
  if (after == 0) return HUGE_VAL;
  return largest(columnNorms(relation_.rotatedRhs().scaledColumns(weights))) / after;
}

template <class Scalar>
std::vector<double> Cycle<Scalar>::euclideanEstimates() const {
  if (!workspace_.columns.isSketched()) return estimates();
  return normsUnder(workspace_.columns.innerProducts(frontier(), frontier(), Metric::Euclidean),
                    relation_.residual(), workspace_.columns.epsilon());
}

#define BGCRODR_INSTANTIATE(S) template class Cycle<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
