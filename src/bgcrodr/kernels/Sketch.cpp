#include "bgcrodr/kernels/Sketch.hpp"

#include <algorithm>

#include "bgcrodr/kernels/Dispatch.hpp"
#include "bgcrodr/support/Hash.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Sketch.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Segment = typename Sketch<T>::Segment;

template <class T>
constexpr T kEntry = static_cast<T>(0.70710678118654752440);

template <class T>
HWY_INLINE void addPartialGroup(const Segment<T>& segment, const T* from, T* out) {
  for (int entry = 0; entry < 2; ++entry) {
    for (int i = 0; i < segment.count; ++i) {
      const bool negative = (segment.negative[entry] >> static_cast<unsigned>(i) & 1U) != 0;
      out[segment.target[entry] + i] += (negative ? -kEntry<T> : kEntry<T>)*from[i];
    }
  }
}

// A shift brings each row's bit to the position of the sign.
template <class T>
HWY_INLINE void addGroup(const Segment<T>& segment, const T* from, T* out) {
  const hn::ScalableTag<T> d;
  const hn::RebindToUnsigned<decltype(d)> bits;
  for (int entry = 0; entry < 2; ++entry) {
    const auto negative = hn::Set(bits, segment.negative[entry]);
    T* to = out + segment.target[entry];
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Sketch<T>::kGroup; i += hn::MaxLanes(d)) {
      const auto shift = hn::Sub(hn::Set(bits, 8 * sizeof(T) - 1 - i), hn::Iota(bits, 0));
      const auto sign = hn::And(hn::BitCast(d, hn::Shl(negative, shift)), hn::SignBit(d));
      const auto weight = hn::Or(sign, hn::Set(d, kEntry<T>));
      hn::StoreU(hn::MulAdd(weight, hn::LoadU(d, from + i), hn::LoadU(d, to + i)), d, to + i);
    }
  }
}

// Column by column, so that one column of the sketch stays in the first-level cache.
template <class T>
void scatter(const Segment<T>* begin, const Segment<T>* end, View<const T> w, View<T> out) {
  for (int j = 0; j < w.cols; ++j) {
    for (const Segment<T>* segment = begin; segment != end; ++segment) {
      const T* from = w.column(j) + segment->first;
      if (segment->count == Sketch<T>::kGroup) {
        addGroup(*segment, from, out.column(j));
      } else {
        addPartialGroup(*segment, from, out.column(j));
      }
    }
  }
}

void scatterFloat(const Segment<float>* begin, const Segment<float>* end, View<const float> w,
                  View<float> out) {
  scatter(begin, end, w, out);
}
void scatterDouble(const Segment<double>* begin, const Segment<double>* end, View<const double> w,
                   View<double> out) {
  scatter(begin, end, w, out);
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class T>
void Sketch<T>::appendRows(std::int64_t firstGlobal, int count) {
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
void Sketch<T>::add(View<const T> w, int first, int end, View<T> out) const {
  const auto after = [&](int row) {
    return std::partition_point(segments_.data(), segments_.data() + segments_.size(),
                                [&](const Segment& s) { return s.first + s.count <= row; });
  };
  if constexpr (std::is_same_v<T, float>) {
    BGCRODR_DISPATCH(scatterFloat)(after(first), after(end), w, out);
  } else {
    BGCRODR_DISPATCH(scatterDouble)(after(first), after(end), w, out);
  }
}

template class Sketch<float>;
template class Sketch<double>;

}  // namespace bgcrodr::detail::kernels
#endif
