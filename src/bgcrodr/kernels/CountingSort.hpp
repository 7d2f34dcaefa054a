#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace bgcrodr::detail::kernels {

/// The items, which are all indices of `keys`, by their keys. Those with one key keep their order.
inline std::vector<int> sortedBy(const std::vector<int>& keys, const std::vector<int>& items) {
  std::vector<int> next(keys.empty() ? 1 : *std::max_element(keys.begin(), keys.end()) + 2, 0);
  for (const int key : keys) ++next[key + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<int> sorted(items.size());
  for (const int item : items) sorted[next[keys[item]]++] = item;
  return sorted;
}

}  // namespace bgcrodr::detail::kernels
