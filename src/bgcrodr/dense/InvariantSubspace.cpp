#include "bgcrodr/dense/InvariantSubspace.hpp"

#include <numeric>

#include "bgcrodr/dense/BlasThreads.hpp"
#include "bgcrodr/dense/Lapack.hpp"

namespace bgcrodr::detail {
namespace {

// LAPACK returns the eigenvalues of a real matrix in two arrays.
template <class Scalar>
struct Spectrum {
  explicit Spectrum(int size) : first(size), second(size) {}
  std::complex<double> operator[](int i) const {
    return std::complex<double>(first[i]) + std::complex<double>(0, std::real(second[i]));
  }
  void agree() {
    agreeOn(first);
    agreeOn(second);
  }
  std::vector<Scalar> first;
  std::vector<Scalar> second;
};

template <class Scalar>
std::vector<lapack_logical> choose(const Spectrum<Scalar>& spectrum, int count, Modulus wanted) {
  const int size = static_cast<int>(spectrum.first.size());
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  // Stable, so that the members of a conjugate pair stay neighbours, the upper one first.
  std::stable_sort(order.begin(), order.end(), [&](int i, int j) {
    const double a = std::abs(spectrum[i]);
    const double b = std::abs(spectrum[j]);
    return wanted == Modulus::Largest ? a > b : a < b;
  });
  std::vector<lapack_logical> chosen(size, 0);
  for (int i = 0; i < count; ++i) chosen[order[i]] = 1;
  const int last = order[count - 1];
  if (!kIsComplex<Scalar> && spectrum[last].imag() > 0) chosen[last + 1] = 1;
  return chosen;
}

// Overwrites a with its Schur form and returns the Schur vectors.
template <class Scalar>
Matrix<Scalar> schur(Matrix<Scalar>& a, Spectrum<Scalar>& spectrum) {
  const int n = a.rows();
  Matrix<Scalar> vectors(n, n);
  lapack_int sorted = 0;
  const auto gees = [&](auto... values) {
    return BGCRODR_LAPACK(gees)(LAPACK_COL_MAJOR, 'V', 'N', nullptr, n, a.data(), n, &sorted,
                                values..., vectors.data(), n);
  };
  if constexpr (kIsComplex<Scalar>) {
    check(gees(spectrum.first.data()), "gees");
  } else {
    check(gees(spectrum.first.data(), spectrum.second.data()), "gees");
  }
  agreeOn(a.view());
  agreeOn(vectors.view());
  spectrum.agree();
  return vectors;
}

// Moves the chosen eigenvalues to the front and returns their number.
template <class Scalar>
int reorder(const std::vector<lapack_logical>& chosen, Matrix<Scalar>& form,
            Matrix<Scalar>& vectors, Spectrum<Scalar>& spectrum) {
  const int n = form.rows();
  lapack_int count = 0;
  lapack_int integerWork = 0;
  Real<Scalar> unused = 0;
  std::vector<Scalar> work(n);
  const auto trsen = [&](auto... rest) {
    return BGCRODR_LAPACK(trsen_work)(LAPACK_COL_MAJOR, 'N', 'V', chosen.data(), n, form.data(), n,
                                      vectors.data(), n, spectrum.first.data(), rest...);
  };
  if constexpr (kIsComplex<Scalar>) {
    check(trsen(&count, &unused, &unused, work.data(), n), "trsen");
  } else {
    // 1 means that two eigenvalues were too close to swap; then either will do.
    const lapack_int info =
        trsen(spectrum.second.data(), &count, &unused, &unused, work.data(), n, &integerWork, 1);
    check(std::min<lapack_int>(info, 0), "trsen");
  }
  agreeOn(vectors.view());
  spectrum.agree();
  return static_cast<int>(count);
}

}  // namespace

template <class Scalar>
InvariantSubspace<Scalar> invariantSubspace(Matrix<Scalar> a, int count, Modulus wanted) {
  count = std::min(count, a.rows());
  if (count == 0) return {Matrix<Scalar>(a.rows(), 0), {}};
  const SerialBlas serial;
  Spectrum<Scalar> spectrum(a.rows());
  Matrix<Scalar> vectors = schur(a, spectrum);
  count = reorder(choose(spectrum, count, wanted), a, vectors, spectrum);
  InvariantSubspace<Scalar> result{vectors.columnRange(0, count), {}};
  for (int i = 0; i < count; ++i) result.values.push_back(spectrum[i]);
  return result;
}

#define BGCRODR_INSTANTIATE(S) \
  template InvariantSubspace<S> invariantSubspace(Matrix<S>, int, Modulus);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
