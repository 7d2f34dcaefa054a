#include "bgcrodr/kernels/Sketch.hpp"

#include <algorithm>

#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/support/Dispatch.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "bgcrodr/support/Threads.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Sketch.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Segment = Sketch::Segment;

template <class T>
constexpr T kEntry = static_cast<T>(0.70710678118654752440);

template <class T>
HWY_INLINE void addPartialGroup(const Segment& segment, const T* from, T* out) {
  for (int entry = 0; entry < 2; ++entry) {
    for (int i = 0; i < segment.count; ++i) {
      const bool negative = (segment.negative[entry] >> static_cast<unsigned>(i) & 1U) != 0;
      out[segment.target[entry] + i] += (negative ? -kEntry<T> : kEntry<T>)*from[i];
    }
  }
}

// A shift brings each row's bit to the position of the sign.
template <class T>
HWY_INLINE void addGroup(const Segment& segment, const T* from, T* out) {
  const hn::ScalableTag<T> d;
  const hn::RebindToUnsigned<decltype(d)> bits;
  for (int entry = 0; entry < 2; ++entry) {
    const auto negative = hn::Set(bits, segment.negative[entry]);
    T* to = out + segment.target[entry];
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Sketch::kGroup; i += hn::MaxLanes(d)) {
      const auto shift = hn::Sub(hn::Set(bits, 8 * sizeof(T) - 1 - i), hn::Iota(bits, 0));
      const auto sign = hn::And(hn::BitCast(d, hn::Shl(negative, shift)), hn::SignBit(d));
      const auto weight = hn::Or(sign, hn::Set(d, kEntry<T>));
      hn::StoreU(hn::MulAdd(weight, hn::LoadU(d, from + i), hn::LoadU(d, to + i)), d, to + i);
    }
  }
}

// Column by column, so that one column of the sketch stays in the first-level cache.
template <class T>
void scatter(const Segment* first, const Segment* end, View<const T> w, View<T> out) {
  for (int j = 0; j < w.cols; ++j) {
    for (const Segment* next = first; next != end; ++next) {
      const Segment& segment = *next;
      const T* from = w.column(j) + segment.first;
      __builtin_prefetch(from + 2048 / sizeof(T));
      if (segment.count == Sketch::kGroup) {
        addGroup(segment, from, out.column(j));
      } else {
        addPartialGroup(segment, from, out.column(j));
      }
    }
  }
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

void Sketch::appendRows(std::int64_t firstGlobal, int count) {
  constexpr std::uint64_t kSignSeed = 101;
  constexpr std::uint64_t kTargetSeed = 202;
  const auto half = static_cast<std::uint64_t>(size_ / 2);
  auto global = static_cast<std::uint64_t>(firstGlobal);
  while (count > 0) {
    const auto offset = static_cast<int>(global % kGroup);
    const int first = segments_.empty() ? 0 : segments_.back().first + segments_.back().count;
    Segment segment{first, std::min(count, kGroup - offset), {}, {}};
    for (unsigned entry = 0; entry < 2; ++entry) {
      // One entry in each half of the sketch, so that the two never cancel.
      const std::uint64_t start = hash(kTargetSeed + entry, global / kGroup) % (half - kGroup + 1);
      segment.target[entry] = static_cast<int>(entry * half + start) + offset;
      const auto signs = static_cast<std::uint32_t>(hash(kSignSeed + entry, global / kGroup));
      segment.negative[entry] = signs >> static_cast<unsigned>(offset);
    }
    segments_.push_back(segment);
    global += segment.count;
    count -= segment.count;
  }
}

template <class T>
void Sketch::add(View<const T> w, View<T> out) const {
  const int parts = partsFor(1.0 * w.rows * w.cols);
  std::vector<Matrix<T>> others;
  for (int part = 1; part < parts; ++part) others.emplace_back(out.rows, out.cols);
  inParts(parts, static_cast<int>(segments_.size()), 1, [&](int part, int first, int end) {
    BGCRODR_DISPATCH(scatter<T>)
    (segments_.data() + first, segments_.data() + end, w,
     part == 0 ? out : others[part - 1].view());
  });
  for (const Matrix<T>& other : others) addTo(other.view(), out);
}

template void Sketch::add(View<const float>, View<float>) const;
template void Sketch::add(View<const double>, View<double>) const;

}  // namespace bgcrodr::detail::kernels
#endif
