// Lists of numbers, such as one per column.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace bgcrodr::detail {

/// 1 / x, and 0 for 0.
inline std::vector<double> reciprocals(std::vector<double> values) {
  for (double& value : values) value = value > 0 ? 1 / value : 0;
  return values;
}

/// a / b, and 0 where b is 0.
inline std::vector<double> ratios(std::vector<double> a, const std::vector<double>& b) {
  for (std::size_t j = 0; j < a.size(); ++j) a[j] = b[j] > 0 ? a[j] / b[j] : 0;
  return a;
}

/// Whether two computations of some norms agree to many digits.
inline bool areAlike(const std::vector<double>& a, const std::vector<double>& b) {
  return std::equal(a.begin(), a.end(), b.begin(),
                    [](double x, double y) { return std::abs(x - y) <= 1e-6 * y; });
}

/// Whether one of the `columns` has fallen below `factor` times what it was.
inline bool anyImproved(const std::vector<int>& columns, const std::vector<double>& before,
                        const std::vector<double>& after, double factor) {
  return std::any_of(columns.begin(), columns.end(),
                     [&](int j) { return after[j] < factor * before[j]; });
}

/// Decimal digits, summed over the columns. A norm of 0 counts as rounding level.
inline double digitsGained(const std::vector<double>& before, const std::vector<double>& after) {
  constexpr double kAllDigits = 16;
  double digits = 0;
  for (std::size_t j = 0; j < before.size(); ++j) {
    if (before[j] > after[j])
      digits += after[j] > 0 ? std::log10(before[j]) - std::log10(after[j]) : kAllDigits;
  }
  return digits;
}

inline bool allFinite(const std::vector<double>& values) {
  return std::all_of(values.begin(), values.end(),
                     [](double value) { return std::isfinite(value); });
}

/// Free of overflow and underflow.
inline double euclidean(const std::vector<double>& values) {
  double norm = 0;
  for (const double value : values) norm = std::hypot(norm, value);
  return norm;
}

inline double largest(const std::vector<double>& values) {
  return values.empty() ? 0 : *std::max_element(values.begin(), values.end());
}

}  // namespace bgcrodr::detail
