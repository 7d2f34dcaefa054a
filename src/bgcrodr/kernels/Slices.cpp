#include "bgcrodr/kernels/Slices.hpp"

#include "bgcrodr/support/Dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Slices.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "bgcrodr/kernels/Lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {

// outer (terms + sum), where `load` takes the slice's rows from a vector.
template <class T, class Load>
HWY_INLINE void addTerms(const Pass<T>& pass, Lanes<T, kSliceRows>& sum, Load load) {
#pragma GCC unroll 3
  for (const Term<T>& term : pass.terms) {
    if (term.block == nullptr) continue;
    Lanes<T, kSliceRows> part = load(term.block);
    if (term.weights != nullptr) part.scale(load(term.weights));
    sum.add(part, term.factor);
  }
  if (pass.outer != nullptr) sum.scale(load(pass.outer));
}

// The product of the entries from `first` to `end`, which make up one slice.
template <class T, class V, class Index>
HWY_INLINE Lanes<T, kSliceRows> productOf(const V* values, const Index* indices,
                                          std::ptrdiff_t first, std::ptrdiff_t end, const T* x) {
  using Slice = Lanes<T, kSliceRows>;
  constexpr int kAhead = 1024;
  Slice sum;
  for (std::ptrdiff_t e = first; e < end; e += kSliceRows) {
    __builtin_prefetch(values + e + kAhead);
    __builtin_prefetch(indices + e + kAhead);
    sum.add(Slice::load(values + e), Slice::gather(x, indices + e));
  }
  return sum;
}

template <class T, class V>
HWY_FLATTEN void passOverSlices(const Slices<T>& t, const V* values, const Pass<T>& given,
                                int first, int end) {
  using Slice = Lanes<T, kSliceRows>;
  const Pass<T> pass = given;
  const bool hasRuns = t.hasRuns;
  const int* starts = t.starts.data();
  const int* bases = t.bases.data();
  const std::uint16_t* offsets = t.offsets.data();
  const int* rows = t.rows.data() + std::ptrdiff_t{kSliceRows} * first;
  for (int slice = first; slice < end; ++slice, rows += kSliceRows) {
    const std::ptrdiff_t from = std::ptrdiff_t{kSliceRows} * starts[slice];
    const std::ptrdiff_t to = std::ptrdiff_t{kSliceRows} * starts[slice + 1];
    Slice sum = bases[slice] == t.kWide
                    ? productOf(values, t.indices.data(), from, to, pass.x)
                    : productOf(values, offsets, from, to, pass.x + bases[slice]);
    sum.scale(pass.factor);
    if (hasRuns && rows[kSliceRows - 1] - rows[0] == kSliceRows - 1) {
      addTerms(pass, sum, [&](const T* vector) HWY_ATTR { return Slice::load(vector + rows[0]); });
      sum.store(pass.y + rows[0]);
      continue;
    }
    addTerms(pass, sum, [&](const T* vector) HWY_ATTR { return Slice::gather(vector, rows); });
#pragma GCC unroll 8
    for (int lane = 0; lane < kSliceRows; ++lane) pass.y[rows[lane]] = sum[lane];
  }
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class T, class V>
void passSlices(const Slices<T>& t, const V* values, const Pass<T>& pass, int first, int end) {
  BGCRODR_DISPATCH_AS(void(const Slices<T>&, const V*, const Pass<T>&, int, int), passOverSlices)
  (t, values, pass, first, end);
}

#define BGCRODR_INSTANTIATE(T, V) \
  template void passSlices(const Slices<T>&, const V*, const Pass<T>&, int, int);
BGCRODR_FOR_EACH_VALUE_TYPE(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail::kernels
#endif
