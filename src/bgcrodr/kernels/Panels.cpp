#include "bgcrodr/kernels/Panels.hpp"

#include <algorithm>

#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/kernels/Tiles.hpp"
#include "bgcrodr/support/Memory.hpp"
#include "bgcrodr/support/Stopwatch.hpp"
#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail::kernels {
namespace {

// Rows of a panel whose part of the block stays in the second-level cache while v streams past.
template <class T>
int panelRows(int width) {
  constexpr int kBlockBytes = 128 * 1024;
  const int rows = kBlockBytes / static_cast<int>(sizeof(T)) / std::max(width, 4);
  return std::max(rows / kRowQuantum, 4) * kRowQuantum;
}

template <class T>
void setZero(View<T> g) {
  for (int j = 0; j < g.cols; ++j) std::fill_n(g.column(j), g.rows, T(0));
}

// Calls body(part, first, count). Each part of the rows has a thread.
template <class Body>
void forEachPanel(int parts, int rows, int height, Body body) {
  inParts(parts, rows, kRowQuantum, [&](int part, int start, int end) {
    for (int first = start; first < end; first += height)
      body(part, first, std::min(height, end - first));
  });
}

template <class T>
void evaluatePanel(const Product<T>& product, View<const T> transposed, int first, View<T> result) {
  int done = 0;
  for (const View<const T>& source : product.sources) {
    updatePanel(source.rowRange(first, result.rows), transposed.columnRange(done, source.cols),
                result, done == 0);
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
  const Matrix<T> transposed = Matrix<T>(h).adjoint();
  forEachPanel(partsFor(1.0 * w.rows * (v.cols + w.cols)), w.rows, panelRows<T>(w.cols),
               [&](int /*part*/, int first, int count) {
                 updatePanel(v.rowRange(first, count), transposed.view(), w.rowRange(first, count),
                             false);
               });
}

template <class T>
void innerProducts(View<const T> v, View<const T> w, View<T> g) {
  constexpr int kSummedRows = 16384;  // Sums of sums gather less rounding error than a long one.
  setZero(g);
  const int parts = partsFor(1.0 * w.rows * (v.cols + w.cols));
  std::vector<Matrix<T>> others;
  for (int part = 1; part < parts; ++part) others.emplace_back(g.rows, g.cols);
  forEachPanel(parts, w.rows, kSummedRows, [&](int part, int first, int count) {
    dotPanel(v.rowRange(first, count), w.rowRange(first, count),
             part == 0 ? g : others[part - 1].view());
  });
  for (const Matrix<T>& other : others) addTo(other.view(), g);
}

template <class T>
void evaluate(const std::vector<Product<T>>& products, int rows) {
  int widest = 1;
  double touched = 0;
  std::vector<Matrix<T>> transposed;
  for (const Product<T>& product : products) {
    widest = std::max(widest, product.coefficients.cols);
    touched += 1.0 * rows * (product.coefficients.rows + product.coefficients.cols);
    transposed.push_back(Matrix<T>(product.coefficients).adjoint());
  }
  const int height = panelRows<T>(widest);
  const int stride = height + 64 / static_cast<int>(sizeof(T));  // Spreads columns over cache sets.
  const int parts = partsFor(touched);
  const std::size_t size = static_cast<std::size_t>(stride) * widest;
  const AlignedArray<T> buffer = alignedArray<T>(parts * size);
  forEachPanel(parts, rows, height, [&](int part, int first, int count) {
    for (std::size_t i = 0; i < products.size(); ++i) {
      evaluatePanel<T>(products[i], transposed[i].view(), first,
                       {buffer.get() + part * size, count, transposed[i].rows(), stride});
    }
  });
}

template <class T>
double multiplyAddRate() {
  T sink = T(0.5);
  double operations = 0;
  const double seconds = secondsOf([&] { operations = multiplyAddLoop(2'000'000, &sink); });
  return operations / seconds;
}

#define BGCRODR_INSTANTIATE(T)                                        \
  template void addProduct(View<const T>, View<const T>, View<T>);    \
  template void innerProducts(View<const T>, View<const T>, View<T>); \
  template void evaluate(const std::vector<Product<T>>&, int);        \
  template double multiplyAddRate<T>();
BGCRODR_INSTANTIATE(float)
BGCRODR_INSTANTIATE(double)

}  // namespace bgcrodr::detail::kernels
