#include "bgcrodr/kernels/Sparse.hpp"

#include <algorithm>
#include <cstring>
#include <type_traits>

#include "bgcrodr/support/Dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Sparse.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "bgcrodr/kernels/Row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {

// Successive rows with the same columns. Their values follow each other.
template <class Scalar>
struct Pattern {
  const int* indices;
  const Scalar* values;
  std::int64_t count;  // Per row.
};

// Even and odd entries have sums of their own, so that the multiply-adds overlap.
template <int Lanes, int Rows, class Scalar>
HWY_INLINE void multiplyPattern(const Pattern<Scalar>& a, const Real<Scalar>* x, int mask,
                                Real<Scalar>* y) {
  using R = Row<Scalar, Lanes>;
  constexpr bool kHasRoom = R::kRegisters * Rows <= 4;
  R even[Rows];
  R odd[Rows];
  const auto add = [&](std::int64_t e, R* sums) HWY_ATTR {
    const R entry = R::load(x, a.indices[e] & mask);
#pragma GCC unroll 2
    for (int r = 0; r < Rows; ++r) sums[r].add(a.values[r * a.count + e], entry);
  };
#pragma GCC unroll 2
  for (int r = 0; r < Rows; ++r) even[r] = odd[r] = R::zero();
  std::int64_t e = 0;
  for (; e + 1 < a.count; e += 2) {
    add(e, even);
    add(e + 1, kHasRoom ? odd : even);
  }
  if (e < a.count) add(e, even);
#pragma GCC unroll 2
  for (int r = 0; r < Rows; ++r) {
    if constexpr (kHasRoom) even[r].add(odd[r]);
    even[r].store(y, r);
  }
}

// One column is bound by the number of loads, so two values share one, and so do their indices.
// The gather instructions are slower than this.
template <int Rows>
HWY_INLINE void multiplyColumn(const Pattern<double>& a, const double* x, int mask, double* y) {
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR
  const hn::Full128<double> d;
  const hn::Full64<double> half;
  const std::uint64_t masks = static_cast<std::uint32_t>(mask) * 0x1'0000'0001ULL;
  hn::Vec128<double> sums[Rows];
#pragma GCC unroll 2
  for (auto& sum : sums) sum = hn::Zero(d);
  const std::int64_t last = a.count - 1;
  for (std::int64_t e = 0; e < last; e += 2) {
    std::uint64_t pair = 0;
    std::memcpy(&pair, a.indices + e, sizeof(pair));
    pair &= masks;
    const auto entries = hn::Combine(d, hn::LoadU(half, x + (pair >> 32U)),
                                     hn::LoadU(half, x + static_cast<std::uint32_t>(pair)));
#pragma GCC unroll 2
    for (int r = 0; r < Rows; ++r) {
      sums[r] = hn::MulAdd(hn::LoadU(d, a.values + r * a.count + e), entries, sums[r]);
    }
  }
#pragma GCC unroll 2
  for (int r = 0; r < Rows; ++r) {
    double total = hn::GetLane(sums[r]) + hn::GetLane(hn::UpperHalf(half, sums[r]));
    if (a.count % 2 != 0) total += a.values[r * a.count + last] * x[a.indices[last] & mask];
    y[r] = total;
  }
#else
  multiplyPattern<1, Rows>(a, x, mask, y);
#endif
}

template <int Lanes, int Rows, class Scalar>
HWY_INLINE void prefetchAndMultiply(const Pattern<Scalar>& a, const Real<Scalar>* x, int mask,
                                    Real<Scalar>* y) {
#pragma GCC unroll 4
  for (int i = 0; i < 2 * Rows; ++i)
    __builtin_prefetch(a.values + kEntriesAhead + i * 64 / sizeof(Scalar));
  __builtin_prefetch(a.indices + kEntriesAhead);
  if constexpr (Lanes == 1 && std::is_same_v<Scalar, double>) {
    multiplyColumn<Rows>(a, x, mask, y);
  } else {
    if (mask == -1 && a.count > 0) {  // A ring is in cache already.
      prefetchRow<Scalar, Lanes>(x, std::ptrdiff_t{a.indices[a.count - 1]} + kRowsAhead);
    }
    multiplyPattern<Lanes, Rows>(a, x, mask, y);
  }
}

template <int Lanes, class Scalar>
void multiplyLanes(const SparseRows<Scalar>& a, RowSpan rows, const Real<Scalar>* x, int mask,
                   Real<Scalar>* y) {
  constexpr int kPitch = Row<Scalar, Lanes>::kPitch;
  const std::int64_t* starts = a.starts.data();
  const int* indices = a.indices.data();
  const Scalar* values = a.values.data();
  const char* repeats = a.repeats.data();
  for (int i = rows.first; i < rows.end; ++i, y += kPitch) {
    const Pattern<Scalar> pattern{indices + starts[i], values + starts[i],
                                  starts[i + 1] - starts[i]};
    if (i + 1 < rows.end && repeats[i + 1] != 0) {
      prefetchAndMultiply<Lanes, 2>(pattern, x, mask, y);
      ++i;
      y += kPitch;
    } else {
      prefetchAndMultiply<Lanes, 1>(pattern, x, mask, y);
    }
  }
}

template <class Scalar>
void multiplyAny(const SparseRows<Scalar>& a, RowSpan rows, const Real<Scalar>* x, int mask,
                 Real<Scalar>* y, int lanes) {
  withLanes(lanes, [&](auto width) { multiplyLanes<width()>(a, rows, x, mask, y); });
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class Scalar>
void multiplyRows(const SparseRows<Scalar>& a, RowSpan rows, const Real<Scalar>* x, int mask,
                  Real<Scalar>* y, int lanes) {
  BGCRODR_DISPATCH(multiplyAny<Scalar>)(a, rows, x, mask, y, lanes);
}

#define BGCRODR_INSTANTIATE(S) \
  template void multiplyRows(const SparseRows<S>&, RowSpan, const Real<S>*, int, Real<S>*, int);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail::kernels
#endif
