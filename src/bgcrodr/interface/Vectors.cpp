#include "bgcrodr/interface/Vectors.hpp"

#include <algorithm>
#include <cmath>

namespace bgcrodr::detail {

template <class Scalar>
std::vector<double> safeNorms(Vectors<Scalar>& vectors, Range columns) {
  using T = Real<Scalar>;
  std::vector<double> norms = vectors.norms(columns);
  const T power = rescaleFactor<Scalar>() * rescaleFactor<Scalar>();
  std::vector<T> factors(columns.count, 1);
  for (int j = 0; j < columns.count; ++j) {
    if (std::isinf(norms[j])) factors[j] = 1 / power;
    if (std::isless(norms[j], std::sqrt(kTinySquare<Scalar>))) factors[j] = power;
    if (factors[j] != 1) vectors.scale(columns.first + j, factors[j]);
  }
  if (std::count(factors.begin(), factors.end(), 1) == columns.count) return norms;
  norms = vectors.norms(columns);
  for (int j = 0; j < columns.count; ++j) {
    if (factors[j] != 1) vectors.scale(columns.first + j, 1 / factors[j]);
    norms[j] /= factors[j];
  }
  return norms;
}

#define BGCRODR_INSTANTIATE(S) template std::vector<double> safeNorms(Vectors<S>&, Range);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
