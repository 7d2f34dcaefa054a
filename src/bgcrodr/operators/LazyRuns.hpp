#pragma once

#include "bgcrodr/kernels/Runs.hpp"

namespace bgcrodr::detail {

/// The runs for some rows, made when one column is first applied and renewed after a change.
template <class T>
class LazyRuns {
 public:
  void patternChanged() { state_ = State::Unplanned; }
  void valuesChanged() {
    if (state_ == State::Current) state_ = State::Outdated;
  }

  /// Both are null where the plain order is faster.
  const kernels::Runs<T>* of(const kernels::SparseRows<T>& a) {
    if (state_ == State::Unplanned)
      state_ = runs_.planProduct(a) ? State::Outdated : State::Unsuited;
    return current(a, {});
  }
  const kernels::Runs<T>* of(const kernels::TriangularRows<T>& t, kernels::Sweep sweep) {
    // A zero next to the diagonal counts as no entry, so values can change the plan.
    if (state_ == State::Outdated && zerosOf(t) != zeros_) state_ = State::Unplanned;
    if (state_ == State::Unplanned) {
      state_ = runs_.planSweep(t, sweep) ? State::Outdated : State::Unsuited;
      zeros_ = zerosOf(t);
    }
    return current(t.rest, t.adjacent);
  }

 private:
  enum class State { Unplanned, Unsuited, Outdated, Current };

  static std::vector<char> zerosOf(const kernels::TriangularRows<T>& t) {
    std::vector<char> zeros(t.adjacent.size());
    for (std::size_t i = 0; i < zeros.size(); ++i) zeros[i] = static_cast<char>(t.adjacent[i] == 0);
    return zeros;
  }

  const kernels::Runs<T>* current(const kernels::SparseRows<T>& a, const std::vector<T>& adjacent) {
    if (state_ == State::Unsuited) return nullptr;
    if (state_ == State::Outdated) runs_.takeValues(a, adjacent);
    state_ = State::Current;
    return &runs_;
  }

  State state_ = State::Unplanned;
  kernels::Runs<T> runs_;
  std::vector<char> zeros_;
};

}  // namespace bgcrodr::detail
