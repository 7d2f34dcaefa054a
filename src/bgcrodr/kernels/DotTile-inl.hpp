// The register tile of g += v' w. Highway includes this once per instruction set, hence the guard.
#if defined(BGCRODR_DOT_TILE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BGCRODR_DOT_TILE_INL
#undef BGCRODR_DOT_TILE_INL
#else
#define BGCRODR_DOT_TILE_INL
#endif

#include <algorithm>
#include <cstring>

#include "bgcrodr/View.hpp"
#include "bgcrodr/kernels/Tiles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {

// Columns of v that are worked on together. Every tile's number of columns divides it.
constexpr int kDotGroup = 12;

// Every `period` rows, a tile prefetches one more cache line of its columns, from `distance` on.
// Beyond the run, that jumps by `toNext` to the top of the next group. It does so for one column of
// `w` too, and successive tiles take successive columns.
template <class T>
struct Prefetch {
  std::ptrdiff_t distance;
  std::ptrdiff_t toNext;
  int period;
  View<const T> w;
  int first;  // The group's column of v.
};

// For a part of w in `Vectors` vectors, each of which holds kRows rows of `Shared` columns. If
// `Half`, the last one holds twice the rows of half the columns, and acts at every other step.
template <class T, int Shared, int Vectors, bool Half>
struct Tile {
  static constexpr int kWhole = Half ? Vectors - 1 : Vectors;
  static constexpr int kRows = kLanes<T> / Shared;
  static constexpr int kStep = Vectors * kLanes<T>;
  static constexpr int kFit = (kManyRegisters ? 31 : 15) / Vectors - 1;
  static constexpr int kColumns = kFit >= 12 ? 12 : kFit >= 6 ? 6 : std::clamp(kFit, 3, 4);
  using D = hn::ScalableTag<T>;
  using Sources = const T* const[kColumns];
  using Sum = hn::Vec<D>[kColumns][Vectors];

  // The column of w in the slot of kRows lanes with this number.
  static constexpr int columnIn(int slot) {
    return slot < kWhole * Shared ? slot : kWhole * Shared + slot % Shared / 2;
  }

  // Here and below, missing columns repeat the last one, and their sums are not used.
  static void pack(View<const T> w, T* packed) {
    for (int row = 0; row < w.rows; row += kRows) {
#pragma GCC unroll 32
      for (int slot = 0; slot < Vectors * Shared; ++slot, packed += kRows) {
        const int top = slot < kWhole * Shared ? row : (row & ~kRows) + slot % 2 * kRows;
        std::memcpy(packed, &w(top, std::min(columnIn(slot), w.cols - 1)), kRows * sizeof(T));
      }
    }
  }

  // The rows of one column, once for each column that shares a vector.
  static HWY_INLINE auto spread(const T* rows) {
    if constexpr (Shared > 1) return inRegister(hn::LoadDup128(D(), rows));
    return inRegister(hn::LoadU(D(), rows));
  }

  // The operands of which there are fewer wait in registers.
  static HWY_INLINE void addStep(Sources& source, std::ptrdiff_t row, const T* packed, Sum& sum) {
    const D d;
    if constexpr (kWhole <= kColumns) {
      hn::Vec<D> y[kWhole];
#pragma GCC unroll 4
      for (int j = 0; j < kWhole; ++j) y[j] = inRegister(hn::Load(d, packed + j * kLanes<T>));
#pragma GCC unroll 12
      for (int c = 0; c < kColumns; ++c) {
        const hn::Vec<D> x = spread(source[c] + row);
#pragma GCC unroll 4
        for (int j = 0; j < kWhole; ++j) sum[c][j] = hn::MulAdd(x, y[j], sum[c][j]);
      }
    } else {
      hn::Vec<D> x[kColumns];
#pragma GCC unroll 4
      for (int c = 0; c < kColumns; ++c) x[c] = spread(source[c] + row);
#pragma GCC unroll 8
      for (int j = 0; j < kWhole; ++j) {
        const hn::Vec<D> y = inRegister(hn::Load(d, packed + j * kLanes<T>));
#pragma GCC unroll 4
        for (int c = 0; c < kColumns; ++c) sum[c][j] = hn::MulAdd(x[c], y, sum[c][j]);
      }
    }
  }

  static HWY_INLINE void addHalfStep(Sources& source, std::ptrdiff_t row, const T* packed,
                                     Sum& sum) {
    const D d;
    const hn::Vec<D> last = inRegister(hn::Load(d, packed + kWhole * kLanes<T>));
#pragma GCC unroll 12
    for (int c = 0; c < kColumns; ++c) {
      const auto rows = hn::LoadU(hn::Half<D>(), source[c] + row);
      // Unqualified, because the scalar target has none.
      sum[c][kWhole] = hn::MulAdd(Combine(d, rows, rows), last, sum[c][kWhole]);
    }
  }

  static HWY_INLINE void addTile(View<const T> v, const T* packed, T* sums, Prefetch<T> ahead) {
    const D d;
    const T* block = ahead.w.column(std::min(ahead.first / kColumns, ahead.w.cols - 1));
    const T* source[kColumns];
    const T* at = v.data;
#pragma GCC unroll 12
    for (int c = 0; c < kColumns; ++c, at += c < v.cols ? v.stride : 0) source[c] = at = opaque(at);
    Sum sum;
#pragma GCC unroll 24
    for (int t = 0; t < kColumns * Vectors; ++t) {
      sum[t / Vectors][t % Vectors] = hn::Load(d, sums + t * kLanes<T>);
    }
    if (v.rows <= 0) __builtin_unreachable();
    for (std::ptrdiff_t row = 0, due = 0; row < v.rows; row += kRows, packed += kStep) {
      if (row >= due) {
        const bool beyond = kColumns < kDotGroup || ahead.distance >= v.rows;
#pragma GCC unroll 12
        for (const T* column : source) {
          __builtin_prefetch(column + ahead.distance + (beyond ? ahead.toNext : 0));
        }
        __builtin_prefetch(block + ahead.distance, 0, 2);
        ahead.distance += kLine<T>;
        due += ahead.period;
      }
      addStep(source, row, packed, sum);
      if constexpr (Half) {
        if ((row & kRows) == 0) addHalfStep(source, row, packed, sum);
      }
    }
#pragma GCC unroll 24
    for (int t = 0; t < kColumns * Vectors; ++t) {
      hn::Store(sum[t / Vectors][t % Vectors], d, sums + t * kLanes<T>);
    }
  }

  static void addGroup(const View<const T>& v, const T* packed, T* sums, Prefetch<T> ahead) {
    for (int c = 0; c < v.cols; c += kColumns, ahead.first += kColumns) {
      addTile(v.columnRange(c, v.cols - c), packed, sums + c * kStep, ahead);
    }
  }

  static void addLanes(const T* sums, View<T> g) {
    const hn::CappedTag<T, kRows> d;
    for (int c = 0; c < g.rows; ++c, sums += kStep) {
      for (int slot = 0; slot < Vectors * Shared && columnIn(slot) < g.cols; ++slot) {
        g(c, columnIn(slot)) += hn::GetLane(hn::SumOfLanes(d, hn::Load(d, sums + slot * kRows)));
      }
    }
  }
};

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
