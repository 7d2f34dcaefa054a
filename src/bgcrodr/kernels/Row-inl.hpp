// What the kernels on row-interleaved blocks share. Highway includes this once per instruction set,
// hence the guard.
#if defined(BGCRODR_ROW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BGCRODR_ROW_INL
#undef BGCRODR_ROW_INL
#else
#define BGCRODR_ROW_INL
#endif

#include <hwy/highway.h>

#include "bgcrodr/support/Scalars.hpp"

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// One row of a block, in as many registers as it takes.
template <class Scalar, int Lanes>
struct Row {
  using T = Real<Scalar>;
  using Tag = hn::CappedTag<T, Lanes>;
  static constexpr int kStep = static_cast<int>(hn::MaxLanes(Tag()));
  static constexpr int kPitch = kParts<Scalar> * Lanes;
  static constexpr int kRegisters = kPitch / kStep;

  // The one that the compiler would write is for the baseline, and could not make NEON's vectors.
  HWY_INLINE Row() {}  // NOLINT(modernize-use-equals-default)

  static HWY_INLINE Row zero() {
    Row row;
#pragma GCC unroll 16
    for (auto& part : row.parts) part = hn::Zero(Tag());
    return row;
  }
  static HWY_INLINE Row load(const T* block, std::ptrdiff_t index) {
    Row row;
#pragma GCC unroll 16
    for (int r = 0; r < kRegisters; ++r) {
      row.parts[r] = hn::LoadU(Tag(), block + index * kPitch + r * kStep);
    }
    return row;
  }
  HWY_INLINE void store(T* block, std::ptrdiff_t index) const {
#pragma GCC unroll 16
    for (int r = 0; r < kRegisters; ++r) {
      hn::StoreU(parts[r], Tag(), block + index * kPitch + r * kStep);
    }
  }
  HWY_INLINE void add(const Row& other) {
#pragma GCC unroll 16
    for (int r = 0; r < kRegisters; ++r) parts[r] = hn::Add(parts[r], other.parts[r]);
  }
  HWY_INLINE void add(const Scalar& factor, const Row& other) { accumulate<true>(factor, other); }
  HWY_INLINE void subtract(const Scalar& factor, const Row& other) {
    accumulate<false>(factor, other);
  }

  hn::Vec<Tag> parts[kRegisters];

 private:
  template <bool Adds>
  static HWY_INLINE void fuse(T factor, hn::Vec<Tag> x, hn::Vec<Tag>& sum) {
    const auto f = hn::Set(Tag(), factor);
    sum = Adds ? hn::MulAdd(f, x, sum) : hn::NegMulAdd(f, x, sum);
  }

  template <bool Adds>
  HWY_INLINE void accumulate(const Scalar& factor, const Row& other) {
#pragma GCC unroll 16
    for (int r = 0; r < kRegisters; ++r) fuse<Adds>(std::real(factor), other.parts[r], parts[r]);
    if constexpr (kIsComplex<Scalar>) {
      constexpr int kHalf = kRegisters / 2;
#pragma GCC unroll 8
      for (int r = 0; r < kHalf; ++r) {
        fuse<!Adds>(factor.imag(), other.parts[r + kHalf], parts[r]);
        fuse<Adds>(factor.imag(), other.parts[r], parts[r + kHalf]);
      }
    }
  }
};

// The hardware's prefetcher alone leaves these loops waiting for memory.
constexpr int kEntriesAhead = 256;
constexpr int kRowsAhead = 64;

template <class Scalar, int Lanes>
HWY_INLINE void prefetchRow(const Real<Scalar>* x, std::ptrdiff_t row) {
  constexpr int kPitch = Row<Scalar, Lanes>::kPitch;
  constexpr int kLine = 64 / sizeof(*x);
#pragma GCC unroll 2
  for (int i = 0; i < kPitch; i += kLine) __builtin_prefetch(x + row * kPitch + i);
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
