#pragma once

#include <algorithm>
#include <deque>
#include <vector>

namespace bgcrodr::detail {

/// Whether one of the `columns` has fallen below `factor` times what it was.
inline bool anyImproved(const std::vector<int>& columns, const std::vector<double>& before,
                        const std::vector<double>& after, double factor) {
  return std::any_of(columns.begin(), columns.end(),
                     [&](int j) { return after[j] < factor * before[j]; });
}

/// Watches the residual norms from cycle to cycle for stagnation.
class Progress {
 public:
  void forget() { past_.clear(); }

  /// Records the norms after a cycle. Returns false once the open columns have stood still for a
  /// few cycles, or have crept for many.
  bool record(const std::vector<double>& norms, const std::vector<int>& open) {
    past_.push_front(norms);
    if (past_.size() > kManyCycles + 1) past_.pop_back();
    const auto gained = [&](std::size_t cycles, double share) {
      return past_.size() <= cycles || anyImproved(open, past_[cycles], norms, 1 - share);
    };
    return gained(kFewCycles, 1e-7) && gained(kManyCycles, 1e-3);
  }

 private:
  static constexpr std::size_t kFewCycles = 4;
  static constexpr std::size_t kManyCycles = 20;

  std::deque<std::vector<double>> past_;
};

}  // namespace bgcrodr::detail
