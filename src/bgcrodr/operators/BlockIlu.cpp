#include "bgcrodr/operators/BlockIlu.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "bgcrodr/operators/NodeCopy.hpp"

namespace bgcrodr::detail {
namespace {

// `side` is -1 for a lower factor and 1 for an upper one. `scaled` turns an entry into ours.
template <class From, class Scale, class Scalar>
void copyFactor(const SparseView<From>& from, int side, Scale scaled,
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
        to.adjacent[i] += Scalar(scaled(i, j, from.values[e]));
      } else {
        to.indices[next] = j;
        to.values[next++] = Scalar(scaled(i, j, from.values[e]));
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
template <class From>
bool BlockIlu<Scalar>::assign(const SparseView<From>& lower, const From* d,
                              const SparseView<From>& upper) {
  const int count = upper.rows;
  if (lower.rows != count) throw std::domain_error("its factors differ in their rows");
  const Change change = std::max(lowerWatch_.follow(lower), upperWatch_.follow(upper));
  const std::uint64_t digestOfPivots = freshDigest(d, count * sizeof(From));
  if (std::exchange(pivots_, digestOfPivots) == digestOfPivots && change == Change::Nothing)
    return false;
  onlySide_ = 0;
  inverses_.resize(count);
  std::vector<From> pivots(count);
  for (int i = 0; i < count; ++i) {
    inverses_[i] = Scalar(d[i]);
    pivots[i] = d[i] != From(0) ? From(1) / d[i] : From(0);
  }
  copyFactor(
      lower, -1, [&](int i, int j, From value) { return d[i] * (value * pivots[j]); },
      lower_.editRows(count, change != Change::All));
  copyFactor(
      upper, 1, [](int /*i*/, int /*j*/, From value) { return value; },
      upper_.editRows(count, change != Change::All));
  return true;
}

template <class Scalar>
void BlockIlu<Scalar>::assignTriangle([[maybe_unused]] const NodeView<Scalar>& t, int side) {
  lowerWatch_ = {};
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
void BlockIlu<Scalar>::prepare(const Plan& plan) {
  if (onlySide_ <= 0) lower_.prepare(plan);
  if (onlySide_ >= 0) upper_.prepare(plan);
}

template <class Scalar>
void BlockIlu<Scalar>::apply(Block<Scalar>& block) const {
  RowWork read;
  RowWork write;
  if (block.source && block.lent == nullptr)
    read = [&](kernels::RowSpan rows) { block.source(rows, block.row(rows.first)); };
  if (block.target)
    write = [&](kernels::RowSpan rows) { block.target(rows, block.row(rows.first)); };
  const kernels::Pass<Scalar> forward{
      block.data, {{{block.lent != nullptr ? block.lent : block.data, 1, inverses_.data()}}}};
  if (onlySide_ != 0) return (onlySide_ < 0 ? lower_ : upper_).solve(forward, block, read, write);
  lower_.solve(forward, block, read, {});
  upper_.solve({block.data, {{{block.data}}}}, block, {}, write);
}

template <class Scalar>
void BlockIlu<Scalar>::applyTransposed(View<Scalar> x) {
  lower_.keepRows();
  upper_.keepRows();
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
#define BGCRODR_INSTANTIATE_FACTORS(From, S) \
  template bool BlockIlu<S>::assign(const SparseView<From>&, const From*, const SparseView<From>&);
BGCRODR_FOR_EACH_STORAGE(BGCRODR_INSTANTIATE_FACTORS)

}  // namespace bgcrodr::detail
