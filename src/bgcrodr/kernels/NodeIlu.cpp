#include "bgcrodr/kernels/NodeIlu.hpp"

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

  int run(const RowSource<T, std::int64_t>& a, const int* places) {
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
  HWY_INLINE T* work(int other) { return work_.data() + slots_[other] * kBlock; }

  void gatherRow(const RowSource<T, std::int64_t>& a, const int* places, int node) {
    int count = 0;
    for (const Nodes<T>* t : {&lower_, &upper_}) {
      const int position = t->nodeAt(node);
      for (int b = t->starts[position]; b < t->starts[position + 1]; ++b)
        slots_[t->columns[b] / Size] = count++;
    }
    work_.assign(count * kBlock, T(0));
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
  HWY_INLINE void addRows(const RowSource<T, std::int64_t>& a, const int* places,
                          const std::int64_t* starts, int first) {
    const std::int64_t length = starts[first + 1] - starts[first];
    for (std::int64_t e = starts[first], end = e + length; e < end; ++e) {
      const int j = places[a.indices[e]];
      if (j < 0) continue;
      T* column = work(static_cast<unsigned>(j) / Size) + static_cast<unsigned>(j) % Size * kPitch;
#pragma GCC unroll 8
      for (int r = 0; r < Count; ++r) column[first + r] += a.values[e + r * length];
    }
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
      for (int m = 0; m < c; ++m) w[c].add(w[m], -u[c * Size + m]);
      w[c].store(own + c * kPitch);
    }
    for (int b = upper_.starts[position] + 1; b < upper_.starts[position + 1]; ++b) {
      const int j = upper_.columns[b] / Size;
      if (slots_[j] < 0) continue;
      const T* from = upper_.values.data() + std::ptrdiff_t{b} * Size * Size;
      T* to = work(j);
      for (int c = 0; c < Size; ++c, from += Size, to += kPitch) {
        Column sum = Column::load(to);
#pragma GCC unroll 8
        for (int m = 0; m < Size; ++m) sum.add(w[m], -from[m]);
        sum.store(to);
      }
    }
  }

  // In place, with W on and below the diagonal. Returns the row of a zero pivot, or -1.
  int factorDiagonal(int node) {
    T* w = work(node);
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
    const T* d = d_ + node * Size;
    for (int b = lower_.starts[node]; b < lower_.starts[node + 1]; ++b) {
      const int other = lower_.columns[b] / Size;
      const T* from = work(other);
      T* to = lower_.block(b);
      for (int c = 0; c < Size; ++c) {
#pragma GCC unroll 8
        for (int r = 0; r < Size; ++r)
          to[c * Size + r] = other != node || r > c ? d[r] * from[c * kPitch + r] : 0;
      }
      if (other != node) slots_[other] = -1;
    }
  }

  // U_ij = W_ii^-1 W_ij, by forward substitution.
  void storeUpper(int node) {
    const int position = upper_.nodeAt(node);
    const T* w = work(node);
    const T* d = d_ + node * Size;
    T* to = upper_.block(upper_.starts[position]);
    for (int e = 0; e < Size * Size; ++e)
      *to++ = e % Size < e / Size ? w[e / Size * kPitch + e % Size] : 0;
    for (int b = upper_.starts[position] + 1; b < upper_.starts[position + 1]; ++b) {
      const T* from = work(upper_.columns[b] / Size);
      for (int c = 0; c < Size; ++c, from += kPitch, to += Size) {
        T u[Size];
#pragma GCC unroll 8
        for (int r = 0; r < Size; ++r) {
          T sum = from[r];
#pragma GCC unroll 8
          for (int m = 0; m < r; ++m) sum -= w[m * kPitch + r] * u[m];
          to[r] = u[r] = d[r] * sum;
        }
      }
      slots_[upper_.columns[b] / Size] = -1;
    }
    slots_[node] = -1;
  }

  Nodes<T>& lower_;
  T* d_;
  Nodes<T>& upper_;
  std::vector<int> slots_;  // Per node, the place of its block in the row in hand, or -1.
  std::vector<T> work_;     // Those blocks, with their columns padded for SIMD.
};

template <int Size, class T>
HWY_NOINLINE int factorSized(const RowSource<T, std::int64_t>& a, const int* places,
                             Nodes<T>& lower, T* d, Nodes<T>& upper) {
  return NodeFactorization<Size, T>(lower, d, upper).run(a, places);
}

template <class T>
int factorAnyNodes(const RowSource<T, std::int64_t>& a, const int* places, Nodes<T>& lower, T* d,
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
int factorNodes(const RowSource<T, std::int64_t>& a, const int* places, Nodes<T>& lower, T* d,
                Nodes<T>& upper) {
  return BGCRODR_DISPATCH(factorAnyNodes<T>)(a, places, lower, d, upper);
}

template int factorNodes(const RowSource<float, std::int64_t>&, const int*, Nodes<float>&, float*,
                         Nodes<float>&);
template int factorNodes(const RowSource<double, std::int64_t>&, const int*, Nodes<double>&,
                         double*, Nodes<double>&);

}  // namespace bgcrodr::detail::kernels
#endif
