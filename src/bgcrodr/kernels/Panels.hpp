// SIMD products of tall column-major arrays with small ones, in float and double.
#pragma once

#include <vector>

#include "bgcrodr/View.hpp"

namespace bgcrodr::detail::kernels {

/// Tall arrays have a multiple of this many rows, so that no kernel needs a remainder loop.
inline constexpr int kRowQuantum = 64;

inline int paddedRows(int rows) { return (rows + kRowQuantum - 1) / kRowQuantum * kRowQuantum; }

/// A distance between columns of at least `rows`. At 25 cache lines more than a multiple of 64, the
/// runs of rows that are in flight together fall into different cache sets.
template <class T>
std::ptrdiff_t columnStride(std::ptrdiff_t rows) {
  constexpr std::ptrdiff_t kLine = 64 / sizeof(T);
  const std::ptrdiff_t lines = (rows + kLine - 1) / kLine;
  return (lines + (64 + 25 - lines % 64) % 64) * kLine;
}

/// [targets] = [sources] * coefficients. Targets may overlap sources.
template <class T>
struct Product {
  std::vector<View<const T>> sources;
  View<const T> coefficients;
  std::vector<View<T>> targets;
};

/// w += v h. Reads v once.
template <class T>
void addProduct(View<const T> v, View<const T> h, View<T> w);

/// g = v' w. Reads v once.
template <class T>
void innerProducts(View<const T> v, View<const T> w, View<T> g);

/// Evaluates the products in order, all in one sweep over the rows.
template <class T>
void evaluate(const std::vector<Product<T>>& products, int rows);

/// Floating-point operations per second of a loop of independent multiply-adds.
template <class T>
double multiplyAddRate();

}  // namespace bgcrodr::detail::kernels
