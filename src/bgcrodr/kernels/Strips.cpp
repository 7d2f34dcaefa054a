#include "bgcrodr/kernels/Strips.hpp"

#include <algorithm>

#include "bgcrodr/support/Dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Strips.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
const T* packetOf(const Strips<T>& t, int diagonal) {
  return t.values.data() + std::ptrdiff_t{kStripRows} * t.diagonals[diagonal].packet;
}

// A strip of a vector, in registers.
template <class T>
class Strip {
  using Tag = hn::CappedTag<T, kStripRows>;
  using Vector = hn::Vec<Tag>;
  static constexpr int kStep = static_cast<int>(hn::MaxLanes(Tag()));

 public:
  HWY_INLINE Strip() {
    update([](Vector /*sum*/, int /*row*/) HWY_ATTR { return hn::Zero(Tag()); });
  }

  // += (T x), from a diagonal of the strip on. `Step` is the direction in which the strips go by.
  template <int Step>
  HWY_INLINE void addProduct(const Strips<T>& t, int strip, int skipped, const T* x) {
    constexpr int kAhead = Step * 2048 / static_cast<int>(sizeof(T));
    x += strip * kStripRows;
    for (int d = t.starts[strip] + skipped, end = t.starts[strip + 1]; d < end; ++d) {
      const T* values = packetOf(t, d);
      const T* from = x + t.diagonals[d].offset;
      __builtin_prefetch(values + kAhead);
      if constexpr (sizeof(T) * kStripRows > 64) __builtin_prefetch(values + kAhead + 8);
      update([&](Vector sum, int row)
                 HWY_ATTR { return hn::MulAdd(at(values + row), at(from + row), sum); });
    }
  }

  // = factor this + terms
  HWY_INLINE void addTerms(T factor, const std::array<Term<T>, 3>& terms, int first) {
    update([&](Vector sum, int /*row*/) HWY_ATTR { return hn::Mul(hn::Set(Tag(), factor), sum); });
    for (const Term<T>& term : terms) {
      if (term.block == nullptr) continue;
      update([&](Vector sum, int row) HWY_ATTR {
        Vector weight = hn::Set(Tag(), term.factor);
        if (term.weights != nullptr) weight = hn::Mul(weight, at(term.weights + first + row));
        return hn::MulAdd(weight, at(term.block + first + row), sum);
      });
    }
  }

  HWY_INLINE void scale(const T* factors) {
    update([&](Vector sum, int row) HWY_ATTR { return hn::Mul(at(factors + row), sum); });
  }

  HWY_INLINE void store(T* to) const {
#pragma GCC unroll 16
    for (int row = 0; row < kStripRows; row += kStep)
      hn::StoreU(parts_[row / kStep], Tag(), to + row);
  }

 private:
  static HWY_INLINE Vector at(const T* from) { return hn::LoadU(Tag(), from); }

  template <class Change>
  HWY_INLINE void update(Change change) {
#pragma GCC unroll 16
    for (int row = 0; row < kStripRows; row += kStep)
      parts_[row / kStep] = change(parts_[row / kStep], row);
  }

  Vector parts_[kStripRows / kStep] = {};
};

// The plain form of both loops. It reads no entry of x for a zero.
template <class T>
HWY_NOINLINE void takeRowByRow(const Strips<T>& t, const Pass<T>& pass, int strip, int step,
                               int origin) {
  const int first = strip * kStripRows;
  const int count = std::min(kStripRows, t.rows - first);
  for (int done = 0; done < count; ++done) {
    const int i = first + (step > 0 ? done : count - 1 - done);
    T sum = 0;
    for (int d = t.starts[strip]; d < t.starts[strip + 1] && pass.x != nullptr; ++d) {
      const T value = packetOf(t, d)[i - first];
      if (value != 0) sum += value * pass.x[i + t.diagonals[d].offset];
    }
    sum *= pass.factor;
    for (const Term<T>& term : pass.terms) {
      if (term.block == nullptr) continue;
      sum += term.factor * (term.weights != nullptr ? term.weights[i] : 1) * term.block[i];
    }
    pass.y[i - origin] = pass.outer != nullptr ? pass.outer[i] * sum : sum;
  }
}

template <class T>
void passStrips(const Strips<T>& t, const Pass<T>& given, RowSpan rows, int origin) {
  const Pass<T> pass = given;
  for (int first = rows.first; first < rows.end; first += kStripRows) {
    const int strip = first / kStripRows;
    if (t.isIrregular[strip] != 0) {
      takeRowByRow(t, given, strip, 1, origin);
      continue;
    }
    Strip<T> sum;
    if (pass.x != nullptr) sum.template addProduct<1>(t, strip, 0, pass.x);
    sum.addTerms(pass.factor, pass.terms, first);
    if (pass.outer != nullptr) sum.scale(pass.outer + first);
    sum.store(pass.y + (first - origin));
  }
}

// y_i = r_i - a_i y_(i - Step). The second of two rows is put in terms of the one before both, so
// that they wait for it together.
template <int Step, class T>
HWY_INLINE void recur(const T* r, const T* a, T* y) {
  T last = y[Step > 0 ? -1 : kStripRows];
#pragma GCC unroll 8
  for (int done = 0; done < kStripRows; done += 2) {
    const int i = Step > 0 ? done : kStripRows - 1 - done;
    const int j = i + Step;
    const T near = r[i] - a[i] * last;
    last = (r[j] - a[j] * r[i]) + (a[j] * a[i]) * last;
    y[i] = near;
    y[j] = last;
  }
}

template <int Step, class T>
void solveStrips(const Strips<T>& t, const Pass<T>& given, RowSpan rows) {
  const Pass<T> pass{given.y, given.terms, given.y};
  const int count = (rows.end - rows.first + kStripRows - 1) / kStripRows;
  for (int done = 0; done < count; ++done) {
    const int strip = rows.first / kStripRows + (Step > 0 ? done : count - 1 - done);
    if (t.isIrregular[strip] != 0) {
      takeRowByRow(t, Pass<T>{given.y, given.terms, given.y}, strip, Step, 0);
      continue;
    }
    Strip<T> sum;
    sum.template addProduct<Step>(t, strip, 1, pass.y);
    sum.addTerms(-1, pass.terms, strip * kStripRows);
    T rest[kStripRows];
    sum.store(rest);
    const T* adjacent = packetOf(t, t.starts[strip]);
    __builtin_prefetch(adjacent + Step * 2048 / static_cast<int>(sizeof(T)));
    recur<Step>(rest, adjacent, pass.y + strip * kStripRows);
  }
}

template <class T>
void solveAnyStrips(const Strips<T>& t, const Pass<T>& pass, RowSpan rows) {
  t.side < 0 ? solveStrips<1>(t, pass, rows) : solveStrips<-1>(t, pass, rows);
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class T>
void passRows(const Strips<T>& t, const Pass<T>& pass, RowSpan rows, int origin) {
  BGCRODR_DISPATCH(passStrips<T>)(t, pass, rows, origin);
}

template <class T>
void solveRows(const Strips<T>& t, const Pass<T>& pass, RowSpan rows) {
  BGCRODR_DISPATCH(solveAnyStrips<T>)(t, pass, rows);
}

#define BGCRODR_INSTANTIATE(T)                                            \
  template void passRows(const Strips<T>&, const Pass<T>&, RowSpan, int); \
  template void solveRows(const Strips<T>&, const Pass<T>&, RowSpan);
BGCRODR_INSTANTIATE(float)
BGCRODR_INSTANTIATE(double)

}  // namespace bgcrodr::detail::kernels
#endif
