#include "bgcrodr/policy/Progress.hpp"

#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {
namespace {

// A cycle of stock GMRES, less the few steps by which one of ours may fall short of it.
constexpr double kLongCycle = 0.9 * kStockSteps;

}  // namespace

std::optional<Pause> reasonToCheck(const CycleEnd& end) {
  constexpr double kMaxDistortion = 1.6;
  if (end.isExhausted) return Pause::Suggested;
  if (end.distortion > kMaxDistortion) return Pause::Distorted;
  if (!end.progresses) return Pause::Stagnant;
  if (end.changesMeans || end.uncheckedSteps >= 2 * kLongCycle) return Pause::Routine;
  return std::nullopt;
}

// Estimates below a later true residual were never real.
void Progress::forgive(double steps, const std::vector<double>& norms) {
  for (Mark& mark : past_) {
    std::transform(norms.begin(), norms.end(), mark.norms.begin(), mark.norms.begin(),
                   [](double now, double then) { return std::max(now, then); });
  }
  forgiven_ = steps;
  cyclesSince_ = 0;
}

bool Progress::record(double steps, const std::vector<double>& norms, const std::vector<int>& open,
                      double distance) {
  constexpr std::size_t kFewCycles = 4;  // That gain nothing, and so repeat each other.
  constexpr double kNothing = 1e-7;
  constexpr double kLittle = 0.05;
  constexpr double kLimits = 10;
  past_.push_front({steps, norms});
  while (past_.size() > kFewCycles + 1 && steps - past_[past_.size() - 2].steps >= 2 * kLongCycle)
    past_.pop_back();
  if (++cyclesSince_ > kFewCycles &&
      !anyImproved(open, past_[kFewCycles].norms, norms, 1 - kNothing))
    return false;
  const auto old = std::find_if(past_.begin(), past_.end(), [&](const Mark& mark) {
    return steps - mark.steps >= 2 * kLongCycle;
  });
  if (old == past_.end() || steps - forgiven_ < kLongCycle) return true;
  const double needed = distance * (steps - old->steps) / (kLimits * std::max(limit_, 1));
  return anyImproved(open, old->norms, norms, std::exp(-std::min(kLittle, needed)));
}

}  // namespace bgcrodr::detail
