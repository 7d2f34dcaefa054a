#include "bgcrodr/kernels/Sparse.hpp"

#include <algorithm>
#include <cstring>
#include <type_traits>

#include "bgcrodr/kernels/Dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Sparse.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// One row of a block, in as many registers as it takes.
template <int Lanes>
struct Row {
  using Tag = hn::CappedTag<double, Lanes>;
  static constexpr int kStep = static_cast<int>(hn::MaxLanes(Tag()));
  static constexpr int kRegisters = Lanes / kStep;

  static HWY_INLINE Row zero() {
    Row row;
#pragma GCC unroll 8
    for (auto& part : row.parts) part = hn::Zero(Tag());
    return row;
  }
  static HWY_INLINE Row load(const double* block, std::ptrdiff_t index) {
    Row row;
#pragma GCC unroll 8
    for (int r = 0; r < kRegisters; ++r) {
      row.parts[r] = hn::LoadU(Tag(), block + index * Lanes + r * kStep);
    }
    return row;
  }
  HWY_INLINE void store(double* block, std::ptrdiff_t index) const {
#pragma GCC unroll 8
    for (int r = 0; r < kRegisters; ++r) {
      hn::StoreU(parts[r], Tag(), block + index * Lanes + r * kStep);
    }
  }
  HWY_INLINE void add(double factor, const Row& other) {
#pragma GCC unroll 8
    for (int r = 0; r < kRegisters; ++r) {
      parts[r] = hn::MulAdd(hn::Set(Tag(), factor), other.parts[r], parts[r]);
    }
  }
  HWY_INLINE void subtract(double factor, const Row& other) {
#pragma GCC unroll 8
    for (int r = 0; r < kRegisters; ++r) {
      parts[r] = hn::NegMulAdd(hn::Set(Tag(), factor), other.parts[r], parts[r]);
    }
  }

  hn::Vec<Tag> parts[kRegisters];
};

// The hardware's prefetcher alone leaves these loops waiting for memory.
constexpr int kEntriesAhead = 256;
constexpr int kRowsAhead = 64;

// Successive rows with the same columns. Their values follow each other.
struct Pattern {
  const int* indices;
  const double* values;
  std::int64_t count;  // Per row.
};

template <int Lanes, int Rows>
HWY_INLINE void multiplyPattern(const Pattern& a, const double* x, int mask, double* y) {
  Row<Lanes> even[Rows];
  Row<Lanes> odd[Rows];
  const auto add = [&](std::int64_t e, Row<Lanes>* sums) HWY_ATTR {
    const auto entry = Row<Lanes>::load(x, a.indices[e] & mask);
#pragma GCC unroll 2
    for (int r = 0; r < Rows; ++r) sums[r].add(a.values[r * a.count + e], entry);
  };
#pragma GCC unroll 2
  for (int r = 0; r < Rows; ++r) even[r] = odd[r] = Row<Lanes>::zero();
  std::int64_t e = 0;
  for (; e + 1 < a.count; e += 2) {
    add(e, even);
    add(e + 1, odd);
  }
  if (e < a.count) add(e, even);
#pragma GCC unroll 2
  for (int r = 0; r < Rows; ++r) {
    even[r].add(1.0, odd[r]);
    even[r].store(y, r);
  }
}

// One column is bound by the number of loads, so two values share one, and so do their indices.
// The gather instructions are slower than this.
template <int Rows>
HWY_INLINE void multiplyColumn(const Pattern& a, const double* x, int mask, double* y) {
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

template <int Lanes, int Rows>
HWY_INLINE void prefetchAndMultiply(const Pattern& a, const double* x, int mask, double* y) {
#pragma GCC unroll 4
  for (int i = 0; i < 2 * Rows; ++i) __builtin_prefetch(a.values + kEntriesAhead + 8 * i);
  __builtin_prefetch(a.indices + kEntriesAhead);
  if constexpr (Lanes == 1) {
    multiplyColumn<Rows>(a, x, mask, y);
  } else {
    if (mask == -1 && a.count > 0) {  // A ring is in cache already.
      __builtin_prefetch(x + (std::ptrdiff_t{a.indices[a.count - 1]} + kRowsAhead) * Lanes);
    }
    multiplyPattern<Lanes, Rows>(a, x, mask, y);
  }
}

template <int Lanes>
void multiplyLanes(const SparseRows& a, RowSpan rows, const double* x, int mask, double* y) {
  const std::int64_t* starts = a.starts.data();
  const int* indices = a.indices.data();
  const double* values = a.values.data();
  const char* repeats = a.repeats.data();
  for (int i = rows.first; i < rows.end; ++i, y += Lanes) {
    const Pattern pattern{indices + starts[i], values + starts[i], starts[i + 1] - starts[i]};
    if (i + 1 < rows.end && repeats[i + 1] != 0) {
      prefetchAndMultiply<Lanes, 2>(pattern, x, mask, y);
      ++i;
      y += Lanes;
    } else {
      prefetchAndMultiply<Lanes, 1>(pattern, x, mask, y);
    }
  }
}

template <int Lanes, Sweep Direction>
void sweepLanes(const TriangularRows& t, RowSpan rows, double* x) {
  constexpr std::ptrdiff_t kSign = Direction == Sweep::Forward ? 1 : -1;
  const std::int64_t* starts = t.rest.starts.data();
  const int* indices = t.rest.indices.data();
  const double* values = t.rest.values.data();
  const double* adjacent = t.adjacent.data();
  const double* scale = t.scale.empty() ? nullptr : t.scale.data();
  const int before = Direction == Sweep::Forward ? rows.first - 1 : rows.end;
  auto previous =
      before >= 0 && before < t.rest.rows() ? Row<Lanes>::load(x, before) : Row<Lanes>::zero();
  for (int step = 0; step < rows.end - rows.first; ++step) {
    const int i = Direction == Sweep::Forward ? rows.first + step : rows.end - 1 - step;
    __builtin_prefetch(values + starts[i] + kSign * kEntriesAhead);
    __builtin_prefetch(indices + starts[i] + kSign * kEntriesAhead);
    __builtin_prefetch(x + (i + kSign * kRowsAhead) * Lanes);
    auto sum = Row<Lanes>::zero();
    sum.add(scale != nullptr ? scale[i] : 1.0, Row<Lanes>::load(x, i));
    for (std::int64_t e = starts[i], end = starts[i + 1]; e < end; ++e) {
      sum.subtract(values[e], Row<Lanes>::load(x, indices[e]));
    }
    sum.subtract(adjacent[i], previous);
    sum.store(x, i);
    previous = sum;
  }
}

template <class Body>
HWY_INLINE void withLanes(int lanes, Body body) {
  if (lanes == 1) return body(std::integral_constant<int, 1>());
  if (lanes == 2) return body(std::integral_constant<int, 2>());
  if (lanes == 4) return body(std::integral_constant<int, 4>());
  body(std::integral_constant<int, kMaxLanes>());
}

void multiplyAny(const SparseRows& a, RowSpan rows, const double* x, int mask, double* y,
                 int lanes) {
  withLanes(lanes, [&](auto width) { multiplyLanes<width()>(a, rows, x, mask, y); });
}

void sweepAny(const TriangularRows& t, Sweep sweep, RowSpan rows, double* x, int lanes) {
  withLanes(lanes, [&](auto width) {
    if (sweep == Sweep::Forward) return sweepLanes<width(), Sweep::Forward>(t, rows, x);
    sweepLanes<width(), Sweep::Backward>(t, rows, x);
  });
}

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
HWY_INLINE hn::Vec<D> loadAsDoubles(D d, const T* from) {
  if constexpr (std::is_same_v<T, double>) {
    return hn::LoadU(d, from);
  } else {
    return hn::PromoteTo(d, hn::LoadU(hn::Rebind<T, D>(), from));
  }
}

template <class D, class T>
HWY_INLINE void storeDoubles(hn::Vec<D> v, [[maybe_unused]] D d, T* to) {
  if constexpr (std::is_same_v<T, double>) {
    hn::StoreU(v, d, to);
  } else {
#if HWY_TARGET == HWY_SCALAR
    *to = static_cast<T>(v.raw);  // DemoteTo would hide an overflow by saturating.
#else
    hn::StoreU(hn::DemoteTo(hn::Rebind<T, D>(), v), hn::Rebind<T, D>(), to);
#endif
  }
}

template <int Lanes, class T>
void interleaveLanes(View<const T> columns, double* block) {
  constexpr int kSize = Row<Lanes>::kStep;
  const typename Row<Lanes>::Tag d;
  std::ptrdiff_t i = 0;
  for (; i + kSize <= columns.rows; i += kSize) {
    for (int first = 0; first < Lanes; first += kSize) {
      hn::Vec<decltype(d)> v[kSize];
#pragma GCC unroll 8
      for (int j = 0; j < kSize; ++j) {
        v[j] = first + j < columns.cols ? loadAsDoubles(d, columns.column(first + j) + i)
                                        : hn::Zero(d);
      }
      prefetchAhead(columns, i, first, kSize);
      transpose(d, v);
#pragma GCC unroll 8
      for (int r = 0; r < kSize; ++r) hn::StoreU(v[r], d, block + (i + r) * Lanes + first);
    }
  }
  for (; i < columns.rows; ++i) {
    for (int j = 0; j < Lanes; ++j) {
      block[i * Lanes + j] = j < columns.cols ? columns.column(j)[i] : 0;
    }
  }
}

template <int Lanes, class T>
void deinterleaveLanes(const double* block, View<T> columns) {
  constexpr int kSize = Row<Lanes>::kStep;
  const typename Row<Lanes>::Tag d;
  std::ptrdiff_t i = 0;
  for (; i + kSize <= columns.rows; i += kSize) {
    for (int first = 0; first < columns.cols; first += kSize) {
      hn::Vec<decltype(d)> v[kSize];
#pragma GCC unroll 8
      for (int r = 0; r < kSize; ++r) v[r] = hn::LoadU(d, block + (i + r) * Lanes + first);
      prefetchAhead<T>(columns, i, first, kSize);
      transpose(d, v);
#pragma GCC unroll 8
      for (int j = 0; j < kSize; ++j) {
        if (first + j < columns.cols) storeDoubles(v[j], d, columns.column(first + j) + i);
      }
    }
  }
  for (; i < columns.rows; ++i) {
    for (int j = 0; j < columns.cols; ++j)
      columns.column(j)[i] = static_cast<T>(block[i * Lanes + j]);
  }
}

// One column is interleaved as it is.
template <class From, class To>
void convert(const From* from, int count, To* to) {
  const hn::ScalableTag<double> d;
  constexpr int kStep = static_cast<int>(hn::MaxLanes(d));
  int i = 0;
  for (; i + kStep <= count; i += kStep) storeDoubles(loadAsDoubles(d, from + i), d, to + i);
  for (; i < count; ++i) to[i] = static_cast<To>(from[i]);
}

template <class T>
void interleaveAny(const View<const T>& columns, double* block) {
  if (columns.cols == 1) return convert(columns.data, columns.rows, block);
  withLanes(lanesFor(columns.cols), [&](auto width) { interleaveLanes<width()>(columns, block); });
}

template <class T>
void deinterleaveAny(const double* block, const View<T>& columns) {
  if (columns.cols == 1) return convert(block, columns.rows, columns.data);
  withLanes(lanesFor(columns.cols),
            [&](auto width) { deinterleaveLanes<width()>(block, columns); });
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

void multiplyRows(const SparseRows& a, RowSpan rows, const double* x, int mask, double* y,
                  int lanes) {
  BGCRODR_DISPATCH(multiplyAny)(a, rows, x, mask, y, lanes);
}

void sweepRows(const TriangularRows& t, Sweep sweep, RowSpan rows, double* x, int lanes) {
  BGCRODR_DISPATCH(sweepAny)(t, sweep, rows, x, lanes);
}

template <class T>
void interleave(const View<const T>& columns, double* block) {
  BGCRODR_DISPATCH(interleaveAny<T>)(columns, block);
}

template <class T>
void deinterleave(const double* block, const View<T>& columns) {
  BGCRODR_DISPATCH(deinterleaveAny<T>)(block, columns);
}

template void interleave(const View<const float>&, double*);
template void interleave(const View<const double>&, double*);
template void deinterleave(const double*, const View<float>&);
template void deinterleave(const double*, const View<double>&);

}  // namespace bgcrodr::detail::kernels
#endif
