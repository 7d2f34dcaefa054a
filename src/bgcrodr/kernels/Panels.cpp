#include "bgcrodr/kernels/Panels.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <memory>
#include <new>

#include "bgcrodr/kernels/Tiles.hpp"

namespace bgcrodr::detail::kernels {
namespace {

// Rows of a panel of `columns` columns that fits in `bytes` of cache.
template <class T>
int panelRows(int bytes, int columns) {
  const int rows = bytes / static_cast<int>(sizeof(T)) / std::max(columns, 1);
  return std::clamp(rows / kRowQuantum * kRowQuantum, 2 * kRowQuantum, 8192);
}

constexpr int kBlockBytes = 384 * 1024;   // For the narrow block, reread once per column group.
constexpr int kResultBytes = 128 * 1024;  // For results that wait to overwrite their sources.

template <class T>
void setZero(View<T> g) {
  for (int j = 0; j < g.cols; ++j) std::fill_n(g.column(j), g.rows, T(0));
}

template <class Body>
void forEachPanel(int rows, int height, Body body) {
  for (int first = 0; first < rows; first += height) body(first, std::min(height, rows - first));
}

template <class T>
void evaluatePanel(const PanelFunctions<T>& simd, const Product<T>& product, int first,
                   View<T> result) {
  int done = 0;
  for (const View<const T>& source : product.sources) {
    simd.update(source.rowRange(first, result.rows),
                product.coefficients.rowRange(done, source.cols), result, done == 0);
    done += source.cols;
  }
  if (done == 0) setZero(result);
  int next = 0;
  for (const View<T>& target : product.targets) {
    for (int j = 0; j < target.cols; ++j) {
      std::copy_n(result.column(next++), result.rows, target.column(j) + first);
    }
  }
}

}  // namespace

template <class T>
void addProduct(View<const T> v, View<const T> h, View<T> w) {
  const auto simd = panelFunctions<T>();
  forEachPanel(w.rows, panelRows<T>(kBlockBytes, w.cols), [&](int first, int count) {
    simd.update(v.rowRange(first, count), h, w.rowRange(first, count), false);
  });
}

template <class T>
void innerProducts(View<const T> v, View<const T> w, View<T> g) {
  const auto simd = panelFunctions<T>();
  setZero(g);
  forEachPanel(w.rows, panelRows<T>(kBlockBytes, std::min(w.cols, 8)), [&](int first, int count) {
    simd.dot(v.rowRange(first, count), w.rowRange(first, count), g, true);
  });
}

template <class T>
void addProductThenInnerProducts(View<const T> v, View<const T> h, View<T> w, View<T> g) {
  const auto simd = panelFunctions<T>();
  setZero(g);
  // A panel is read twice. One that fits L2 has columns too short to stream well from memory, so
  // a basis beyond the last-level cache takes panels that fit that cache.
  const bool inMemory = static_cast<double>(sizeof(T)) * v.rows * v.cols > 0x1p24;
  const int bytes = (inMemory ? 2560 : 384) * 1024;
  forEachPanel(w.rows, panelRows<T>(bytes, v.cols + w.cols), [&](int first, int count) {
    const View<T> block = w.rowRange(first, count);
    simd.update(v.rowRange(first, count), h, block, false);
    simd.dot(v.rowRange(first, count), block, g.rowRange(0, v.cols), inMemory);
    simd.dot(block, block, g.rowRange(v.cols, w.cols), false);
  });
}

template <class T>
void evaluate(const std::vector<Product<T>>& products, int rows) {
  const auto simd = panelFunctions<T>();
  int widest = 1;
  for (const Product<T>& product : products) widest = std::max(widest, product.coefficients.cols);
  const int height = panelRows<T>(kResultBytes, widest);
  const int stride = height + 64 / static_cast<int>(sizeof(T));  // Spreads columns over cache sets.
  const std::unique_ptr<T, void (*)(void*)> buffer(
      static_cast<T*>(std::aligned_alloc(64, sizeof(T) * stride * widest)), std::free);
  if (!buffer) throw std::bad_alloc();
  forEachPanel(rows, height, [&](int first, int count) {
    for (const Product<T>& product : products) {
      evaluatePanel(simd, product, first, {buffer.get(), count, product.coefficients.cols, stride});
    }
  });
}

template <class T>
double multiplyAddRate() {
  T sink = T(0.5);
  const auto start = std::chrono::steady_clock::now();
  const double operations = panelFunctions<T>().multiplyAddLoop(10'000'000, &sink);
  return operations /
         std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

#define BGCRODR_INSTANTIATE(T)                                                               \
  template void addProduct(View<const T>, View<const T>, View<T>);                           \
  template void innerProducts(View<const T>, View<const T>, View<T>);                        \
  template void addProductThenInnerProducts(View<const T>, View<const T>, View<T>, View<T>); \
  template void evaluate(const std::vector<Product<T>>&, int);                               \
  template double multiplyAddRate<T>();
BGCRODR_INSTANTIATE(float)
BGCRODR_INSTANTIATE(double)

}  // namespace bgcrodr::detail::kernels
