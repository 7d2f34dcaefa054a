// w += v h. Tiles of w stay in registers while a group of columns of v passes by.
#include <algorithm>

#include "bgcrodr/kernels/Tiles.hpp"
#include "bgcrodr/support/Dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Update.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "bgcrodr/kernels/Tiles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {

// The widest tile that leaves a few registers for the operands.
constexpr int kMaxWidth = kManyRegisters ? 8 : 6;
// Columns of v that stream side by side. More of them defeat the hardware's prefetcher.
constexpr int kGroup = 16;
// How many cache lines further down v and w are prefetched.
constexpr int kLinesAhead = 8;
constexpr int kBlockLinesAhead = 4;

template <class T>
struct Operands {
  View<const T> v;
  View<const T> ht;
  View<T> w;
  bool overwrite;
};

// Prefetches `Lines` cache lines of each column of v, at the distance `ahead`.
template <int Width, int Vectors, int Lines, class T>
HWY_INLINE void updateTile(const Operands<T>& a, int row, int first, std::ptrdiff_t ahead) {
  const hn::ScalableTag<T> d;
  hn::Vec<decltype(d)> sum[Width][Vectors];
  T* at = &a.w(row, first);
#pragma GCC unroll 8
  for (int j = 0; j < Width; ++j, at = opaque(at + a.w.stride)) {
#pragma GCC unroll 4
    for (int i = 0; i < Vectors; ++i) {
      const T* from = at + i * kLanes<T>;
      sum[j][i] = a.overwrite ? hn::Zero(d) : hn::LoadU(d, from);
      if (i * kLanes<T> % kLine<T> == 0) __builtin_prefetch(from + kBlockLinesAhead * kLine<T>);
    }
  }
  const T* source = a.v.data + row;
  const T* h = a.ht.data + first;
  if (a.v.cols <= 0) __builtin_unreachable();
  for (int c = 0; c < a.v.cols; ++c, source += a.v.stride, h += a.ht.stride) {
#pragma GCC unroll 4
    for (int i = 0; i < Lines; ++i) __builtin_prefetch(source + ahead + i * kLine<T>);
    hn::Vec<decltype(d)> x[Vectors];
#pragma GCC unroll 4
    for (int i = 0; i < Vectors; ++i) x[i] = inRegister(hn::LoadU(d, source + i * kLanes<T>));
#pragma GCC unroll 8
    for (int j = 0; j < Width; ++j) {
      const auto factor = hn::Set(d, h[j]);
#pragma GCC unroll 4
      for (int i = 0; i < Vectors; ++i) sum[j][i] = hn::MulAdd(x[i], factor, sum[j][i]);
    }
  }
  at = &a.w(row, first);
#pragma GCC unroll 8
  for (int j = 0; j < Width; ++j, at = opaque(at + a.w.stride)) {
#pragma GCC unroll 4
    for (int i = 0; i < Vectors; ++i) hn::StoreU(sum[j][i], d, at + i * kLanes<T>);
  }
}

// If w is `Split` into parts of Width and Width - 1 columns, they take turns on each tile of v and
// share its prefetches. So v streams from memory at an even pace, behind the arithmetic. Near the
// panel's end the prefetches jump by `toNext`, to the top of the next group.
template <int Width, bool Split, class T>
HWY_NOINLINE void updateGroup(const Operands<T> a, int parts, std::ptrdiff_t toNext) {
  constexpr int kVectors = !Split && Width <= (kManyRegisters ? 6 : 2) ? 4 : 2;
  constexpr int kRows = kVectors * kLanes<T>;
  constexpr int kLines = std::max(1, kRows / kLine<T>);
  constexpr int kAhead = kLinesAhead * kLine<T>;
  const int wideParts = a.w.cols - parts * (Width - 1);
  for (int row = 0; row < a.v.rows; row += kRows) {
    const std::ptrdiff_t ahead = kAhead + (row + kAhead < a.v.rows ? 0 : toNext);
    if constexpr (Split) {
      const auto share = [&](int part) { return ahead + part % kLines * kLine<T>; };
      for (int part = 0; part < wideParts; ++part) {
        updateTile<Width, kVectors, 1>(a, row, part * Width, share(part));
      }
      for (int part = wideParts; part < parts; ++part) {
        updateTile<Width - 1, kVectors, 1>(a, row, wideParts + part * (Width - 1), share(part));
      }
    } else {
      updateTile<Width, kVectors, kLines>(a, row, 0, ahead);
    }
  }
}

template <int Width, bool Split, class T>
void updateOfWidth(const Operands<T>& a, int parts) {
  if constexpr (Width > (Split ? kMaxWidth / 2 + 1 : 1)) {
    if (a.w.cols <= parts * (Width - 1)) return updateOfWidth<Width - 1, Split>(a, parts);
  }
  forEachPart(a.v.cols, kGroup, [&](int first, int count) {
    // After the last group comes the first one of the panel below.
    const std::ptrdiff_t toNext =
        first + count < a.v.cols ? count * a.v.stride - a.v.rows : -first * a.v.stride;
    updateGroup<Width, Split, T>({a.v.columnRange(first, count), a.ht.columnRange(first, count),
                                  a.w, a.overwrite && first == 0},
                                 parts, toNext);
  });
}

template <class T>
void update(View<const T> v, View<const T> ht, View<T> w, bool overwrite) {
  const Operands<T> a{v, ht, w, overwrite};
  const int parts = (w.cols + kMaxWidth - 1) / kMaxWidth;
  if (parts == 1) updateOfWidth<kMaxWidth, false>(a, parts);
  if (parts > 1) updateOfWidth<kMaxWidth, true>(a, parts);
}

template <class T>
double multiplyAdd(int repetitions, T* sink) {
  constexpr int kChains = 12;
  const hn::ScalableTag<T> d;
  const auto factor = hn::Set(d, *sink);
  hn::Vec<decltype(d)> sum[kChains];
#pragma GCC unroll 16
  for (int c = 0; c < kChains; ++c) sum[c] = hn::Set(d, static_cast<T>(c));
  for (int i = 0; i < repetitions; ++i) {
#pragma GCC unroll 16
    for (auto& chain : sum) chain = hn::MulAdd(chain, factor, factor);
  }
  auto total = hn::Zero(d);
#pragma GCC unroll 16
  for (const auto& chain : sum) total = hn::Add(total, chain);
  *sink = hn::GetLane(hn::SumOfLanes(d, total));
  return 2.0 * kChains * kLanes<T> * repetitions;
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class T>
void updatePanel(View<const T> v, View<const T> ht, View<T> w, bool overwrite) {
  BGCRODR_DISPATCH(update<T>)(v, ht, w, overwrite);
}

template <class T>
double multiplyAddLoop(int repetitions, T* sink) {
  return BGCRODR_DISPATCH(multiplyAdd<T>)(repetitions, sink);
}

template void updatePanel(View<const float>, View<const float>, View<float>, bool);
template void updatePanel(View<const double>, View<const double>, View<double>, bool);
template double multiplyAddLoop(int, float*);
template double multiplyAddLoop(int, double*);

}  // namespace bgcrodr::detail::kernels
#endif
