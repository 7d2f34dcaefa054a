// SIMD products of tall column-major arrays with small ones, in float and double.
#pragma once

#include <vector>

#include "bgcrodr/View.hpp"

namespace bgcrodr::detail::kernels {

/// Tall arrays have a multiple of this many rows, so that no kernel needs a remainder loop.
inline constexpr int kRowQuantum = 64;

inline int paddedRows(int rows) { return (rows + kRowQuantum - 1) / kRowQuantum * kRowQuantum; }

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

/// w += v h, then g = [v w]' w. Reads v from memory once.
template <class T>
void addProductThenInnerProducts(View<const T> v, View<const T> h, View<T> w, View<T> g);

/// Evaluates the products in order, all in one sweep over the rows.
template <class T>
void evaluate(const std::vector<Product<T>>& products, int rows);

/// Floating-point operations per second of a loop of independent multiply-adds.
template <class T>
double multiplyAddRate();

/// The instruction set that run-time dispatch chose.
const char* instructionSet();

}  // namespace bgcrodr::detail::kernels
