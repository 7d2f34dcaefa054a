#include "bgcrodr/recycle/RecycleSpace.hpp"

#include <algorithm>

#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {

template <class Scalar>
void RecycleSpace<Scalar>::rebuild(bool mayDrop) {
  current_ = false;
  pool_.basis.truncate(0);
  pool_.columns.refresh(vectors());
  Matrix<Scalar> coefficients;
  for (int first = 0; first < size(); first += pool_.shape.width) {
    const Range block = vectors().part(first, std::min(pool_.shape.width, size() - first));
    const Matrix<Scalar> image =
        pool_.op.extend(pool_.basis, block, hasMirror_ ? Mirror::Reuse : Mirror::Compute);
    coefficients = beside(coefficients, image);
    if (first == 0 && mayDrop && isStale(columnNorms(image))) clear();
  }
  if (size() > 0) diagonalize(coefficients);
  pool_.basis.truncate(size());
  current_ = hasMirror_ = true;
  norm_ = pool_.op.norm();
}

// A U z = C g is expected for z = D^-1 g, so that random signs g weigh all directions alike.
template <class Scalar>
Probe RecycleSpace<Scalar>::probe() {
  constexpr double kRoundings = 100;  // That the updates of many cycles gather.
  Matrix<Scalar> g(size(), 1);
  for (int i = 0; i < size(); ++i) g(i, 0) = hash(size(), i) % 2 == 0 ? 1 : -1;
  const Matrix<Scalar> z = g.scaledRows(reciprocals(diagonal_));
  const double length = columnNorms(z)[0];
  const Range combination = pool_.shape.spare().head(1);
  pool_.combineMirrored({{vectors()}, withUnitColumns(z), {combination}});
  pool_.basis.truncate(size());
  Matrix<Scalar> image =
      pool_.op.extend(pool_.basis, combination, Mirror::Reuse).scaledColumns({length});
  pool_.basis.truncate(size());

  const double expected = columnNorms(g)[0];
  const double actual = columnNorms(image)[0];
  const double along = std::real(adjointTimes(g, image.rowRange(0, size()))(0, 0));
  image += -g.withRows(image.rows());
  return {columnNorms(image)[0] / expected,
          kRoundings * pool_.columns.epsilon() * (norm_ * length) / expected,
          actual > 0 ? along / expected / actual : 0, norm_ > 0 ? actual / length / norm_ : 0};
}

template <class Scalar>
void RecycleSpace<Scalar>::adoptMetric() {
  if (!current_ || size() == 0) return;
  pool_.basis.truncate(0);
  pool_.columns.refresh(vectors());
  diagonalize(pool_.basis.absorb(size()).scaledColumns(diagonal_));
  pool_.basis.truncate(size());
}

// The first residual, which waits in the update block, stands for a typical vector.
template <class Scalar>
bool RecycleSpace<Scalar>::isStale(const std::vector<double>& imageNorms) {
  if (!haveGrown(diagonal_, imageNorms)) return false;
  const Range typical = pool_.shape.update().head(1);
  const int size = pool_.basis.size();
  const Range probe = pool_.basis.next(1);
  pool_.columns.combine({Combination<Scalar>::copy(typical, probe)});
  const bool isNew = pool_.basis.absorb(1).rows() > size;
  const Range unit = pool_.shape.spare().head(1);
  if (isNew) pool_.columns.combine({Combination<Scalar>::copy(probe, unit)});
  pool_.basis.truncate(size);
  const double stretch = isNew ? columnNorms(pool_.op.extend(pool_.basis, unit))[0] : HUGE_VAL;
  pool_.basis.truncate(size);
  return areTypical(imageNorms, stretch);
}

// From A U = C coefficients to A U = C D, without the directions that A annihilates.
template <class Scalar>
void RecycleSpace<Scalar>::diagonalize(const Matrix<Scalar>& coefficients) {
  const Svd<Scalar> svd(coefficients);
  const int rank = svd.rank(nullRatio<Scalar>());
  const Matrix<Scalar> right = svd.right.columnRange(0, rank);
  const std::vector<double> toUnit =
      reciprocals(normsUnder(pool_.columns.innerProducts(vectors(), vectors(), Metric::Working),
                             right, pool_.columns.epsilon()));
  if (rank > 0) {
    pool_.basis.recombine(
        0, svd.left.columnRange(0, rank),
        mirrored<Scalar>(pool_.shape,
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
  inBasis.setBlock(0, 0,
                   pool_.columns.innerProducts(pool_.basis.all(), vectors(), Metric::Working));
  Matrix<Scalar> gram = inBasis.withRows(columns);
  gram.setBlock(0, 0, gram.columnRange(0, size()).adjoint());
  gram.setBlock(0, 0, pool_.columns.innerProducts(vectors(), vectors(), Metric::Working));
  return {Matrix<Scalar>(relation.triangle()),
          relation.applyQAdjoint(std::move(inBasis)).withRows(columns),
          std::move(gram),
          pool_.columns.epsilon(),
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
    if (sizes[j] * pool_.op.norm() * nullRatio<Scalar>() < 1) sound.push_back(j);
  }
  const Matrix<Scalar> search = z.selectColumns(sound);
  const std::vector<double> toUnit = reciprocals(normsUnder(space.gram, search, space.epsilon));
  const Matrix<Scalar> image = y.selectColumns(sound);
  return {search.scaledColumns(toUnit), relation.applyQ(image), toUnit, adjointTimes(image, rhs)};
}

template <class Scalar>
void RecycleSpace<Scalar>::beginImport() {
  clear();
  pool_.basis.truncate(0);
}

template <class Scalar>
void RecycleSpace<Scalar>::importBlock(int count) {
  if (size() == pool_.shape.u().count) return;
  pool_.columns.load(pool_.basis.next(count));
  const int before = size();
  const int added = pool_.basis.absorb(count).rows() - before;
  append(pool_.basis.all().part(before, added));
  hasMirror_ = false;
}

template <class Scalar>
void RecycleSpace<Scalar>::append(Range more) {
  const int count = std::min(more.count, pool_.shape.u().count - size());
  if (count == 0) return;
  pool_.combineMirrored(Combination<Scalar>::copy(more.head(count), {vectors().end(), count}));
  diagonal_.resize(size() + count, 0.0);
  current_ = false;
}

template <class Scalar>
Eigenvalues RecycleSpace<Scalar>::ritzValues() const {
  if (!current_) return {};
  Columns<Scalar>& columns = pool_.columns;
  const Matrix<Scalar> unit = orthonormalizer(
      columns.innerProducts(vectors(), vectors(), Metric::Euclidean), columns.epsilon());
  const Matrix<Scalar> rayleigh =
      columns.innerProducts(vectors(), pool_.shape.basis().head(size()), Metric::Euclidean)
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
