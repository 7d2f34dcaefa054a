#include "bgcrodr/kernels/Slices.hpp"

#include "bgcrodr/support/Dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Slices.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "bgcrodr/kernels/Lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {

template <class T, class V>
void passOverSlices(const Slices<V>& t, const Pass<T>& given, int first, int end) {
  using Slice = Lanes<T, kSliceRows>;
  constexpr int kAhead = 512;
  const Pass<T> pass = given;
  const int* starts = t.starts.data();
  const int* indices = t.indices.data();
  const V* values = t.values.data();
  const int* rows = t.rows.data() + std::ptrdiff_t{kSliceRows} * first;
  for (int slice = first; slice < end; ++slice, rows += kSliceRows) {
    Slice sum;
    const std::ptrdiff_t last = std::ptrdiff_t{kSliceRows} * starts[slice + 1];
    for (std::ptrdiff_t e = std::ptrdiff_t{kSliceRows} * starts[slice]; e < last; e += kSliceRows) {
      __builtin_prefetch(values + e + kAhead);
      __builtin_prefetch(indices + e + kAhead);
      sum.add(Slice::load(values + e), Slice::gather(pass.x, indices + e));
    }
    sum.scale(pass.factor);
#pragma GCC unroll 3
    for (const Term<T>& term : pass.terms) {
      if (term.block == nullptr) continue;
      Slice part = Slice::gather(term.block, rows);
      if (term.weights != nullptr) part.scale(Slice::gather(term.weights, rows));
      sum.add(part, term.factor);
    }
    if (pass.outer != nullptr) sum.scale(Slice::gather(pass.outer, rows));
#pragma GCC unroll 8
    for (int lane = 0; lane < kSliceRows; ++lane) pass.y[rows[lane]] = sum[lane];
  }
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class T, class V>
void passSlices(const Slices<V>& t, const Pass<T>& pass, int first, int end) {
  BGCRODR_DISPATCH_AS(void(const Slices<V>&, const Pass<T>&, int, int), passOverSlices)
  (t, pass, first, end);
}

#define BGCRODR_INSTANTIATE(T, V) \
  template void passSlices(const Slices<V>&, const Pass<T>&, int, int);
BGCRODR_FOR_EACH_VALUE_TYPE(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail::kernels
#endif
