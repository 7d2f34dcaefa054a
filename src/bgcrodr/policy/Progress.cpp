#include "bgcrodr/policy/Progress.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/policy/Sizes.hpp"
#include "bgcrodr/support/Numbers.hpp"

namespace bgcrodr::detail {
namespace {

// Steps without a gain before a solve stagnates: two cycles of stock GMRES, less the tenth by which
// ours may fall short of them.
constexpr double kPatience = 1.8 * kStockSteps;
// A residual that stays above this share of itself for so long stagnates.
constexpr double kLeastProgress = 0.95;
// The relative gain of a cycle that repeats the last one, as on a cyclic shift.
constexpr double kStandstill = 1e-7;
// So many such cycles in a row are a standstill.
constexpr int kCyclesOfStandstill = 4;
// A true norm this far above its sketch shows that the sketch has failed.
constexpr double kMostDistortion = 1.6;

}  // namespace

std::optional<Pause> Progress::reasonToCheck(const Restarted& cycle) {
  const bool isStagnant = !progresses(cycle);
  if (cycle.isExhausted) return Pause::Suggested;
  if (cycle.distortion > kMostDistortion) return Pause::Distorted;
  if (isStagnant) return Pause::Stagnant;
  if (cycle.needsReconfiguration || cycle.uncheckedSteps >= kPatience) return Pause::Routine;
  return std::nullopt;
}

// False once the open columns have stood still for a few cycles, or have gained under 5% for long.
// A solve that could make it within ten times the iteration limit is never given up.
bool Progress::progresses(const Restarted& cycle) {
  const auto isOld = [&](const Mark& mark) { return cycle.steps - mark.steps >= kPatience; };
  past_.push_front({cycle.steps, cycle.norms});
  while (past_.size() > kCyclesOfStandstill + 1 && isOld(past_[past_.size() - 2])) past_.pop_back();
  if (++cyclesSince_ > kCyclesOfStandstill &&
      !anyImproved(cycle.open, past_[kCyclesOfStandstill].norms, cycle.norms, 1 - kStandstill))
    return false;
  const auto old = std::find_if(past_.begin(), past_.end(), isOld);
  if (old == past_.end() || cycle.steps - windowStart_ < kPatience / 2) return true;
  const double needed = cycle.distance * (cycle.steps - old->steps) / (10.0 * std::max(limit_, 1));
  return anyImproved(cycle.open, old->norms, cycle.norms,
                     std::max(kLeastProgress, std::exp(-needed)));
}

// Estimates below a later true residual were never real.
void Progress::measureAfresh(double steps, const std::vector<double>& norms) {
  for (Mark& mark : past_) {
    for (std::size_t j = 0; j < norms.size(); ++j)
      mark.norms[j] = std::max(mark.norms[j], norms[j]);
  }
  windowStart_ = steps;
  cyclesSince_ = 0;
}

}  // namespace bgcrodr::detail
