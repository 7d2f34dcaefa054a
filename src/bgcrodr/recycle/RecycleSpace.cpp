#include "bgcrodr/recycle/RecycleSpace.hpp"

#include <algorithm>

#include "bgcrodr/policy/Rounding.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {

template <class Scalar>
void RecycleSpace<Scalar>::rebuild() {
  current_ = false;
  workspace_.basis.truncate(0);
  workspace_.columns.refresh(vectors());
  Matrix<Scalar> coefficients;
  for (int first = 0; first < size(); first += workspace_.shape.width) {
    const Range block = vectors().part(first, std::min(workspace_.shape.width, size() - first));
    const Matrix<Scalar> image = workspace_.op.extend(
        workspace_.basis, block, hasZ_ ? Preconditioning::Reuse : Preconditioning::Compute);
    coefficients = beside(coefficients, image);
  }
  if (size() > 0) diagonalize(coefficients);
  workspace_.basis.truncate(size());
  current_ = hasZ_ = true;
  norm_ = workspace_.op.norm();
}

// A U z = C g is expected for z = D^-1 g, so that random signs g weigh all directions alike.
template <class Scalar>
Probe RecycleSpace<Scalar>::probe() {
  Matrix<Scalar> g(size(), 1);
  for (int i = 0; i < size(); ++i) g(i, 0) = hash(size(), i) % 2 == 0 ? 1 : -1;
  const Matrix<Scalar> z = g.scaledRows(reciprocals(diagonal_));
  const double length = columnNorms(z)[0];
  const Range combination = workspace_.shape.spare().head(1);
  workspace_.combineWithZ({{vectors()}, withUnitColumns(z), {combination}});
  workspace_.basis.truncate(size());
  Matrix<Scalar> image = workspace_.op.extend(workspace_.basis, combination, Preconditioning::Reuse)
                             .scaledColumns({length});
  const double adjointDistance = distanceFromAdjoint(image, g, z);
  workspace_.basis.truncate(size());

  const double expected = columnNorms(g)[0];
  const double actual = columnNorms(image)[0];
  const double along = std::real(adjointTimes(g, image.rowRange(0, size()))(0, 0));
  image += -g.withRows(image.rows());
  return {columnNorms(image)[0] / expected,
          kRoundings * workspace_.columns.epsilon() * (norm_ * length) / expected,
          actual > 0 ? along / expected / actual : 0,
          actual / expected,
          norm_ > 0 ? actual / length / norm_ : 0,
          adjointDistance};
}

// U* A* u = (A U)* u = D C* U z, if the new operator is the adjoint of the old one. `image` has the
// coordinates of its product with u = U z in the basis. A good prediction needs no rival.
template <class Scalar>
double RecycleSpace<Scalar>::distanceFromAdjoint(const Matrix<Scalar>& image,
                                                 const Matrix<Scalar>& g,
                                                 const Matrix<Scalar>& z) const {
  constexpr double kGoodPrediction = 0.5;
  Matrix<Scalar> error = -g.withRows(image.rows());
  error += image;
  if (columnNorms(error)[0] <= kGoodPrediction * columnNorms(g)[0]) return 1;
  const Matrix<Scalar> inBasis =
      workspace_.columns.innerProducts(workspace_.basis.all(), vectors(), Metric::Working);
  Matrix<Scalar> fromAdjoint = -(inBasis.rowRange(0, size()) * z).scaledRows(diagonal_);
  fromAdjoint += adjointTimes(inBasis, image);
  const double fromPrediction = columnNorms(adjointTimes(inBasis, error))[0];
  return fromPrediction > 0 ? columnNorms(fromAdjoint)[0] / fromPrediction : 1;
}

template <class Scalar>
void RecycleSpace<Scalar>::adoptMetric() {
  if (!current_ || size() == 0) return;
  workspace_.basis.truncate(0);
  workspace_.columns.refresh(vectors());
  diagonalize(workspace_.basis.orthonormalize(size()).scaledColumns(diagonal_));
  workspace_.basis.truncate(size());
}

// From A U = C coefficients to A U = C D, without the directions that A annihilates.
template <class Scalar>
void RecycleSpace<Scalar>::diagonalize(const Matrix<Scalar>& coefficients) {
  const Svd<Scalar> svd(coefficients);
  const int rank = svd.rank(nullRatio<Scalar>());
  const Matrix<Scalar> right = svd.right.columnRange(0, rank);
  const std::vector<double> toUnit = reciprocals(
      normsUnder(workspace_.columns.innerProducts(vectors(), vectors(), Metric::Working), right,
                 workspace_.columns.epsilon()));
  if (rank > 0) {
    workspace_.basis.recombine(
        0, svd.left.columnRange(0, rank),
        withZ<Scalar>(workspace_.shape,
                      {{vectors()}, right.scaledColumns(toUnit), {vectors().head(rank)}}));
  }
  diagonal_.resize(rank);
  for (int j = 0; j < rank; ++j) diagonal_[j] = svd.values[j] * toUnit[j];
}

// W is part of the orthonormal basis, so only products with U are long ones.
template <class Scalar>
SearchSpace<Scalar> RecycleSpace<Scalar>::searchSpace(const LeastSquares<Scalar>& relation,
                                                      const Matrix<Scalar>& rhs) const {
  const int columns = relation.columns();
  Matrix<Scalar> inBasis = Matrix<Scalar>::identity(columns).withRows(relation.rows());
  inBasis.setBlock(
      0, 0, workspace_.columns.innerProducts(workspace_.basis.all(), vectors(), Metric::Working));
  Matrix<Scalar> gram = inBasis.withRows(columns);
  gram.setBlock(0, 0, gram.columnRange(0, size()).adjoint());
  gram.setBlock(0, 0, workspace_.columns.innerProducts(vectors(), vectors(), Metric::Working));
  return {Matrix<Scalar>(relation.triangle()),
          relation.applyQAdjoint(std::move(inBasis)).withRows(columns),
          std::move(gram),
          workspace_.columns.epsilon(),
          size(),
          relation.fitted(),
          rhs};
}

template <class Scalar>
typename RecycleSpace<Scalar>::Update RecycleSpace<Scalar>::plan(
    const LeastSquares<Scalar>& relation, const Matrix<Scalar>& rhs,
    const Strategy<Scalar>& strategy, int count) const {
  if (count == 0)
    return {Matrix<Scalar>(relation.columns(), 0), Matrix<Scalar>(relation.rows(), 0), {}, {}};
  const SearchSpace<Scalar> space = searchSpace(relation, rhs);
  const Matrix<Scalar> y = relation.columns() <= count
                               ? Matrix<Scalar>::identity(relation.columns())
                               : strategy.select(space, count);
  const Matrix<Scalar> z = relation.solve(y);

  // The rounding error of A u = c is eps |A| |z|.
  const std::vector<double> sizes = columnNorms(z);
  std::vector<int> sound;
  for (int j = 0; j < z.cols(); ++j) {
    if (sizes[j] * workspace_.op.norm() * nullRatio<Scalar>() < 1) sound.push_back(j);
  }
  const Matrix<Scalar> search = z.selectColumns(sound);
  const std::vector<double> toUnit = reciprocals(normsUnder(space.gram, search, space.epsilon));
  const Matrix<Scalar> image = y.selectColumns(sound);
  return {search.scaledColumns(toUnit), relation.applyQ(image), toUnit, adjointTimes(image, rhs)};
}

template <class Scalar>
void RecycleSpace<Scalar>::beginImport() {
  clear();
  workspace_.basis.truncate(0);
}

template <class Scalar>
void RecycleSpace<Scalar>::importBlock(int count) {
  if (size() == workspace_.shape.u().count) return;
  workspace_.columns.load(workspace_.basis.next(count));
  const int before = size();
  const int added = workspace_.basis.orthonormalize(count).rows() - before;
  append(workspace_.basis.all().part(before, added));
  hasZ_ = false;
}

template <class Scalar>
void RecycleSpace<Scalar>::append(Range more) {
  const int count = std::min(more.count, workspace_.shape.u().count - size());
  if (count == 0) return;
  workspace_.combineWithZ(Combination<Scalar>::copy(more.head(count), {vectors().end(), count}));
  diagonal_.resize(size() + count, 0.0);
  current_ = false;
}

template <class Scalar>
Eigenvalues RecycleSpace<Scalar>::ritzValues() const {
  if (!current_) return {};
  Columns<Scalar>& columns = workspace_.columns;
  const Matrix<Scalar> unit = orthonormalizer(
      columns.innerProducts(vectors(), vectors(), Metric::Euclidean), columns.epsilon());
  const Matrix<Scalar> rayleigh =
      columns.innerProducts(vectors(), workspace_.shape.basis().head(size()), Metric::Euclidean)
          .scaledColumns(diagonal_);
  Eigenvalues values =
      invariantSubspace(adjointTimes(unit, rayleigh * unit), size(), Modulus::Smallest).values;
  std::stable_sort(values.begin(), values.end(),
                   [](auto a, auto b) { return std::abs(a) < std::abs(b); });
  return values;
}

#define BGCRODR_INSTANTIATE(S) template class RecycleSpace<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
