#include "bgcrodr/kernels/Passes.hpp"

#include <utility>

#include "bgcrodr/kernels/Dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Passes.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "bgcrodr/kernels/Row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {

// The operands by value, so that no store makes the compiler load them again.
template <class Scalar, int Lanes>
struct Operands {
  using R = Row<Scalar, Lanes>;

  Operands(const PassRows<Scalar>& t, const Pass<Scalar>& pass)
      : starts(t.starts.data()),
        indices(t.indices.data()),
        values(t.values.data()),
        first(pass.terms[0]),
        second(pass.terms[1]),
        third(pass.terms[2]) {}

  static HWY_INLINE void add(const Term<Scalar>& term, std::ptrdiff_t i, R& sum) {
    sum.add(term.weights != nullptr ? term.factor * term.weights[i] : Scalar(term.factor),
            R::load(term.block, i));
  }

  HWY_INLINE R terms(std::ptrdiff_t i) const {
    R sum = R::zero();
    if (first.block == nullptr) return sum;
    add(first, i, sum);
    if (second.block == nullptr) return sum;
    add(second, i, sum);
    if (third.block != nullptr) add(third, i, sum);
    return sum;
  }

  // sum -= (T x) for a stored row. Even and odd entries overlap their multiply-adds.
  HWY_INLINE void subtractRow(std::ptrdiff_t stored, const Real<Scalar>* x, R& sum) const {
    std::ptrdiff_t e = starts[stored];
    const std::ptrdiff_t last = starts[stored + 1] - 1;
    R odd = R::zero();
    for (; e < last; e += 2) {
      sum.subtract(values[e], R::load(x, indices[e]));
      odd.subtract(values[e + 1], R::load(x, indices[e + 1]));
    }
    if (e == last) sum.subtract(values[e], R::load(x, indices[e]));
    sum.add(odd);
  }

  const int* starts;
  const int* indices;
  const Scalar* values;
  Term<Scalar> first;
  Term<Scalar> second;
  Term<Scalar> third;
};

template <int Lanes, class Scalar>
void passLanes(const PassRows<Scalar>& t, const Pass<Scalar> pass, RowSpan rows) {
  using R = Row<Scalar, Lanes>;
  const Operands<Scalar, Lanes> operands(t, pass);
  const auto finish = [&](std::ptrdiff_t i, const R& product) HWY_ATTR {
    R sum = operands.terms(i);
    sum.subtract(Scalar(pass.factor), product);
    if (pass.outer != nullptr) {
      const R inner = std::exchange(sum, R::zero());
      sum.add(pass.outer[i], inner);
    }
    sum.store(pass.y, i);
  };
  if (pass.x == nullptr) {
    for (int i = rows.first; i < rows.end; ++i) finish(i, R::zero());
    return;
  }
  const int* order = t.order.data();
  const Scalar* adjacent = t.adjacent.data();
  const int side = t.side;
  const int edge = side < 0 ? 0 : t.rows() - 1;  // It has no adjacent entry.
  for (int stored = rows.first; stored < rows.end; ++stored) {
    R product = R::zero();
    if (side != 0 && stored != edge)
      product.subtract(adjacent[stored], R::load(pass.x, stored + side));
    operands.subtractRow(stored, pass.x, product);
    finish(side != 0 ? stored : order[stored], product);
  }
}

template <int Lanes, class Scalar>
void solveLanes(const PassRows<Scalar>& t, const Pass<Scalar> pass, RowSpan rows) {
  using R = Row<Scalar, Lanes>;
  const Operands<Scalar, Lanes> operands(t, pass);
  const Scalar* adjacent = t.adjacent.data();
  const std::ptrdiff_t step = -t.side;
  const std::ptrdiff_t end = step > 0 ? rows.end : rows.first - 1;
  std::ptrdiff_t i = step > 0 ? rows.first : rows.end - 1;
  R previous = i != end && adjacent[i] != Scalar(0) ? R::load(pass.y, i - step) : R::zero();
  for (; i != end; i += step) {
    R sum = operands.terms(i);
    operands.subtractRow(i, pass.y, sum);
    sum.subtract(adjacent[i], previous);
    sum.store(pass.y, i);
    previous = sum;
  }
}

template <class Scalar>
void passAny(const PassRows<Scalar>& t, const Pass<Scalar>& pass, RowSpan rows, int lanes) {
  withLanes(lanes, [&](auto width) { passLanes<width()>(t, pass, rows); });
}

template <class Scalar>
void solveAny(const PassRows<Scalar>& t, const Pass<Scalar>& pass, RowSpan rows, int lanes) {
  withLanes(lanes, [&](auto width) { solveLanes<width()>(t, pass, rows); });
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class Scalar>
void passRows(const PassRows<Scalar>& t, const Pass<Scalar>& pass, RowSpan rows, int lanes) {
  BGCRODR_DISPATCH(passAny<Scalar>)(t, pass, rows, lanes);
}

template <class Scalar>
void solveRows(const PassRows<Scalar>& t, const Pass<Scalar>& pass, RowSpan rows, int lanes) {
  BGCRODR_DISPATCH(solveAny<Scalar>)(t, pass, rows, lanes);
}

#define BGCRODR_INSTANTIATE(S)                                              \
  template void passRows(const PassRows<S>&, const Pass<S>&, RowSpan, int); \
  template void solveRows(const PassRows<S>&, const Pass<S>&, RowSpan, int);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail::kernels
#endif
