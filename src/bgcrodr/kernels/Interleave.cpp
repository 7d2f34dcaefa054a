#include "bgcrodr/kernels/Interleave.hpp"

#include <algorithm>
#include <type_traits>
#include <utility>

#include "bgcrodr/support/Dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Interleave.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Transposes a square of vectors. Each round splits even from odd lanes.
template <class D, int Size>
HWY_INLINE void transpose([[maybe_unused]] D d, [[maybe_unused]] hn::Vec<D> (&v)[Size]) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (Size > 1) {
#pragma GCC unroll 3
    for (int round = 1; round < Size; round *= 2) {
      hn::Vec<D> next[Size];
#pragma GCC unroll 4
      for (int i = 0; i < Size / 2; ++i) {
        next[i] = hn::ConcatEven(d, v[2 * i + 1], v[2 * i]);
        next[i + Size / 2] = hn::ConcatOdd(d, v[2 * i + 1], v[2 * i]);
      }
#pragma GCC unroll 8
      for (int i = 0; i < Size; ++i) v[i] = next[i];
    }
  }
#endif
}

// Columns are converted a few rows at a time. The next rows arrive while the operator works.
template <class T>
HWY_INLINE void prefetchAhead(const View<const T>& columns, std::ptrdiff_t row, int first,
                              int count) {
  for (int j = first; j < std::min(first + count, columns.cols); ++j) {
    __builtin_prefetch(columns.column(j) + row + 512 / sizeof(T));
  }
}

template <class D, class T>
HWY_INLINE hn::Vec<D> loadWidened(D d, const T* from) {
  if constexpr (std::is_same_v<T, hn::TFromD<D>>) {
    return hn::LoadU(d, from);
  } else {
    return hn::PromoteTo(d, hn::LoadU(hn::Rebind<T, D>(), from));
  }
}

template <class D, class T>
HWY_INLINE void storeNarrowed(hn::Vec<D> v, [[maybe_unused]] D d, T* to) {
  if constexpr (std::is_same_v<T, hn::TFromD<D>>) {
    hn::StoreU(v, d, to);
  } else {
#if HWY_TARGET == HWY_SCALAR
    *to = static_cast<T>(v.raw);  // DemoteTo would hide an overflow by saturating.
#else
    hn::StoreU(hn::DemoteTo(hn::Rebind<T, D>(), v), hn::Rebind<T, D>(), to);
#endif
  }
}

template <int Lanes, class T, class B>
void interleaveLanes(View<const T> columns, B* block, int pitch) {
  const hn::CappedTag<B, Lanes> d;
  constexpr int kSize = static_cast<int>(hn::MaxLanes(d));
  std::ptrdiff_t i = 0;
  for (; i + kSize <= columns.rows; i += kSize) {
    for (int first = 0; first < Lanes; first += kSize) {
      hn::Vec<decltype(d)> v[kSize];
#pragma GCC unroll 8
      for (int j = 0; j < kSize; ++j) {
        v[j] =
            first + j < columns.cols ? loadWidened(d, columns.column(first + j) + i) : hn::Zero(d);
      }
      if constexpr (Lanes > 1) prefetchAhead(columns, i, first, kSize);
      transpose(d, v);
#pragma GCC unroll 8
      for (int r = 0; r < kSize; ++r) hn::StoreU(v[r], d, block + (i + r) * pitch + first);
    }
  }
  for (; i < columns.rows; ++i) {
    for (int j = 0; j < Lanes; ++j)
      block[i * pitch + j] = j < columns.cols ? columns.column(j)[i] : 0;
  }
}

template <int Lanes, class T, class B>
void deinterleaveLanes(const B* block, int pitch, View<T> columns) {
  const hn::CappedTag<B, Lanes> d;
  constexpr int kSize = static_cast<int>(hn::MaxLanes(d));
  std::ptrdiff_t i = 0;
  for (; i + kSize <= columns.rows; i += kSize) {
    for (int first = 0; first < columns.cols; first += kSize) {
      hn::Vec<decltype(d)> v[kSize];
#pragma GCC unroll 8
      for (int r = 0; r < kSize; ++r) v[r] = hn::LoadU(d, block + (i + r) * pitch + first);
      if constexpr (Lanes > 1) prefetchAhead<T>(columns, i, first, kSize);
      transpose(d, v);
#pragma GCC unroll 8
      for (int j = 0; j < kSize; ++j) {
        if (first + j < columns.cols) storeNarrowed(v[j], d, columns.column(first + j) + i);
      }
    }
  }
  for (; i < columns.rows; ++i) {
    for (int j = 0; j < columns.cols; ++j)
      columns.column(j)[i] = static_cast<T>(block[i * pitch + j]);
  }
}

// One real column is interleaved as it is.
template <class From, class To>
void convert(const From* from, int count, To* to) {
  const hn::ScalableTag<std::common_type_t<From, To>> d;
  constexpr int kStep = static_cast<int>(hn::MaxLanes(d));
  int i = 0;
  for (; i + kStep <= count; i += kStep) storeNarrowed(loadWidened(d, from + i), d, to + i);
  for (; i < count; ++i) to[i] = static_cast<To>(from[i]);
}

template <class Types>
void interleaveAny(const View<const typename Types::first_type>& columns,
                   typename Types::second_type* block, int pitch) {
  if (pitch == 1) return convert(columns.data, columns.rows, block);
  withLanes(lanesFor(columns.cols),
            [&](auto width) { interleaveLanes<width()>(columns, block, pitch); });
}

template <class Types>
void deinterleaveAny(const typename Types::second_type* block, int pitch,
                     const View<typename Types::first_type>& columns) {
  if (pitch == 1) return convert(block, columns.rows, columns.data);
  withLanes(lanesFor(columns.cols),
            [&](auto width) { deinterleaveLanes<width()>(block, pitch, columns); });
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class T, class B>
void interleave(const View<const T>& columns, B* block, int pitch) {
  using Types = std::pair<T, B>;  // A macro's argument can have no comma.
  BGCRODR_DISPATCH(interleaveAny<Types>)(columns, block, pitch);
}

template <class T, class B>
void deinterleave(const B* block, int pitch, const View<T>& columns) {
  using Types = std::pair<T, B>;
  BGCRODR_DISPATCH(deinterleaveAny<Types>)(block, pitch, columns);
}

#define BGCRODR_INSTANTIATE(T, B)                          \
  template void interleave(const View<const T>&, B*, int); \
  template void deinterleave(const B*, int, const View<T>&);
BGCRODR_INSTANTIATE(float, float)
BGCRODR_INSTANTIATE(float, double)
BGCRODR_INSTANTIATE(double, double)

}  // namespace bgcrodr::detail::kernels
#endif
