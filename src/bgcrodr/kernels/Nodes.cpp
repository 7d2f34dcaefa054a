#include "bgcrodr/kernels/Nodes.hpp"

#include "bgcrodr/support/Dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bgcrodr/kernels/Nodes.cpp"
#include <hwy/foreach_target.h>  // Must precede highway.h.

#include "bgcrodr/kernels/Lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {

// The product of one node's blocks, from `first` to `end`. Even and odd columns overlap their
// multiply-adds. The lanes beyond the node hold sums of no meaning.
template <int Size, class T, class V>
HWY_INLINE Lanes<T, Size> productOf(const V* values, const int* columns, std::ptrdiff_t first,
                                    std::ptrdiff_t end, const T* x) {
  using Column = Lanes<T, Size>;
  constexpr int kAhead = 2048 / sizeof(V);
  Column even;
  Column odd;
  for (std::ptrdiff_t b = first; b < end; ++b) {
    const V* block = values + b * Size * Size;
    const T* from = x + columns[b];
#pragma GCC unroll 8
    for (int e = 0; e < Size * Size; e += 64 / sizeof(V)) __builtin_prefetch(block + kAhead + e);
#pragma GCC unroll 8
    for (int c = 0; c < Size; ++c)
      (c % 2 == 0 ? even : odd).add(Column::load(block + c * Size), from[c]);
  }
  even.add(odd);
  return even;
}

// The same for diagonal blocks, of which even and odd ones overlap.
template <int Size, class T, class V>
HWY_INLINE Lanes<T, Size> productOfDiagonals(const V* values, const int* columns,
                                             std::ptrdiff_t first, std::ptrdiff_t end, const T* x) {
  using Diagonal = Lanes<T, Size>;
  constexpr int kAhead = 256;  // Blocks.
  const auto addBlock = [&](Diagonal& sum, std::ptrdiff_t b) HWY_ATTR {
    sum.add(Diagonal::load(values + b * Size), Diagonal::loadCount(x + columns[b]));
  };
  Diagonal even;
  Diagonal odd;
  std::ptrdiff_t b = first;
  if ((end - first) % 2 != 0) addBlock(odd, b++);
  for (; b < end; b += 2) {
    __builtin_prefetch(values + (b + kAhead) * Size);
    __builtin_prefetch(columns + b + kAhead);
    addBlock(even, b);
    addBlock(odd, b + 1);
  }
  even.add(odd);
  return even;
}

// sums = factor product + terms, for the node whose first row is i.
template <int Size, class T>
HWY_INLINE void addTerms(const Pass<T>& pass, const Lanes<T, Size>& product, std::ptrdiff_t i,
                         T* sums) {
#pragma GCC unroll 8
  for (int r = 0; r < Size; ++r) sums[r] = pass.factor * product[r];
  for (const Term<T>& term : pass.terms) {
    if (term.block == nullptr) continue;
#pragma GCC unroll 8
    for (int r = 0; r < Size; ++r)
      sums[r] += (term.weights != nullptr ? term.factor * term.weights[i + r] : term.factor) *
                 term.block[i + r];
  }
}

template <int Size, bool IsDiagonal, class T, class V>
HWY_NOINLINE void passSized(const Nodes<T>& t, const V* values, const Pass<T>& given, int first,
                            int end) {
  const Pass<T> pass = given;
  const int* starts = t.starts.data();
  const int* columns = t.columns.data();
  for (int position = first; position < end; ++position) {
    const std::ptrdiff_t i = std::ptrdiff_t{t.nodeAt(position)} * Size;
    T sums[Size];
    const int from = starts[position];
    const int to = starts[position + 1];
    if constexpr (IsDiagonal) {
      addTerms(pass, productOfDiagonals<Size>(values, columns, from, to, pass.x), i, sums);
    } else {
      addTerms(pass, productOf<Size>(values, columns, from, to, pass.x), i, sums);
    }
#pragma GCC unroll 8
    for (int r = 0; r < Size; ++r)
      pass.y[i + r] = pass.outer != nullptr ? pass.outer[i + r] * sums[r] : sums[r];
  }
}

// Within a node, the small triangle of the diagonal block is solved row by row.
template <int Size, int Side, class T, class V>
HWY_NOINLINE void solveSized(const Nodes<T>& t, const V* values, const Pass<T>& given) {
  const Pass<T> pass{given.y, given.terms};
  const int* starts = t.starts.data();
  for (int position = 0, count = t.count(); position < count; ++position) {
    const std::ptrdiff_t i = std::ptrdiff_t{Side < 0 ? position : count - 1 - position} * Size;
    const V* diagonal = values + std::ptrdiff_t{starts[position]} * Size * Size;
    T sums[Size];
    addTerms(pass,
             productOf<Size>(values, t.columns.data(), starts[position] + 1, starts[position + 1],
                             pass.y),
             i, sums);
#pragma GCC unroll 8
    for (int done = 0; done < Size; ++done) {
      const int c = Side < 0 ? done : Size - 1 - done;
      pass.y[i + c] = sums[c];
#pragma GCC unroll 8
      for (int r = 0; r < Size; ++r) {
        if ((c - r) * Side > 0) sums[r] -= diagonal[c * Size + r] * sums[c];
      }
    }
  }
}

template <class T, class V>
void passOverNodes(const Nodes<T>& t, const V* values, const Pass<T>& pass, int first, int end) {
  withNodeSize(t.size, [&](auto size) {
    constexpr int kSize = decltype(size)::value;
    t.isDiagonal ? passSized<kSize, true>(t, values, pass, first, end)
                 : passSized<kSize, false>(t, values, pass, first, end);
  });
}

// With diagonal blocks the rows of a node do not depend on each other, so a pass is a sweep.
template <class T, class V>
void solveOverNodes(const Nodes<T>& t, const V* values, const Pass<T>& pass) {
  if (t.isDiagonal) return passOverNodes(t, values, {pass.y, pass.terms, pass.y}, 0, t.count());
  withNodeSize(t.size, [&](auto size) {
    constexpr int kSize = decltype(size)::value;
    t.side < 0 ? solveSized<kSize, -1>(t, values, pass) : solveSized<kSize, 1>(t, values, pass);
  });
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bgcrodr::detail::kernels {

template <class T, class V>
void passNodes(const Nodes<T>& t, const V* values, const Pass<T>& pass, int first, int end) {
  BGCRODR_DISPATCH_AS(void(const Nodes<T>&, const V*, const Pass<T>&, int, int), passOverNodes)
  (t, values, pass, first, end);
}

template <class T, class V>
void solveNodes(const Nodes<T>& t, const V* values, const Pass<T>& pass) {
  BGCRODR_DISPATCH_AS(void(const Nodes<T>&, const V*, const Pass<T>&), solveOverNodes)
  (t, values, pass);
}

#define BGCRODR_INSTANTIATE(T, V)                                               \
  template void passNodes(const Nodes<T>&, const V*, const Pass<T>&, int, int); \
  template void solveNodes(const Nodes<T>&, const V*, const Pass<T>&);
BGCRODR_FOR_EACH_VALUE_TYPE(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail::kernels
#endif
