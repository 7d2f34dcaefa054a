#include "bgcrodr/operators/BlockIlu.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "bgcrodr/operators/NodeCopy.hpp"
#include "bgcrodr/support/Digest.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {
namespace {

// `side` is -1 for a lower factor and 1 for an upper one. `scaled` turns an entry into ours.
template <class Scalar, class Scale>
void copyFactor(const SparseView<Scalar>& from, int side, Scale scaled,
                kernels::SparseRows<Scalar>& to) {
  to.side = side;
  to.starts.resize(from.rows + 1);
  to.indices.resize(from.entries());
  to.values.resize(from.entries());
  to.adjacent.assign(from.rows, Scalar(0));
  std::int64_t next = 0;
  for (int i = 0; i < from.rows; ++i) {
    for (std::int64_t e = from.starts[i]; e < from.starts[i + 1]; ++e) {
      const int j = from.columns[e];
      if ((j - i) * side <= 0 || j < 0 || j >= from.rows)
        throw std::domain_error("its factors are not stored as two strict triangles");
      if (j == i + side) {
        to.adjacent[i] += scaled(i, j, from.values[e]);
      } else {
        to.indices[next] = j;
        to.values[next++] = scaled(i, j, from.values[e]);
      }
    }
    to.starts[i + 1] = next;
  }
  to.indices.resize(next);
  to.values.resize(next);
}

// x <- (I + T)^-T x, column by column of the transpose.
template <class Scalar>
void sweepTransposed(const kernels::SparseRows<Scalar>& t, Scalar* x) {
  for (int step = 0; step < t.rows(); ++step) {
    const int i = t.side > 0 ? step : t.rows() - 1 - step;
    for (std::int64_t e = t.starts[i]; e < t.starts[i + 1]; ++e)
      x[t.indices[e]] -= t.values[e] * x[i];
    if (step + 1 < t.rows()) x[i + t.side] -= t.adjacent[i] * x[i];
  }
}

}  // namespace

// diag(d) (I + lower)^-1 = (I + L)^-1 diag(d) for L = diag(d) lower diag(d)^-1.
template <class Scalar>
bool BlockIlu<Scalar>::assign(const SparseView<Scalar>& lower, const Scalar* d,
                              const SparseView<Scalar>& upper) {
  const std::uint64_t pattern = hash(patternDigest(lower), patternDigest(upper));
  const std::uint64_t values = hash(freshDigest(lower.values, lower.entries() * sizeof(Scalar)),
                                    freshDigest(upper.values, upper.entries() * sizeof(Scalar)));
  const bool hasOldPattern = std::exchange(pattern_, 0) == pattern;
  const bool hasChanged = renew(inverses_, d, upper.rows) || !hasOldPattern || values_ != values;
  if (hasChanged) {
    std::vector<Scalar> pivots(upper.rows);
    for (int i = 0; i < upper.rows; ++i)
      pivots[i] = d[i] != Scalar(0) ? Scalar(1) / d[i] : Scalar(0);
    copyFactor(
        lower, -1, [&](int i, int j, Scalar value) { return d[i] * (value * pivots[j]); },
        lower_.editRows(rows(), hasOldPattern));
    copyFactor(
        upper, 1, [](int /*i*/, int /*j*/, Scalar value) { return value; },
        upper_.editRows(rows(), hasOldPattern));
  }
  pattern_ = pattern;
  values_ = values;
  onlySide_ = 0;
  return hasChanged;
}

template <class Scalar>
void BlockIlu<Scalar>::assignTriangle([[maybe_unused]] const NodeView<Scalar>& t, int side) {
  pattern_ = 0;
  onlySide_ = side;
  (side < 0 ? upper_ : lower_) = {};
  if constexpr (!kIsComplex<Scalar>) {
    inverses_.assign(t.rows(), 1);
    copyNodeTriangle(t, side, (side < 0 ? lower_ : upper_).editNodes(t.rows()));
  }
}

template <class Scalar>
int BlockIlu<Scalar>::firstBadPivot() const {
  const auto bad = std::find_if_not(inverses_.begin(), inverses_.end(), isFinite<Scalar>);
  return bad == inverses_.end() ? -1 : static_cast<int>(bad - inverses_.begin());
}

template <class Scalar>
void BlockIlu<Scalar>::sweep(Block<Scalar>& block, bool rounds) const {
  RowWork read;
  RowWork write;
  if (block.source && block.lent == nullptr)
    read = [&](kernels::RowSpan rows) { block.source(rows, block.row(rows.first)); };
  if (block.target)
    write = [&](kernels::RowSpan rows) { block.target(rows, block.row(rows.first)); };
  const kernels::Pass<Scalar> forward{
      block.data, {{{block.lent != nullptr ? block.lent : block.data, 1, inverses_.data()}}}};
  const auto solve = [&](const PassMatrix<Scalar>& t, const kernels::Pass<Scalar>& pass,
                         const RowWork& before, const RowWork& after) {
    if (rounds) return t.solveRounded(pass, before, after);
    if (block.lanes == 1 && block.isSteadyWidth) t.expectOneColumn(true);
    t.solve(pass, block.lanes, before, after);
  };
  if (onlySide_ != 0) return solve(onlySide_ < 0 ? lower_ : upper_, forward, read, write);
  solve(lower_, forward, read, {});
  solve(upper_, {block.data, {{{block.data}}}}, {}, write);
}

template <class Scalar>
void BlockIlu<Scalar>::applyTransposed(View<Scalar> x) const {
  for (int j = 0; j < x.cols; ++j) {
    sweepTransposed(upper_.stored(), x.column(j));
    sweepTransposed(lower_.stored(), x.column(j));
    for (int i = 0; i < rows(); ++i) x(i, j) *= inverses_[i];
  }
}

std::string describeZeroPivot(std::int64_t row) {
  return "the incomplete factorization has a zero pivot in the row with global index " +
         std::to_string(row) +
         "; try an ordering that puts rows with a zero diagonal last, more fill, a shift of the "
         "diagonal (Ifpack2's \"fact: absolute threshold\"), or a block preconditioner";
}

#define BGCRODR_INSTANTIATE(S) template class BlockIlu<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
