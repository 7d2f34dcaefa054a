// Each tuned kernel against its plain twin, on every instruction set that this processor has.
#include "Support.hpp"
#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/kernels/Panels.hpp"
#include "bgcrodr/kernels/Sketch.hpp"
#include "bgcrodr/support/Dispatch.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::test {
namespace {

using detail::Matrix;
namespace kernels = detail::kernels;

template <class Body>
void onEveryInstructionSet(Body body) {
  using Set = kernels::InstructionSet;
  for (const Set set : {Set::Baseline, Set::Avx2, Set::Avx512}) {
    kernels::limitInstructionSet(set);
    SCOPED_TRACE(toString(kernels::instructionSet()));
    body();
  }
}

// Small integers, so that every order of summation gives the same bits.
template <class T>
Matrix<T> integers(int rows, int cols, std::uint64_t seed) {
  Matrix<T> a(rows, cols);
  for (int e = 0; e < rows * cols; ++e) a.data()[e] = static_cast<T>(detail::hash(seed, e) % 5) - 2;
  return a;
}

template <class T>
Matrix<T> poisoned(int rows, int cols) {
  Matrix<T> a(rows, cols);
  std::fill_n(a.data(), rows * cols, NAN);
  return a;
}

template <class T>
Matrix<T> plainProduct(const Matrix<T>& a, const Matrix<T>& b) {
  Matrix<T> c(a.rows(), b.cols());
  for (int j = 0; j < b.cols(); ++j) {
    for (int l = 0; l < a.cols(); ++l) {
      for (int i = 0; i < a.rows(); ++i) c(i, j) += a(i, l) * b(l, j);
    }
  }
  return c;
}

template <class T>
bool areClose(const Matrix<T>& a, const Matrix<T>& b, double tolerance = 0) {
  return std::equal(a.data(), a.view().column(a.cols()), b.data(), b.view().column(b.cols()),
                    [&](T x, T y) { return std::abs(x - y) <= tolerance; });
}

template <class T>
class Kernels : public testing::Test {};
using Reals = testing::Types<float, double>;
TYPED_TEST_SUITE(Kernels, Reals, );

template <class T>
void checkProducts(int rows, int cols, int width) {
  SCOPED_TRACE(testing::Message() << rows << " x " << cols << " x " << width);
  const Matrix<T> v = integers<T>(rows, cols, 1);
  const Matrix<T> h = integers<T>(cols, width, 2);
  const Matrix<T> w = integers<T>(rows, width, 3);
  const Matrix<T> products = plainProduct(v.adjoint(), w);
  Matrix<T> updated = plainProduct(v, h);
  updated += w;
  onEveryInstructionSet([&] {
    Matrix<T> g = poisoned<T>(cols, width);
    kernels::innerProducts<T>(v.view(), w.view(), g.view());
    EXPECT_TRUE(areClose(g, products));
    Matrix<T> block = w;
    kernels::addProduct<T>(v.view(), h.view(), block.view());
    EXPECT_TRUE(areClose(block, updated));
  });
}

TYPED_TEST(Kernels, ProductsOfEveryWidth) {
  for (int width = 0; width <= 42; ++width) {
    for (const int cols : {0, 1, 17, 37})
      checkProducts<TypeParam>(3 * kernels::kRowQuantum, cols, width);
  }
  checkProducts<TypeParam>(0, 3, 2);
  checkProducts<TypeParam>(5 * kernels::kRowQuantum, 531, 7);
  for (const int width : {1, 5, 18})
    checkProducts<TypeParam>(301 * kernels::kRowQuantum, 13, width);
}

TYPED_TEST(Kernels, CombinationsInPlace) {
  using T = TypeParam;
  constexpr int kRows = 20 * kernels::kRowQuantum;
  const Matrix<T> start = integers<T>(kRows, 30, 1);
  const Matrix<T> y = integers<T>(25, 19, 2);
  Matrix<T> expected = start;
  expected.setBlock(0, 3,
                    plainProduct(beside(start.columnRange(0, 5), start.columnRange(10, 20)), y));
  expected.setBlock(0, 29, Matrix<T>(kRows, 1));
  onEveryInstructionSet([&] {
    Matrix<T> pool = start;
    const View<T> all = pool.view();
    kernels::evaluate<T>(
        {{{all.columnRange(0, 5), all.columnRange(10, 20)}, y.view(), {all.columnRange(3, 19)}},
         {{}, y.view().block(0, 0, 0, 1), {all.columnRange(29, 1)}}},
        kRows);
    EXPECT_TRUE(areClose(pool, expected));
  });
}

template <class T>
Matrix<T> sketchOf(const Matrix<T>& w, int size, const std::vector<int>& cuts) {
  Matrix<T> out(size, w.cols());
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
    kernels::Sketch sketch(size);
    const int rows = cuts[i + 1] - cuts[i];
    sketch.appendRows(cuts[i], rows);
    sketch.add(w.view().rowRange(cuts[i], rows), out.view());
  }
  return out;
}

// Rows that are given one by one take the plain loop.
TYPED_TEST(Kernels, SketchDependsOnGlobalRowsOnlyAndKeepsNorms) {
  using T = TypeParam;
  constexpr int kRows = 5000;
  const Matrix<T> w = integers<T>(kRows, 3, 1);
  std::vector<int> single(kRows + 1);
  for (int i = 0; i <= kRows; ++i) single[i] = i;
  const Matrix<T> plain = sketchOf(w, 512, single);
  onEveryInstructionSet([&] {
    EXPECT_TRUE(areClose(sketchOf(w, 512, {0, kRows}), plain, 1e-4));
    EXPECT_TRUE(areClose(sketchOf(w, 512, {0, 7, 7, 1234, kRows}), plain, 1e-4));
  });
  EXPECT_NEAR(plainProduct(plain.adjoint(), plain)(0, 0) / plainProduct(w.adjoint(), w)(0, 0), 1,
              0.2);
}

}  // namespace
}  // namespace bgcrodr::test
