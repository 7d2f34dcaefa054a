#include <rapidcheck.h>

#include "core/Modes.hpp"

namespace bgcrodr::test {
namespace {

int between(int least, int most) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
}

Parameters anyParameters(double tolerance) {
  const std::vector<Mode> modes = allModes();
  const auto anyMode = [&] {
    return modes[between(0, static_cast<int>(modes.size()) - 1)].parameters;
  };
  return anyMode() + anyMode() +
         Parameters{{"Block Size", std::to_string(between(1, 9))},
                    {"Num Blocks", std::to_string(between(1, 20))},
                    {"Num Recycled Blocks", std::to_string(between(0, 25))},
                    {"Maximum Iterations", "1500"},
                    {"Convergence Tolerance", detail::formatNumber(tolerance)}};
}

template <class S>
typename Harness<S>::Map anyPreconditioner(int n) {
  if (between(0, 1) == 0) return nullptr;
  std::vector<double> factors(n);
  const double scale = std::pow(10.0, between(-3, 3));
  for (int i = 0; i < n; ++i) factors[i] = scale * (1 + 0.5 * detail::uniform(n, i));
  return [factors](const Matrix<S>& v) { return v.scaledRows(factors); };
}

// Of any rank, with columns of any size.
template <class S>
Matrix<S> anyBlock(int n, int range) {
  const int p = between(1, 10);
  const int rank = between(0, p);
  std::vector<double> sizes(p);
  for (double& size : sizes) size = std::pow(10.0, between(-range, range));
  const int seed = between(0, 1000);
  return (randomMatrix<S>(n, rank, seed) * randomMatrix<S>(rank, p, seed + 1)).scaledColumns(sizes);
}

// A random matrix may be too hard, and must then fail well. An easy one must be solved.
template <class S>
void convergesOrSaysWhy() {
  constexpr bool kSingle = sizeof(detail::Real<S>) == 4;
  const double tolerance = kSingle ? 1e-3 : 1e-9;
  const int range = kSingle ? 10 : 100;
  const int n = between(1, 50);
  const bool easy = between(0, 2) > 0;
  Harness<S> h(anyParameters(tolerance));
  h.left = anyPreconditioner<S>(n);
  h.right = anyPreconditioner<S>(n);
  const double scale = std::pow(10.0, between(-range, range));
  for (int system = 0; system < 2; ++system) {
    h.a = times(0.4 / std::sqrt(n), randomMatrix<S>(n, n, between(0, 1000)));
    if (easy) h.a += times(1.5, Matrix<S>::identity(n));
    h.a = times(scale, h.a);
    const Reason reason = h.solve(anyBlock<S>(n, range));
    RC_LOG() << toString(reason) << ": " << h.report().message << '\n';
    RC_ASSERT(h.x().isFinite());
    RC_ASSERT(reason != Reason::NonFinite && reason != Reason::StoppedByUser);
    RC_ASSERT(!easy || reason == Reason::Converged);
    const double worst = detail::largest(h.relativeResiduals());
    RC_ASSERT(worst <= (reason == Reason::Converged ? 1.1 * tolerance : 1.001));
  }
}

template <class S>
class Property : public testing::Test {};
using Scalars = testing::Types<float, double, std::complex<float>, std::complex<double>>;
TYPED_TEST_SUITE(Property, Scalars, );

// The seed and the number of cases come from RC_PARAMS, which ctest sets.
TYPED_TEST(Property, ConvergesTrulyOrSaysWhyNot) {
  EXPECT_TRUE(rc::check(convergesOrSaysWhy<TypeParam>));
}

}  // namespace
}  // namespace bgcrodr::test
