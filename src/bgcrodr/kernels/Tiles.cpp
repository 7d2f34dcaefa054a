#include "bgcrodr/kernels/Tiles.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Tiles.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Register tiles are sized to leave a few registers for the operands.
constexpr bool kManyRegisters = HWY_MAX_BYTES >= 64 || HWY_ARCH_ARM_A64;
constexpr int kMaxWidth = kManyRegisters ? 8 : 6;
// Columns of v that are streamed side by side.
constexpr int kGroup = 16;
constexpr int kDotGroup = 12;

template <class T>
constexpr int kLanes = static_cast<int>(hn::MaxLanes(hn::ScalableTag<T>()));
template <class T>
constexpr int kLine = 64 / static_cast<int>(sizeof(T));

template <class T>
HWY_INLINE void prefetch(const T* address) {
  __builtin_prefetch(address, 0, 3);
}

// Loads a vector and keeps it in a register. GCC would fold the load into every multiply-add that
// uses it, which leaves the loop bound by loads.
template <class D>
HWY_INLINE hn::Vec<D> loadOnce(D d, const hn::TFromD<D>* address) {
  auto value = hn::LoadU(d, address);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  asm("" : "+v"(value.raw));
#endif
  return value;
}

// How far ahead of a group of columns to prefetch. Long columns are followed downwards. Short ones
// end too soon for that: fetch the next group, or the first group of the panel below.
template <class T>
HWY_INLINE std::ptrdiff_t lookAhead(const View<const T>& v, int first, int group, int lines) {
  if (v.rows >= 128 * kLine<T>) return lines * kLine<T>;
  return first + group < v.cols ? group * v.stride : v.rows - first * v.stride;
}

// w (+)= v h, with a tile of w held in registers while the columns of v pass by.
template <int Width, class T>
HWY_INLINE void updateTiles(View<const T> v, const T* h, View<T> w, bool overwrite,
                            std::ptrdiff_t ahead) {
  constexpr int kVectors = Width <= (kManyRegisters ? 6 : 2) ? 4 : 2;
  const hn::ScalableTag<T> d;
  for (int row = 0; row < v.rows; row += kVectors * kLanes<T>) {
    hn::Vec<decltype(d)> sum[Width][kVectors];
#pragma GCC unroll 32
    for (int t = 0; t < Width * kVectors; ++t) {
      const T* at = w.column(t / kVectors) + row + t % kVectors * kLanes<T>;
      sum[t / kVectors][t % kVectors] = overwrite ? hn::Zero(d) : hn::LoadU(d, at);
    }
    const T* source = v.data + row;
    for (int c = 0; c < v.cols; ++c, source += v.stride) {
      hn::Vec<decltype(d)> x[kVectors];
#pragma GCC unroll 4
      for (int i = 0; i < kVectors; ++i) {
        x[i] = loadOnce(d, source + i * kLanes<T>);
        if (i * kLanes<T> % kLine<T> == 0) prefetch(source + ahead + i * kLanes<T>);
      }
#pragma GCC unroll 8
      for (int j = 0; j < Width; ++j) {
        const auto factor = hn::Set(d, h[c * Width + j]);
#pragma GCC unroll 4
        for (int i = 0; i < kVectors; ++i) sum[j][i] = hn::MulAdd(x[i], factor, sum[j][i]);
      }
    }
#pragma GCC unroll 32
    for (int t = 0; t < Width * kVectors; ++t) {
      T* at = w.column(t / kVectors) + row + t % kVectors * kLanes<T>;
      hn::StoreU(sum[t / kVectors][t % kVectors], d, at);
    }
  }
}

template <int Width, class T>
HWY_NOINLINE void updateGroup(View<const T> v, View<const T> h, View<T> w, bool overwrite,
                              std::ptrdiff_t ahead) {
  if constexpr (Width > 1) {
    if (w.cols < Width) return updateGroup<Width - 1>(v, h, w, overwrite, ahead);
  }
  T packed[kGroup * Width];
  for (int c = 0; c < v.cols; ++c) {
    for (int j = 0; j < Width; ++j) packed[c * Width + j] = h(c, j);
  }
  updateTiles<Width>(v, packed, w, overwrite, ahead);
}

// Splits a width into nearly equal parts that fit the registers.
HWY_INLINE int partWidth(int remaining, int limit) {
  const int parts = (remaining + limit - 1) / limit;
  return (remaining + parts - 1) / parts;
}

template <class T>
void updatePanel(View<const T> v, View<const T> h, View<T> w, bool overwrite) {
  const int limit = w.cols <= kMaxWidth ? kMaxWidth : 6;
  for (int c = 0; c < v.cols; c += kGroup) {
    const int group = std::min(kGroup, v.cols - c);
    for (int j = 0, width = 0; j < w.cols; j += width) {
      width = partWidth(w.cols - j, limit);
      updateGroup<kMaxWidth>(v.columnRange(c, group), h.block(c, j, group, width),
                             w.columnRange(j, width), overwrite && c == 0,
                             j == 0 ? lookAhead(v, c, kGroup, 8) : 0);
    }
  }
}

// Adds v' w, lane by lane, to `partial`. A column missing from v repeats its last one.
template <int Width, int Columns, class T>
HWY_INLINE void dotTile(View<const T> v, View<const T> w, T* partial, std::ptrdiff_t ahead) {
  constexpr int kSteps = std::max(1, kLine<T> / kLanes<T>);
  const hn::ScalableTag<T> d;
  hn::Vec<decltype(d)> sum[Columns][Width];
  const T* source[Columns];
#pragma GCC unroll 32
  for (int t = 0; t < Columns * Width; ++t) {
    sum[t / Width][t % Width] = hn::Load(d, partial + t * kLanes<T>);
  }
#pragma GCC unroll 8
  for (int c = 0; c < Columns; ++c) source[c] = v.column(std::min(c, v.cols - 1));
  for (int line = 0; line < v.rows; line += kSteps * kLanes<T>) {
#pragma GCC unroll 8
    for (int c = 0; c < Columns; ++c) prefetch(source[c] + line + ahead);
#pragma GCC unroll 2
    for (int step = 0; step < kSteps; ++step) {
      const int row = line + step * kLanes<T>;
      hn::Vec<decltype(d)> x[Columns];
#pragma GCC unroll 8
      for (int c = 0; c < Columns; ++c) x[c] = loadOnce(d, source[c] + row);
#pragma GCC unroll 8
      for (int j = 0; j < Width; ++j) {
        const auto y = loadOnce(d, w.column(j) + row);
#pragma GCC unroll 8
        for (int c = 0; c < Columns; ++c) sum[c][j] = hn::MulAdd(x[c], y, sum[c][j]);
      }
    }
  }
#pragma GCC unroll 32
  for (int t = 0; t < Columns * Width; ++t) {
    hn::Store(sum[t / Width][t % Width], d, partial + t * kLanes<T>);
  }
}

// g += v' w for one group of columns. Tiles take turns on short runs of rows, which keeps w in the
// first-level cache and many streams from memory in flight.
template <int Width, class T>
HWY_NOINLINE void dotGroup(View<const T> v, View<const T> w, View<T> g, std::ptrdiff_t ahead) {
  if constexpr (Width > 1) {
    if (w.cols < Width) return dotGroup<Width - 1>(v, w, g, ahead);
  }
  constexpr int kFit = (kManyRegisters ? 30 : 15) / (Width + 1);
  constexpr int kColumns = kFit >= 6 ? 6 : std::min(kFit, 4);
  constexpr int kRun = 16 * kLine<T>;
  HWY_ALIGN T partial[kDotGroup * Width * kLanes<T>] = {};
  for (int row = 0; row < v.rows; row += kRun) {
    const int count = std::min(kRun, v.rows - row);
    for (int c = 0; c < v.cols; c += kColumns) {
      dotTile<Width, kColumns>(v.block(row, c, count, v.cols - c), w.rowRange(row, count),
                               partial + c * Width * kLanes<T>, ahead);
    }
  }
  const hn::ScalableTag<T> d;
  for (int t = 0; t < v.cols * Width; ++t) {
    const auto lanes = hn::Load(d, partial + t * kLanes<T>);
    g(t / Width, t % Width) += hn::GetLane(hn::SumOfLanes(d, lanes));
  }
}

template <class T>
void dotPanel(View<const T> v, View<const T> w, View<T> g, bool fromMemory) {
  for (int c = 0; c < v.cols; c += kDotGroup) {
    const int group = std::min(kDotGroup, v.cols - c);
    for (int j = 0, width = 0; j < w.cols; j += width) {
      width = partWidth(w.cols - j, kMaxWidth);
      dotGroup<kMaxWidth>(v.columnRange(c, group), w.columnRange(j, width),
                          g.block(c, j, group, width),
                          fromMemory && j == 0 ? lookAhead(v, c, kDotGroup, 16) : 0);
    }
  }
}

// Returns the number of floating-point operations done.
template <class T>
double multiplyAddLoop(int repetitions, T* sink) {
  constexpr int kChains = 12;
  const hn::ScalableTag<T> d;
  const auto factor = hn::Set(d, *sink);
  hn::Vec<decltype(d)> sum[kChains];
#pragma GCC unroll 12
  for (int c = 0; c < kChains; ++c) sum[c] = hn::Set(d, static_cast<T>(c));
  for (int i = 0; i < repetitions; ++i) {
#pragma GCC unroll 12
    for (auto& chain : sum) chain = hn::MulAdd(chain, factor, factor);
  }
  auto total = hn::Zero(d);
#pragma GCC unroll 12
  for (const auto& chain : sum) total = hn::Add(total, chain);
  *sink = hn::GetLane(hn::SumOfLanes(d, total));
  return 2.0 * kChains * kLanes<T> * repetitions;
}

// Highway dispatches plain functions only, so each target hands out a table of its templates.
template <class T>
void fillTable(PanelFunctions<T>* table) {
  *table = {&updatePanel<T>, &dotPanel<T>, &multiplyAddLoop<T>, hwy::TargetName(HWY_TARGET)};
}
void floatTable(PanelFunctions<float>* table) { fillTable(table); }
void doubleTable(PanelFunctions<double>* table) { fillTable(table); }

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

HWY_EXPORT(floatTable);
HWY_EXPORT(doubleTable);

template <class T>
PanelFunctions<T> panelFunctions() {
  PanelFunctions<T> table{};
  if constexpr (std::is_same_v<T, float>) {
    HWY_DYNAMIC_DISPATCH(floatTable)(&table);
  } else {
    HWY_DYNAMIC_DISPATCH(doubleTable)(&table);
  }
  return table;
}

template PanelFunctions<float> panelFunctions();
template PanelFunctions<double> panelFunctions();

}  // namespace bgcrodr::detail::kernels
#endif
