#include "bgcrodr/kernels/NodeIlu.hpp"

#include <cstring>

#include "bgcrodr/support/Dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/NodeIlu.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "bgcrodr/kernels/Lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {

// Crout's form A = W (I + U), one row of blocks at a time. The pivots are those of the
// factorization by points, and so is the result.
template <int Size, class T>
class NodeFactorization {
  using Column = Lanes<T, Size>;
  static constexpr int kPitch = Column::kLanes;
  static constexpr std::ptrdiff_t kBlock = Size * kPitch;

 public:
  NodeFactorization(Nodes<T>& lower, T* d, Nodes<T>& upper)
      : lower_(lower), d_(d), upper_(upper), slots_(lower.count(), -1) {}

  int run(const RowSource<T>& a, const int* places) {
    for (int node = 0; node < lower_.count(); ++node) {
      gatherRow(a, places, node);
      for (int b = lower_.starts[node] + 1; b < lower_.starts[node + 1]; ++b)
        eliminate(lower_.columns[b] / Size);
      if (const int failed = factorDiagonal(node); failed >= 0) return node * Size + failed;
      storeLower(node);
      storeUpper(node);
    }
    return -1;
  }

 private:
  struct Hit {
    int block;
    int slot;
  };

  HWY_INLINE T* work(int other) { return work_.data() + slots_[other] * kBlock; }

  void gatherRow(const RowSource<T>& a, const int* places, int node) {
    int count = 0;
    for (const Nodes<T>* t : {&lower_, &upper_}) {
      const int position = t->nodeAt(node);
      for (int b = t->starts[position]; b < t->starts[position + 1]; ++b)
        slots_[t->columns[b] / Size] = count++;
    }
    if (hits_.size() < static_cast<std::size_t>(count)) {
      hits_.resize(count);
      work_.resize(count * kBlock);
    }
    std::memset(work_.data(), 0, sizeof(T) * count * kBlock);
    const std::int64_t* starts = a.starts + node * Size;
    bool areAlike = true;
    for (int r = 1; r < Size && areAlike; ++r) {
      areAlike = std::equal(a.indices + starts[r], a.indices + starts[r + 1], a.indices + starts[0],
                            a.indices + starts[1]);
    }
    if (areAlike) return addRows<Size>(a, places, starts, 0);
    for (int r = 0; r < Size; ++r) addRows<1>(a, places, starts, r);
  }

  // So many of a node's rows, from `first` on, which list the same columns.
  template <int Count>
  HWY_INLINE void addRows(const RowSource<T>& a, const int* places, const std::int64_t* starts,
                          int first) {
    const std::int64_t length = starts[first + 1] - starts[first];
    for (std::int64_t e = starts[first], end = e + length; e < end; ++e) {
      const int j = places[a.indices[e]];
      if (j < 0) continue;
      T* column = work(static_cast<unsigned>(j) / Size) + static_cast<unsigned>(j) % Size * kPitch;
#pragma GCC unroll 8
      for (int r = 0; r < Count; ++r) column[first + r] += a.values[e + r * length];
    }
  }

  // Lists the blocks of a row of U that meet the row in hand, and returns the end. The processor
  // could not predict a branch on that.
  HWY_INLINE const Hit* findHits(int position) {
    Hit* next = hits_.data();
    for (int b = upper_.starts[position] + 1, end = upper_.starts[position + 1]; b < end; ++b) {
      const int slot = slots_[static_cast<unsigned>(upper_.columns[b]) / Size];
      *next = {b, slot};
      next += slot >= 0 ? 1 : 0;
    }
    return next;
  }

  // W_ik <- W_ik (I + U_kk)^-1, and W_ij -= W_ik U_kj for the j that are in the pattern.
  HWY_INLINE void eliminate(int k) {
    const int position = upper_.nodeAt(k);
    const T* u = upper_.block(upper_.starts[position]);
    T* own = work(k);
    Column w[Size];
#pragma GCC unroll 8
    for (int c = 0; c < Size; ++c) {
      w[c] = Column::load(own + c * kPitch);
#pragma GCC unroll 8
      for (int m = 0; m < c; ++m) w[c].subtract(w[m], u[c * Size + m]);
      w[c].store(own + c * kPitch);
    }
    for (const Hit *hit = hits_.data(), *end = findHits(position); hit != end; ++hit) {
      const T* from = upper_.values.data() + std::ptrdiff_t{hit->block} * Size * Size;
      T* to = work_.data() + hit->slot * kBlock;
#pragma GCC unroll 3
      for (int c = 0; c < Size; ++c, from += Size, to += kPitch) {
        Column sum = Column::load(to);
#pragma GCC unroll 8
        for (int m = 0; m < Size; ++m) sum.subtract(w[m], from[m]);
        sum.store(to);
      }
    }
  }

  // In place, with W on and below the diagonal. Returns the row of a zero pivot, or -1.
  int factorDiagonal(int node) {
    T* w = work(node);
#pragma GCC unroll 8
    for (int k = 0; k < Size; ++k) {
      if (w[k * kPitch + k] == 0) return k;
      const T inverse = d_[node * Size + k] = 1 / w[k * kPitch + k];
      for (int c = k + 1; c < Size; ++c) {
        const T u = w[c * kPitch + k] *= inverse;
        for (int r = k + 1; r < Size; ++r) w[c * kPitch + r] -= w[k * kPitch + r] * u;
      }
    }
    return -1;
  }

  // L = diag(d) W, without its diagonal.
  void storeLower(int node) {
    T scales[kPitch] = {};
    std::copy_n(d_ + node * Size, Size, scales);
    const Column d = Column::load(scales);
    T* const first = lower_.block(lower_.starts[node]);
    T* to = first;
    for (int b = lower_.starts[node], end = lower_.starts[node + 1]; b < end; ++b) {
      const int other = static_cast<unsigned>(lower_.columns[b]) / Size;
      const T* from = work(other);
#pragma GCC unroll 8
      for (int c = 0; c < Size; ++c, to += Size) {
        Column column = Column::load(from + c * kPitch);
        column.scale(d);
        column.storeCount(to);
      }
      if (other != node) slots_[other] = -1;
    }
#pragma GCC unroll 8
    for (int c = 0; c < Size; ++c) std::fill_n(first + c * Size, c + 1, T(0));
  }

  // The columns of X = W_ii^-1, from X W_ii = I and from the last on.
  HWY_INLINE void invertDiagonal(int node, Column (&inverse)[Size]) {
    const T* w = work(node);
    const T* d = d_ + node * Size;
#pragma GCC unroll 8
    for (int c = Size - 1; c >= 0; --c) {
      T unit[kPitch] = {};
      unit[c] = 1;
      inverse[c] = Column::load(unit);
#pragma GCC unroll 8
      for (int r = c + 1; r < Size; ++r) inverse[c].subtract(inverse[r], w[c * kPitch + r]);
      inverse[c].scale(d[c]);
    }
  }

  // U_ij = W_ii^-1 W_ij
  void storeUpper(int node) {
    const int position = upper_.nodeAt(node);
    const T* w = work(node);
    T* to = upper_.block(upper_.starts[position]);
#pragma GCC unroll 64
    for (int e = 0; e < Size * Size; ++e)
      *to++ = e % Size < e / Size ? w[e / Size * kPitch + e % Size] : 0;
    Column inverse[Size];
    invertDiagonal(node, inverse);
    for (int b = upper_.starts[position] + 1, end = upper_.starts[position + 1]; b < end; ++b) {
      const int other = static_cast<unsigned>(upper_.columns[b]) / Size;
      const T* from = work(other);
#pragma GCC unroll 3
      for (int c = 0; c < Size; ++c, from += kPitch, to += Size) {
        Column sum;
#pragma GCC unroll 8
        for (int m = 0; m < Size; ++m) sum.add(inverse[m], from[m]);
        sum.storeCount(to);
      }
      slots_[other] = -1;
    }
    slots_[node] = -1;
  }

  Nodes<T>& lower_;
  T* d_;
  Nodes<T>& upper_;
  std::vector<int> slots_;  // Per node, the place of its block in the row in hand, or -1.
  std::vector<Hit> hits_;
  std::vector<T> work_;  // Those blocks, with their columns padded for SIMD.
};

template <int Size, class T>
HWY_NOINLINE int factorSized(const RowSource<T>& a, const int* places, Nodes<T>& lower, T* d,
                             Nodes<T>& upper) {
  return NodeFactorization<Size, T>(lower, d, upper).run(a, places);
}

template <class T>
int factorAnyNodes(const RowSource<T>& a, const int* places, Nodes<T>& lower, T* d,
                   Nodes<T>& upper) {
  int failed = -1;
  withNodeSize(lower.size, [&](auto size) {
    failed = factorSized<decltype(size)::value>(a, places, lower, d, upper);
  });
  return failed;
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class T>
int factorNodes(const RowSource<T>& a, const int* places, Nodes<T>& lower, T* d, Nodes<T>& upper) {
  return BGCRODR_DISPATCH(factorAnyNodes<T>)(a, places, lower, d, upper);
}

template int factorNodes(const RowSource<float>&, const int*, Nodes<float>&, float*, Nodes<float>&);
template int factorNodes(const RowSource<double>&, const int*, Nodes<double>&, double*,
                         Nodes<double>&);

}  // namespace bgcrodr::detail::kernels
#endif
