// Lists of numbers, such as one per column.
#pragma once

#include <algorithm>
#include <vector>

namespace bgcrodr::detail {

/// 1 / x, and 0 for 0.
inline std::vector<double> reciprocals(std::vector<double> values) {
  for (double& value : values) value = value > 0 ? 1 / value : 0;
  return values;
}

inline double largest(const std::vector<double>& values) {
  return values.empty() ? 0 : *std::max_element(values.begin(), values.end());
}

}  // namespace bgcrodr::detail
