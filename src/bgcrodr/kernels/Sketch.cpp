#include "bgcrodr/kernels/Sketch.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/support/Hash.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Sketch.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
HWY_INLINE void addWeighted(const T* weights, const T* from, int count, T* to) {
  constexpr int kGroup = Sketch<T>::kGroup;
  const hn::ScalableTag<T> d;
  if (count < kGroup) {
    for (int i = 0; i < count; ++i) to[i] += weights[i] * from[i];
    return;
  }
#pragma GCC unroll 8
  for (std::size_t i = 0; i < kGroup; i += hn::MaxLanes(d)) {
    const auto sum = hn::LoadU(d, to + i);
    hn::StoreU(hn::MulAdd(hn::LoadU(d, weights + i), hn::LoadU(d, from + i), sum), d, to + i);
  }
}

template <class T>
void scatter(const Sketch<T>& sketch, View<const T> w, View<T> out) {
  const T* weights[2] = {sketch.weights(0), sketch.weights(1)};
  for (const auto& segment : sketch.segments()) {
    for (int entry = 0; entry < 2; ++entry) {
      for (int j = 0; j < w.cols; ++j) {
        addWeighted(weights[entry] + segment.first, w.column(j) + segment.first, segment.count,
                    out.column(j) + segment.target[entry]);
      }
    }
  }
}

void scatterFloat(const Sketch<float>& sketch, View<const float> w, View<float> out) {
  scatter(sketch, w, out);
}
void scatterDouble(const Sketch<double>& sketch, View<const double> w, View<double> out) {
  scatter(sketch, w, out);
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

HWY_EXPORT(scatterFloat);
HWY_EXPORT(scatterDouble);

template <class T>
void Sketch<T>::appendRows(std::int64_t firstGlobal, int count) {
  constexpr std::uint64_t kSignSeed = 101;
  constexpr std::uint64_t kTargetSeed = 202;
  const auto weight = static_cast<T>(std::sqrt(0.5));
  const auto half = static_cast<std::uint64_t>(size_ / 2);
  auto global = static_cast<std::uint64_t>(firstGlobal);
  while (count > 0) {
    const auto offset = static_cast<int>(global % kGroup);
    Segment segment{static_cast<int>(weights_[0].size()), std::min(count, kGroup - offset), {}};
    for (unsigned entry = 0; entry < 2; ++entry) {
      // One entry in each half of the sketch, so that the two never cancel.
      const std::uint64_t start = hash(kTargetSeed + entry, global / kGroup) % (half - kGroup + 1);
      segment.target[entry] = static_cast<int>(entry * half + start) + offset;
      const std::uint64_t signs = hash(kSignSeed + entry, global / kGroup);
      for (int i = offset; i < offset + segment.count; ++i) {
        weights_[entry].push_back((signs >> static_cast<unsigned>(i) & 1U) != 0 ? weight : -weight);
      }
    }
    segments_.push_back(segment);
    global += segment.count;
    count -= segment.count;
  }
}

template <class T>
void Sketch<T>::apply(View<const T> w, View<T> out) const {
  for (int j = 0; j < out.cols; ++j) std::fill_n(out.column(j), out.rows, T(0));
  if constexpr (std::is_same_v<T, float>) {
    HWY_DYNAMIC_DISPATCH(scatterFloat)(*this, w, out);
  } else {
    HWY_DYNAMIC_DISPATCH(scatterDouble)(*this, w, out);
  }
}

template class Sketch<float>;
template class Sketch<double>;

}  // namespace bgcrodr::detail::kernels
#endif
