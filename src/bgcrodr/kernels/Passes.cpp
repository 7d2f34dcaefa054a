#include "bgcrodr/kernels/Passes.hpp"

#include <cmath>
#include <type_traits>
#include <utility>

#include "bgcrodr/support/Dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Passes.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "bgcrodr/kernels/Row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {

// A row of one real column. In plain scalars a multiply-add takes its operand straight from memory.
template <class T>
struct Single {
  static HWY_INLINE Single zero() { return {0}; }
  static HWY_INLINE Single load(const T* block, std::ptrdiff_t index) { return {block[index]}; }
  HWY_INLINE void store(T* block, std::ptrdiff_t index) const { block[index] = value; }
  HWY_INLINE void add(Single other) { value += other.value; }
  HWY_INLINE void add(T factor, Single other) {
    value = HWY_NATIVE_FMA ? std::fma(factor, other.value, value) : value + factor * other.value;
  }
  HWY_INLINE void subtract(T factor, Single other) { add(-factor, other); }

  T value;
};

template <class Scalar, int Lanes>
using RowOf =
    std::conditional_t<Lanes == 1 && !kIsComplex<Scalar>, Single<Scalar>, Row<Scalar, Lanes>>;

// The terms of a pass as a type: their count, and whether the first has weights. With a negative
// count the loop finds that out row by row.
template <int Count, bool Weighted>
struct Terms {
  static constexpr bool kIsKnown = Count >= 0;

  template <class Scalar>
  static bool describes(const std::array<Term<Scalar>, 3>& terms) {
    for (int i = 0; i < 3; ++i) {
      if ((terms[i].block != nullptr) != (i < Count) ||
          (terms[i].weights != nullptr) != (i == 0 && Weighted))
        return false;
    }
    return true;
  }

  template <int Index, class Scalar, class R>
  static HWY_INLINE void add(const Term<Scalar>& term, std::ptrdiff_t i, R& sum) {
    if (Count < 0 ? term.block == nullptr : Index >= Count) return;
    const bool isWeighted = Count < 0 ? term.weights != nullptr : Index == 0 && Weighted;
    sum.add(isWeighted ? term.factor * term.weights[i] : Scalar(term.factor),
            R::load(term.block, i));
  }
};

// Calls `body` with the terms as a type, if they have one of the `Forms`. Such loops take long to
// compile, so they exist only where they pay.
template <bool Pays, class... Forms, class Scalar, class Body>
void withTerms([[maybe_unused]] const Pass<Scalar>& pass, Body body) {
#ifdef __OPTIMIZE__
  if constexpr (Pays && HWY_MAX_BYTES > 16) {
    if (((Forms::describes(pass.terms) && (body(Forms()), true)) || ...)) return;
  }
#endif
  body(Terms<-1, false>());
}

// The operands by value, so that no store makes the compiler load them again.
template <class Scalar, int Lanes, class Form>
struct Operands {
  using R = RowOf<Scalar, Lanes>;

  Operands(const SparseRows<Scalar>& t, const Pass<Scalar>& pass)
      : starts(t.starts.data()),
        indices(t.indices.data()),
        values(t.values.data()),
        adjacent(t.adjacent.data()),
        first(pass.terms[0]),
        second(pass.terms[1]),
        third(pass.terms[2]) {}

  HWY_INLINE R terms(std::ptrdiff_t i) const {
    R sum = R::zero();
    Form::template add<0>(first, i, sum);
    Form::template add<1>(second, i, sum);
    Form::template add<2>(third, i, sum);
    return sum;
  }

  // Calls finish(stored row, -(T x) of it) from `row` to `end`, in the direction of `Step`.
  template <int Step, class Finish>
  HWY_INLINE void forRows(std::ptrdiff_t row, std::ptrdiff_t end, const Real<Scalar>* x,
                          Finish finish) const {
    for (; row != end; row += Step)
      finish(row,
             negatedRow<Step>(starts[row], static_cast<int>(starts[row + 1] - starts[row]), x));
  }

  // Even and odd entries overlap their multiply-adds.
  template <int Step>
  HWY_INLINE R negatedRow(std::ptrdiff_t first, int length, const Real<Scalar>* x) const {
    const Scalar* value = values + first;
    const int* index = indices + first;
    __builtin_prefetch(value + Step * kEntriesAhead);
    __builtin_prefetch(index + Step * kEntriesAhead);
    R even = R::zero();
    R odd = R::zero();
    const bool hasOdd = length >= 4;
    const auto takeTwo = [&](int e, R& second) HWY_ATTR {
      even.subtract(value[e], R::load(x, index[e]));
      second.subtract(value[e + 1], R::load(x, index[e + 1]));
    };
    for (; length >= 4; length -= 4, value += 4, index += 4) {
      takeTwo(0, odd);
      takeTwo(2, odd);
    }
    if (length >= 2) takeTwo(0, even);
    if ((length & 1) != 0) even.subtract(value[length - 1], R::load(x, index[length - 1]));
    if (hasOdd) even.add(odd);
    return even;
  }

  const std::int64_t* starts;
  const int* indices;
  const Scalar* values;
  const Scalar* adjacent;
  Term<Scalar> first;
  Term<Scalar> second;
  Term<Scalar> third;
};

template <int Lanes, bool IsTriangle, class Form, class Scalar>
HWY_NOINLINE HWY_FLATTEN void passLanes(const SparseRows<Scalar>& t, const Pass<Scalar>& pass,
                                        RowSpan rows) {
  using R = RowOf<Scalar, Lanes>;
  const Operands<Scalar, Lanes, Form> operands(t, pass);
  const auto finish = [&, y = pass.y, factor = Scalar(pass.factor), outer = pass.outer](
                          std::ptrdiff_t i, const R& product) HWY_ATTR {
    R sum = operands.terms(i);
    sum.subtract(factor, product);
    if (outer != nullptr) {
      // Not std::exchange, which is compiled for the baseline and passes vectors otherwise.
      const R inner = sum;
      sum = R::zero();
      sum.add(outer[i], inner);
    }
    sum.store(y, i);
  };
  const Real<Scalar>* x = pass.x;
  if (x == nullptr) {
    for (std::ptrdiff_t i = rows.first; i < rows.end; ++i) finish(i, R::zero());
  } else if constexpr (IsTriangle) {
    const std::ptrdiff_t side = t.side;
    const int edge = side < 0 ? 0 : t.rows() - 1;  // It has no adjacent entry.
    operands.template forRows<1>(rows.first, rows.end, x,
                                 [&](std::ptrdiff_t i, R product) HWY_ATTR {
                                   if (i != edge)
                                     product.subtract(operands.adjacent[i], R::load(x, i + side));
                                   finish(i, product);
                                 });
  } else {
    operands.template forRows<1>(
        rows.first, rows.end, x,
        [&, order = t.order.data()](std::ptrdiff_t stored, const R& product)
            HWY_ATTR { finish(order[stored], product); });
  }
}

template <int Lanes, int Step, class Form, class Scalar>
HWY_NOINLINE HWY_FLATTEN void solveLanes(const SparseRows<Scalar>& t, const Pass<Scalar>& pass,
                                         RowSpan rows) {
  using R = RowOf<Scalar, Lanes>;
  const Operands<Scalar, Lanes, Form> operands(t, pass);
  Real<Scalar>* y = pass.y;
  const std::ptrdiff_t end = Step > 0 ? rows.end : rows.first - 1;
  const std::ptrdiff_t start = Step > 0 ? rows.first : rows.end - 1;
  R previous =
      start != end && operands.adjacent[start] != Scalar(0) ? R::load(y, start - Step) : R::zero();
  operands.template forRows<Step>(start, end, y, [&](std::ptrdiff_t i, const R& product) HWY_ATTR {
    if constexpr (Lanes > 2) prefetchRow<Scalar, Lanes>(y, i + Step * kRowsAhead);
    R sum = operands.terms(i);
    sum.add(product);
    sum.subtract(operands.adjacent[i], previous);
    sum.store(y, i);
    previous = sum;
  });
}

template <class Scalar>
void passAny(const SparseRows<Scalar>& t, const Pass<Scalar>& pass, RowSpan rows, int lanes) {
  withLanes(lanes, [&](auto width) {
    constexpr int kWidth = decltype(width)::value;
    constexpr bool kPays = !kIsComplex<Scalar> && kWidth != 2;
    if (t.side != 0) {
      return withTerms<kPays, Terms<0, false>, Terms<2, true>>(
          pass, [&](auto form) { passLanes<kWidth, true, decltype(form)>(t, pass, rows); });
    }
    withTerms<kPays, Terms<0, false>, Terms<1, false>, Terms<1, true>, Terms<2, true>,
              Terms<3, true>>(
        pass, [&](auto form) { passLanes<kWidth, false, decltype(form)>(t, pass, rows); });
  });
}

template <class Scalar>
void solveAny(const SparseRows<Scalar>& t, const Pass<Scalar>& pass, RowSpan rows, int lanes) {
  withLanes(lanes, [&](auto width) {
    constexpr int kWidth = decltype(width)::value;
    if (t.side < 0) {
      return withTerms<true, Terms<1, true>, Terms<2, true>>(
          pass, [&](auto form) { solveLanes<kWidth, 1, decltype(form)>(t, pass, rows); });
    }
    withTerms<true, Terms<1, false>, Terms<2, false>>(
        pass, [&](auto form) { solveLanes<kWidth, -1, decltype(form)>(t, pass, rows); });
  });
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class Scalar>
void passRows(const SparseRows<Scalar>& t, const Pass<Scalar>& pass, RowSpan rows, int lanes) {
  BGCRODR_DISPATCH(passAny<Scalar>)(t, pass, rows, lanes);
}

template <class Scalar>
void solveRows(const SparseRows<Scalar>& t, const Pass<Scalar>& pass, RowSpan rows, int lanes) {
  BGCRODR_DISPATCH(solveAny<Scalar>)(t, pass, rows, lanes);
}

#define BGCRODR_INSTANTIATE(S)                                                \
  template void passRows(const SparseRows<S>&, const Pass<S>&, RowSpan, int); \
  template void solveRows(const SparseRows<S>&, const Pass<S>&, RowSpan, int);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail::kernels
#endif
