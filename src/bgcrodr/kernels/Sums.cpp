#include "bgcrodr/kernels/Sums.hpp"

#include <algorithm>

#include "bgcrodr/support/Dispatch.hpp"
#include "bgcrodr/support/Threads.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Sums.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
double sumRun(T factor, const T* a, const T* b, T* out, std::ptrdiff_t count) {
  const auto take = [&](auto d, std::ptrdiff_t i, auto& squares) HWY_ATTR {
    const auto v = hn::MulAdd(hn::Set(d, factor), hn::LoadU(d, a + i),
                              b != nullptr ? hn::LoadU(d, b + i) : hn::Zero(d));
    if (out != nullptr) hn::StoreU(v, d, out + i);
    squares = hn::MulAdd(v, v, squares);
  };
  const hn::ScalableTag<T> d;
  const hn::CappedTag<T, 1> one;
  constexpr auto kStep = static_cast<std::ptrdiff_t>(hn::MaxLanes(d));
  auto even = hn::Zero(d);
  auto odd = hn::Zero(d);
  auto rest = hn::Zero(one);
  std::ptrdiff_t i = 0;
  for (; i + 2 * kStep <= count; i += 2 * kStep) {
    take(d, i, even);
    take(d, i + kStep, odd);
  }
  for (; i < count; ++i) take(one, i, rest);
  return hn::GetLane(hn::SumOfLanes(d, hn::Add(even, odd))) + hn::GetLane(rest);
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class Scalar>
std::vector<double> sumWithSquares(Real<Scalar> factor, View<const Scalar> a, View<const Scalar> b,
                                   View<Scalar> out) {
  using T = Real<Scalar>;
  constexpr int kSummedRows = 16384;  // Sums of sums gather less rounding error than a long one.
  const int parts = partsFor(1.0 * a.rows * a.cols);
  std::vector<std::vector<double>> squares(parts, std::vector<double>(a.cols, 0.0));
  inParts(parts, a.rows, 16, [&](int part, int start, int end) {
    for (int j = 0; j < a.cols; ++j) {
      for (int first = start; first < end; first += kSummedRows) {
        const auto at = [&](auto view) {
          return view.data != nullptr ? view.column(j) + first : nullptr;
        };
        squares[part][j] += BGCRODR_DISPATCH(sumRun<T>)(
            factor, reinterpret_cast<const T*>(at(a)), reinterpret_cast<const T*>(at(b)),
            reinterpret_cast<T*>(at(out)), kParts<Scalar> * std::min(kSummedRows, end - first));
      }
    }
  });
  for (int part = 1; part < parts; ++part) {
    for (int j = 0; j < a.cols; ++j) squares[0][j] += squares[part][j];
  }
  return squares[0];
}

#define BGCRODR_INSTANTIATE(S) \
  template std::vector<double> sumWithSquares<S>(Real<S>, View<const S>, View<const S>, View<S>);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail::kernels
#endif
