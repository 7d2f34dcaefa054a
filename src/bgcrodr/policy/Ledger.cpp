#include "bgcrodr/policy/Ledger.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bgcrodr::detail {
namespace {

// Savings fade by this factor at each entry, so that a long success covers only a short failure.
constexpr double kFading = 0.5;
// A rest should last until the loss is this share of the work of its solves.
constexpr double kBearableLoss = 0.05;
// An aid that is tried once in so many solves wastes a few percent.
constexpr double kLongestRest = 31;

// Each rest is two to four times as long as the last, and the first lasts one to three solves.
double nextRest(double last, double lossInSolves) {
  const double wanted = std::ceil(lossInSolves / kBearableLoss);
  return std::min(std::clamp(wanted, 2 * last + 1, 4 * last + 3), kLongestRest);
}

}  // namespace

// A checkpoint may bring a longer rest than any that is given here.
double Ledger::restLeft() const {
  return std::clamp(restLeft_, hasFailed_ ? 1.0 : 0.0, kLongestRest);
}

void Ledger::endSolve(double work) {
  const bool hasFailed = std::exchange(hasFailed_, false);
  restLeft_ = std::max(restLeft() - 1, 0.0);
  const std::optional<double> gain = std::exchange(gain_, std::nullopt);
  if (!gain || !std::isfinite(*gain)) return;
  const double balance = kFading * savings_ - debt_ + *gain;
  savings_ = std::max(balance, 0.0);
  debt_ = std::max(-balance, 0.0);
  if (balance > 0 || (balance == 0 && !hasFailed)) {
    rest_ = 0;
  } else if (*gain < 0 || hasFailed) {
    restLeft_ = rest_ = nextRest(rest_, work > 0 ? std::min(-*gain, debt_) / work : HUGE_VAL);
  }
}

}  // namespace bgcrodr::detail
