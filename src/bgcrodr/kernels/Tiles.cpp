#include "bgcrodr/kernels/Tiles.hpp"

#include <algorithm>

#include "bgcrodr/kernels/Dispatch.hpp"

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
// Columns of w that share one pass over a group.
constexpr int kSlab = 16;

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
HWY_NOINLINE void updateOfWidth(View<const T> v, const T* h, View<T> w, bool overwrite,
                                std::ptrdiff_t ahead) {
  if constexpr (Width > 1) {
    if (w.cols < Width) return updateOfWidth<Width - 1>(v, h, w, overwrite, ahead);
  }
  updateTiles<Width>(v, h, w, overwrite, ahead);
}

// Calls body(first, width) for nearly equal parts of `total` that are no wider than `limit`.
template <class Body>
HWY_INLINE void forEachPart(int total, int limit, Body body) {
  for (int first = 0, parts = (total + limit - 1) / limit; parts > 0; --parts) {
    const int width = (total - first + parts - 1) / parts;
    body(first, width);
    first += width;
  }
}

// The parts of w take turns on short runs of rows, so that v keeps streaming from memory.
template <class T>
void updateSlab(View<const T> v, View<const T> h, View<T> w, bool overwrite, std::ptrdiff_t ahead) {
  const int limit = w.cols <= kMaxWidth || w.cols > 12 ? kMaxWidth : 6;
  T packed[kGroup * kSlab];
  forEachPart(w.cols, limit, [&](int first, int width) {
    for (int c = 0; c < v.cols; ++c) {
      for (int j = 0; j < width; ++j) packed[first * kGroup + c * width + j] = h(c, first + j);
    }
  });
  const int run = w.cols <= limit || ahead == 0 ? v.rows : 8 * kLine<T>;
  for (int row = 0; row < v.rows; row += run) {
    const int count = std::min(run, v.rows - row);
    forEachPart(w.cols, limit, [&](int first, int width) {
      updateOfWidth<kMaxWidth>(v.rowRange(row, count), packed + first * kGroup,
                               w.block(row, first, count, width), overwrite,
                               first == 0 ? ahead : 0);
    });
  }
}

template <class T>
void updatePanel(View<const T> v, View<const T> h, View<T> w, bool overwrite) {
  for (int c = 0; c < v.cols; c += kGroup) {
    const int group = std::min(kGroup, v.cols - c);
    forEachPart(w.cols, w.cols <= kSlab ? kSlab : 6, [&](int first, int width) {
      updateSlab(v.columnRange(c, group), h.block(c, first, group, width),
                 w.columnRange(first, width), overwrite && c == 0,
                 first == 0 ? lookAhead(v, c, kGroup, 8) : 0);
    });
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

template <int Width, class T>
HWY_NOINLINE void dotOfWidth(View<const T> v, View<const T> w, T* partial, std::ptrdiff_t ahead) {
  if constexpr (Width > 1) {
    if (w.cols < Width) return dotOfWidth<Width - 1>(v, w, partial, ahead);
  }
  constexpr int kFit = (kManyRegisters ? 27 : 15) / (Width + 1);
  constexpr int kColumns = kFit >= 6 ? 6 : std::min(kFit, 4);
  for (int c = 0; c < v.cols; c += kColumns) {
    dotTile<Width, kColumns>(v.columnRange(c, v.cols - c), w, partial + c * Width * kLanes<T>,
                             ahead);
  }
}

// The length of a run of rows, in cache lines.
HWY_INLINE int dotLines(int width) { return width <= 2 ? 24 : 12; }

// g += v' w for one group of columns. Tiles take turns on short runs of rows, which keeps w in the
// first-level cache and many streams from memory in flight.
template <class T>
void dotSlab(View<const T> v, View<const T> w, View<T> g, std::ptrdiff_t ahead) {
  const int run = dotLines(w.cols) * kLine<T>;
  constexpr int kPerColumn = kDotGroup * kLanes<T>;
  HWY_ALIGN T partial[kSlab * kPerColumn];
  std::fill_n(partial, w.cols * kPerColumn, T(0));
  for (int row = 0; row < v.rows; row += run) {
    const int count = std::min(run, v.rows - row);
    forEachPart(w.cols, kMaxWidth, [&](int first, int width) {
      dotOfWidth<kMaxWidth>(v.rowRange(row, count), w.block(row, first, count, width),
                            partial + first * kPerColumn, first == 0 ? ahead : 0);
    });
  }
  const hn::ScalableTag<T> d;
  forEachPart(w.cols, kMaxWidth, [&](int first, int width) {
    const T* lanes = partial + first * kPerColumn;
    for (int c = 0; c < v.cols; ++c) {
      for (int j = first; j < first + width; ++j, lanes += kLanes<T>) {
        g(c, j) += hn::GetLane(hn::SumOfLanes(d, hn::Load(d, lanes)));
      }
    }
  });
}

template <class T>
void dotPanel(View<const T> v, View<const T> w, View<T> g, bool fromMemory) {
  for (int c = 0; c < v.cols; c += kDotGroup) {
    const int group = std::min(kDotGroup, v.cols - c);
    forEachPart(w.cols, kSlab, [&](int first, int width) {
      dotSlab(v.columnRange(c, group), w.columnRange(first, width), g.block(c, first, group, width),
              fromMemory && first == 0 ? lookAhead(v, c, kDotGroup, dotLines(width)) : 0);
    });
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

// Each instruction set hands out a table of its templates.
template <class T>
void fillTable(PanelFunctions<T>* table) {
  *table = {&updatePanel<T>, &dotPanel<T>, &multiplyAddLoop<T>};
}
void floatTable(PanelFunctions<float>* table) { fillTable(table); }
void doubleTable(PanelFunctions<double>* table) { fillTable(table); }

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class T>
PanelFunctions<T> panelFunctions() {
  PanelFunctions<T> table{};
  if constexpr (std::is_same_v<T, float>) {
    BGCRODR_DISPATCH(floatTable)(&table);
  } else {
    BGCRODR_DISPATCH(doubleTable)(&table);
  }
  return table;
}

template PanelFunctions<float> panelFunctions();
template PanelFunctions<double> panelFunctions();

}  // namespace bgcrodr::detail::kernels
#endif
