#pragma once

#include <algorithm>
#include <vector>

namespace bgcrodr::detail {

/// A least-squares problem is singular too if U and W share a direction, as when a cycle gains
/// nothing and the next one repeats it. The operator is not to blame while it shrinks no vector of
/// U.
inline bool spaceRepeatsTheBasis(const std::vector<double>& stretches, double operatorNorm) {
  constexpr double kShrunk = 1e-3;
  return !stretches.empty() &&
         *std::min_element(stretches.begin(), stretches.end()) > kShrunk * operatorNorm;
}

}  // namespace bgcrodr::detail
