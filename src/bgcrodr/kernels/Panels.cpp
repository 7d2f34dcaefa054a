#include "bgcrodr/kernels/Panels.hpp"

#include <algorithm>

#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/kernels/Tiles.hpp"
#include "bgcrodr/support/Memory.hpp"
#include "bgcrodr/support/Timer.hpp"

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

template <class Body>
void forEachPanel(int rows, int height, Body body) {
  for (int first = 0; first < rows; first += height) body(first, std::min(height, rows - first));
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
  forEachPanel(w.rows, panelRows<T>(w.cols), [&](int first, int count) {
    updatePanel(v.rowRange(first, count), transposed.view(), w.rowRange(first, count), false);
  });
}

template <class T>
void innerProducts(View<const T> v, View<const T> w, View<T> g) {
  constexpr int kSummedRows = 16384;  // Sums of sums gather less rounding error than a long one.
  setZero(g);
  forEachPanel(w.rows, kSummedRows, [&](int first, int count) {
    dotPanel(v.rowRange(first, count), w.rowRange(first, count), g);
  });
}

template <class T>
void evaluate(const std::vector<Product<T>>& products, int rows) {
  int widest = 1;
  std::vector<Matrix<T>> transposed;
  for (const Product<T>& product : products) {
    widest = std::max(widest, product.coefficients.cols);
    transposed.push_back(Matrix<T>(product.coefficients).adjoint());
  }
  const int height = panelRows<T>(widest);
  const int stride = height + 64 / static_cast<int>(sizeof(T));  // Spreads columns over cache sets.
  const AlignedArray<T> buffer = alignedArray<T>(static_cast<std::size_t>(stride) * widest);
  forEachPanel(rows, height, [&](int first, int count) {
    for (std::size_t i = 0; i < products.size(); ++i) {
      evaluatePanel<T>(products[i], transposed[i].view(), first,
                       {buffer.get(), count, transposed[i].rows(), stride});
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
