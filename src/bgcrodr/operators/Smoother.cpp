#include "bgcrodr/operators/Smoother.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace bgcrodr::detail {
namespace {

using kernels::RowSpan;
using Method = SmootherSpec::Method;

template <class Scalar>
struct RowSums {
  // For the copy's row i, which is that `row` of the source.
  RowSums(const SmootherSource<Scalar>& source, int row, int i) {
    const SparseView<Scalar>& a = source.matrix;
    for (std::int64_t e = a.starts[row], end = a.starts[row + 1]; e < end; ++e) {
      if (source.halo->position(a.columns[e]) == i) diagonal += a.values[e];
    }
    for (std::int64_t e = a.starts[row]; source.spec.l1Eta > 0 && e < a.starts[row + 1]; ++e) {
      if (source.halo->position(a.columns[e]) >= a.rows) remote += std::abs(a.values[e]);
    }
  }

  Scalar dampedDiagonal(const SmootherSpec& spec) const {
    const bool isWeak = remote > 0 && std::abs(diagonal) < spec.l1Eta * remote / 2;
    return (isWeak ? diagonal + remote / 2 : diagonal) / static_cast<Real<Scalar>>(spec.damping);
  }

  Scalar diagonal = 0;
  Real<Scalar> remote = 0;
};

}  // namespace

template <class Scalar>
template <class From>
void Smoother<Scalar>::assign(const SmootherSource<From>& source, RowOrder order) {
  const int count = source.matrix.rows;
  const bool keepsDiagonal = source.keepsDiagonal && rows() == count && spec_ == source.spec;
  const bool hasOldPattern = source.hasOldPattern && rows() == count &&
                             spec_.isGaussSeidel() == source.spec.isGaussSeidel();
  spec_ = source.spec;
  halo_ = source.halo;
  diagonal_.resize(count);
  inverse_.resize(count);
  kept_.clear();
  const RowScale<From> scale = [&](int i) {
    const RowSums<From> sums(source, order(i), i);
    const From d = keepsDiagonal ? From(diagonal_[i]) : sums.dampedDiagonal(spec_);
    if (d == From(0)) throw std::domain_error("its matrix has a zero on the diagonal");
    const From inverse = From(1) / d;
    diagonal_[i] = Scalar(d);
    inverse_[i] = Scalar(inverse);
    if (d != sums.diagonal && spec_.isGaussSeidel()) {
      kept_.resize(count);
      kept_[i] = Scalar(From(1) - sums.diagonal * inverse);
    }
    return inverse;
  };
  if (!spec_.isGaussSeidel())
    return lower_.assign(source.matrix, *halo_, scale, hasOldPattern, order);
  PassMatrix<Scalar>::split(source.matrix, *halo_, scale, lower_, upper_, hasOldPattern, order);
}

template <class Scalar>
double Smoother<Scalar>::entries(bool fromZero) const {
  const double all = lower_.entries() + (spec_.isGaussSeidel() ? upper_.entries() : 0);
  const double saved = !fromZero ? 0 : spec_.isGaussSeidel() ? 0.5 : 1;
  return (spec_.sweeps + (spec_.method == Method::Symmetric ? 0.5 : 0) - saved) * all +
         2.0 * spec_.passes() * rows();
}

template <class Scalar>
double Smoother<Scalar>::residualEntries() const {
  return lower_.entries() + (spec_.isGaussSeidel() && !hasCheapResidual() ? upper_.entries() : 0);
}

template <class Scalar>
void Smoother<Scalar>::smooth(LevelBlocks<Scalar>& blocks, bool fromZero, const RowWork& first,
                              const RowWork& last) const {
  if (!spec_.isGaussSeidel()) return polynomial(blocks, fromZero, first, last);
  for (int done = 0; done < spec_.sweeps; ++done) {
    const RowWork& after = done + 1 == spec_.sweeps ? last : RowWork();
    if (fromZero && done == 0) {
      sweepFromZero(blocks, first, after);
    } else {
      sweep(blocks, after);
    }
  }
}

// x' = x + alpha D^-1 (b - A x) + beta (x - the x before), which x' overwrites. Jacobi has alpha =
// 1 and beta = 0.
template <class Scalar>
void Smoother<Scalar>::polynomial(LevelBlocks<Scalar>& blocks, bool fromZero, const RowWork& first,
                                  const RowWork& last) const {
  const bool isJacobi = spec_.method == Method::Jacobi;
  const double centre = (spec_.greatest + spec_.least) / 2;
  const double radius = (spec_.greatest - spec_.least) / 2;
  double rho = isJacobi ? 0 : radius / centre;
  for (int step = 0; step < spec_.sweeps; ++step) {
    double alpha = isJacobi ? 1 : 1 / centre;
    double beta = 0;
    if (!isJacobi && step > 0) {
      const double before = std::exchange(rho, 1 / (2 * centre / radius - rho));
      alpha = 2 * rho / radius;
      beta = rho * before;
    }
    std::swap(blocks.x, blocks.scratch);
    kernels::Pass<Scalar> pass{blocks.x, {{{blocks.b, static_cast<T>(alpha), inverse_.data()}}}};
    if (!fromZero || step > 0) {
      blocks.exchange(*halo_, blocks.scratch);
      pass.x = blocks.scratch;
      pass.factor = static_cast<T>(-alpha);
      pass.terms[1] = {blocks.scratch, static_cast<T>(1 + beta)};
    }
    if (beta != 0 && (!fromZero || step > 1)) pass.terms[2] = {blocks.x, static_cast<T>(-beta)};
    lower_.pass(pass, blocks.lanes, step == 0 ? first : RowWork(),
                step + 1 == spec_.sweeps ? last : RowWork());
  }
}

// The forward sweep y = D^-1 b - L y needs L alone. That also tells the backward one its sums over
// L, so x = (1 + h) y - U x.
template <class Scalar>
void Smoother<Scalar>::sweepFromZero(const LevelBlocks<Scalar>& blocks, const RowWork& first,
                                     const RowWork& last) const {
  if (spec_.method == Method::Backward)
    return upper_.solve({blocks.x, {scaledRhs(blocks)}}, blocks.lanes, first, last);
  const bool goesBack = spec_.method == Method::Symmetric;
  T* y = goesBack ? blocks.scratch : blocks.x;
  const std::ptrdiff_t pitch = blocks.pitch();
  std::fill(y + rows() * pitch, y + bufferRows() * pitch, T(0));
  lower_.solve({y, {scaledRhs(blocks)}}, blocks.lanes, first, goesBack ? RowWork() : last);
  if (goesBack) upper_.solve({blocks.x, {{{y}, kept(y)}}}, blocks.lanes, {}, last);
}

// With v = (h - U) x for the old x, the forward sweep is y = D^-1 b + v - L y, and the backward one
// x = (1 + h) y - v - U x.
template <class Scalar>
void Smoother<Scalar>::sweep(const LevelBlocks<Scalar>& blocks, const RowWork& last) const {
  const bool isBackward = spec_.method == Method::Backward;
  const bool goesBack = spec_.method == Method::Symmetric;
  const PassMatrix<Scalar>& solved = isBackward ? upper_ : lower_;
  const PassMatrix<Scalar>& other = isBackward ? lower_ : upper_;
  blocks.exchange(*halo_, blocks.x);
  const kernels::Pass<Scalar> v{blocks.scratch, {kept(blocks.x)}, blocks.x};
  RowWork justInTime;
  if (solved.takesPanels(blocks.lanes) && (blocks.lanes > 1 || other.takesPanels(1))) {
    justInTime = [&](RowSpan panel) { other.pass(v, panel, blocks.lanes); };
  } else {
    other.pass(v, blocks.lanes);
  }
  solved.solve({blocks.x, {{scaledRhs(blocks), {v.y}}}}, blocks.lanes, justInTime,
               goesBack ? RowWork() : last);
  if (goesBack)
    upper_.solve({blocks.x, {{{blocks.x}, {v.y, -1}, kept(blocks.x)}}}, blocks.lanes, {}, last);
}

template <class Scalar>
bool Smoother<Scalar>::hasCheapResidual() const {
  return spec_.method == Method::Symmetric && spec_.sweeps == 1 && kept_.empty();
}

// After one symmetric sweep, (I + U) x is the y that is still in the scratch.
template <class Scalar>
void Smoother<Scalar>::residual(const LevelBlocks<Scalar>& blocks) const {
  blocks.exchange(*halo_, blocks.x);
  kernels::Pass<Scalar> pass{blocks.scratch, {scaledRhs(blocks)}, blocks.x, -1, diagonal_.data()};
  if (hasCheapResidual()) {
    pass.terms[1] = {blocks.scratch, -1};
  } else if (spec_.isGaussSeidel()) {
    upper_.pass({blocks.scratch, {{scaledRhs(blocks), {blocks.x, -1}, kept(blocks.x)}}, blocks.x},
                blocks.lanes);
    pass.terms[0] = {blocks.scratch};
  }
  lower_.pass(pass, blocks.lanes);
}

#define BGCRODR_INSTANTIATE(S) template class Smoother<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)
#define BGCRODR_INSTANTIATE_COPY(From, S) \
  template void Smoother<S>::assign(const SmootherSource<From>&, RowOrder);
BGCRODR_FOR_EACH_STORAGE(BGCRODR_INSTANTIATE_COPY)

}  // namespace bgcrodr::detail
