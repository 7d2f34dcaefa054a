// g += v' w. The rows are taken in runs. A run of w is packed and stays in cache, while that of v
// passes by in groups of columns. The sums are kept lane by lane until the panel ends.
#include <algorithm>
#include <vector>

#include "bgcrodr/kernels/Tiles.hpp"
#include "bgcrodr/support/Dispatch.hpp"
#include "bgcrodr/support/Memory.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Dot.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "bgcrodr/kernels/DotTile-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {

constexpr int kMaxVectors = HWY_MAX_BYTES == 64 ? 8 : kManyRegisters ? 5 : 4;
// Columns of w that can share a vector, with 16 bytes each. That divides the sums, and their
// traffic with the cache, by as much. It pays with AVX-512 only.
constexpr int kShared = HWY_MAX_BYTES == 64 ? 4 : 1;
// In cache lines. A short run of v and w fits the first-level cache.
constexpr int kShortRun = 16;
constexpr int kLongRun = 256;
constexpr int kLinesAhead = 16;
// Columns of v in one sweep. More of them cost more in cache misses than a second sweep over w.
constexpr int kSweepColumns = 256;

// Consecutive columns of w, and the tile that works on them.
template <class T>
struct Part {
  template <class Scalar>
  View<Scalar> of(View<Scalar> all) const {
    return all.columnRange(first, std::min(width, all.cols - first));
  }

  int first;
  int width;
  int step;         // Sums per column of v.
  int tileColumns;  // Of v.
  void (*pack)(View<const T>, T*);
  void (*addGroup)(const View<const T>&, const T*, T*, Prefetch<T>);
  void (*addLanes)(const T*, View<T>);
  int start = 0;  // Of its share of the prefetches.
  int period = 0;
  T* packed = nullptr;
  T* sums = nullptr;
};

template <class T, int Shared, int Vectors, bool Half = false>
Part<T> partOf(int first, int vectors, int width) {
  if constexpr (Vectors > 1 && !Half) {
    if (vectors < Vectors) return partOf<T, Shared, Vectors - 1>(first, vectors, width);
  }
  if constexpr (Shared > 1 && Vectors > 1 && !Half) {
    if (width <= Vectors * Shared - 2)
      return partOf<T, Shared, Vectors, true>(first, vectors, width);
  }
  using K = Tile<T, Shared, Vectors, Half>;
  return {first, Vectors * Shared, K::kStep, K::kColumns, K::pack, K::addGroup, K::addLanes};
}

template <class T>
std::vector<Part<T>> split(int width) {
  if (width <= 2) return {partOf<T, 1, 2>(0, width, width)};
  std::vector<Part<T>> parts;
  forEachPart((width + kShared - 1) / kShared, kMaxVectors, [&](int first, int vectors) {
    parts.push_back(
        partOf<T, kShared, kMaxVectors>(first * kShared, vectors, width - first * kShared));
  });
  return parts;
}

template <class T>
class Sums {
 public:
  // A group that one tile covers is read once, so its runs can be long.
  Sums(int columns, int width)
      : parts_(split<T>(width)),
        run_(kLine<T> *
             (parts_.size() == 1 && parts_[0].tileColumns == kDotGroup ? kLongRun : kShortRun)) {
    const int padded = parts_.back().first + parts_.back().width;
    const std::size_t groups = columns / kDotGroup + 1;
    std::size_t sums = 0;
    for (const Part<T>& part : parts_) sums += groups * kDotGroup * part.step;
    scratch_ = alignedArray<T>(run_ * padded + sums);
    T* next = scratch_.get() + run_ * padded;
    for (Part<T>& part : parts_) {
      const int lines = run_ / kLine<T>;
      const int share = lines * (part.first + part.width) / padded - lines * part.first / padded;
      part.start = lines * part.first / padded * kLine<T>;
      part.period = share > 0 ? (run_ + share - 1) / share : run_;
      part.packed = scratch_.get() + run_ * part.first;
      part.sums = next;
      next = std::fill_n(next, groups * kDotGroup * part.step, T(0));
    }
  }

  int run() const { return run_; }

  // The parts take turns on each group, and each prefetches its share of the next one, and of the
  // next run of w. So both stream from memory at an even pace, behind the arithmetic.
  void addRun(View<const T> v, View<const T> w) {
    for (const Part<T>& part : parts_) part.pack(part.of(w), part.packed);
    const int lead = std::min(v.rows, kLinesAhead * kLine<T>);
    for (int c = 0; c < v.cols; c += kDotGroup) {
      const View<const T> group = v.columnRange(c, std::min(kDotGroup, v.cols - c));
      // After the last group comes the first one of the run below.
      const std::ptrdiff_t toNext =
          c + kDotGroup < v.cols ? kDotGroup * v.stride - v.rows : -c * v.stride;
      for (const Part<T>& part : parts_) {
        part.addGroup(group, part.packed, part.sums + c * part.step,
                      {lead + part.start, toNext, part.period, w, c});
      }
    }
  }

  void addTo(View<T> g) const {
    for (const Part<T>& part : parts_) part.addLanes(part.sums, part.of(g));
  }

 private:
  std::vector<Part<T>> parts_;
  int run_;
  AlignedArray<T> scratch_;
};

template <class T>
void dot(View<const T> v, View<const T> w, View<T> g) {
  if (w.cols == 0) return;
  forEachPart(v.cols, kSweepColumns, [&](int first, int columns) {
    Sums<T> sums(columns, w.cols);
    for (int row = 0; row < v.rows; row += sums.run()) {
      const int count = std::min(sums.run(), v.rows - row);
      sums.addRun(v.block(row, first, count, columns), w.rowRange(row, count));
    }
    sums.addTo(g.rowRange(first, columns));
  });
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class T>
void dotPanel(View<const T> v, View<const T> w, View<T> g) {
  BGCRODR_DISPATCH(dot<T>)(v, w, g);
}

template void dotPanel(View<const float>, View<const float>, View<float>);
template void dotPanel(View<const double>, View<const double>, View<double>);

}  // namespace bgcrodr::detail::kernels
#endif
