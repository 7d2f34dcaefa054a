// A few numbers in SIMD registers, for the kernels on one column. These need vectors that are put
// together from single loads, which Highway cannot express and which beat its gather instructions,
// so they use the compiler's own vector types. Highway includes this once per instruction set.
#if defined(BGCRODR_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BGCRODR_LANES_INL
#undef BGCRODR_LANES_INL
#else
#define BGCRODR_LANES_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <utility>

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {

template <class T, int Width>
struct Packed {
  typedef T Type __attribute__((vector_size(Width * sizeof(T))));  // NOLINT(modernize-use-using)
  // GCC would split a memcpy of 32 bytes, and send it through the stack.
  // NOLINTNEXTLINE(modernize-use-using)
  typedef T InMemory __attribute__((vector_size(Width * sizeof(T)), aligned(sizeof(T)), may_alias));
};

// At least `Count` numbers. `load` and `store` touch all kLanes of them, and `loadCount` and
// `storeCount` only those.
template <class T, int Count>
class Lanes {
  static constexpr int kWidest = std::clamp(HWY_MAX_BYTES, 16, 32) / static_cast<int>(sizeof(T));
  static constexpr int kWidth =
      Count * sizeof(T) <= 16 ? 16 / static_cast<int>(sizeof(T)) : kWidest;
  static constexpr int kParts = (Count + kWidth - 1) / kWidth;
  using Vector = typename Packed<T, kWidth>::Type;
  using InMemory = typename Packed<T, kWidth>::InMemory;
  using Sequence = std::make_index_sequence<kWidth>;

 public:
  static constexpr int kLanes = kParts * kWidth;

  HWY_INLINE Lanes() : parts_{} {}

  template <class V>
  static HWY_INLINE Lanes load(const V* from) {
    Lanes lanes;
#pragma GCC unroll 4
    for (int p = 0; p < kParts; ++p) {
      if constexpr (std::is_same_v<T, V>) {
        lanes.parts_[p] = *reinterpret_cast<const InMemory*>(from + p * kWidth);
      } else {
        lanes.parts_[p] = converted(from + p * kWidth, Sequence());
      }
    }
    return lanes;
  }
  static HWY_INLINE Lanes loadCount(const T* from) {
    constexpr int kWhole = Count / kWidth;
    Lanes lanes;
#pragma GCC unroll 4
    for (int p = 0; p < kWhole; ++p)
      lanes.parts_[p] = *reinterpret_cast<const InMemory*>(from + p * kWidth);
    if constexpr (kWhole < kParts)
      lanes.parts_[kWhole] = padded<Count % kWidth>(from + kWhole * kWidth, Sequence());
    return lanes;
  }
  template <class Index>
  static HWY_INLINE Lanes gather(const T* x, const Index* indices) {
    Lanes lanes;
#pragma GCC unroll 4
    for (int p = 0; p < kParts; ++p)
      lanes.parts_[p] = gathered(x, indices + p * kWidth, Sequence());
    return lanes;
  }
  HWY_INLINE void store(T* to) const {
#pragma GCC unroll 4
    for (int p = 0; p < kParts; ++p) *reinterpret_cast<InMemory*>(to + p * kWidth) = parts_[p];
  }
  HWY_INLINE void storeCount(T* to) const {
#pragma GCC unroll 8
    for (int lane = 0; lane < Count; ++lane) to[lane] = (*this)[lane];
  }
  HWY_INLINE T operator[](int lane) const { return parts_[lane / kWidth][lane % kWidth]; }

  HWY_INLINE void add(const Lanes& a) {
#pragma GCC unroll 4
    for (int p = 0; p < kParts; ++p) parts_[p] += a.parts_[p];
  }
  HWY_INLINE void add(const Lanes& a, T factor) {
#pragma GCC unroll 4
    for (int p = 0; p < kParts; ++p) parts_[p] += a.parts_[p] * factor;
  }
  HWY_INLINE void add(const Lanes& a, const Lanes& b) {
#pragma GCC unroll 4
    for (int p = 0; p < kParts; ++p) parts_[p] += a.parts_[p] * b.parts_[p];
  }
  HWY_INLINE void subtract(const Lanes& a, T factor) {
#pragma GCC unroll 4
    for (int p = 0; p < kParts; ++p) parts_[p] -= a.parts_[p] * factor;
  }
  HWY_INLINE void scale(T factor) {
#pragma GCC unroll 4
    for (int p = 0; p < kParts; ++p) parts_[p] *= factor;
  }
  HWY_INLINE void scale(const Lanes& factors) {
#pragma GCC unroll 4
    for (int p = 0; p < kParts; ++p) parts_[p] *= factors.parts_[p];
  }

 private:
  template <class V, std::size_t... Lane>
  static HWY_INLINE Vector converted(const V* from, std::index_sequence<Lane...> /*lanes*/) {
    return Vector{static_cast<T>(from[Lane])...};
  }
  template <std::size_t Filled, std::size_t... Lane>
  static HWY_INLINE Vector padded(const T* from, std::index_sequence<Lane...> /*lanes*/) {
    return Vector{(Lane < Filled ? from[Lane] : T(0))...};
  }
  template <class Index, std::size_t... Lane>
  static HWY_INLINE Vector gathered(const T* x, const Index* indices,
                                    std::index_sequence<Lane...> /*lanes*/) {
    // Loads bound this loop, so two indices share one.
    using Pair = std::conditional_t<sizeof(Index) == 2, std::uint32_t, std::uint64_t>;
    using Half = std::make_unsigned_t<Index>;
    Pair pairs[kWidth / 2];
#pragma GCC unroll 4
    for (int p = 0; p < kWidth / 2; ++p) std::memcpy(pairs + p, indices + 2 * p, sizeof(*pairs));
    constexpr std::size_t kLowHalf = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 1 : 0;
    return Vector{x[Lane % 2 == kLowHalf ? static_cast<Half>(pairs[Lane / 2])
                                         : pairs[Lane / 2] >> 8 * sizeof(Index)]...};
  }

  Vector parts_[kParts];
};

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
