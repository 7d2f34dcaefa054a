#include "bgcrodr/policy/GrowthTrials.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {
namespace {

// Larger sizes are judged after so many cycles. The first one only fills the larger space.
constexpr int kTrialCycles = 3;
// A cycle that does not halve the residual is slow.
const double kSlowLogGain = std::log(2.0);
// Two paces within this ratio cannot be told apart.
constexpr double kSamePace = 0.9;

bool restartsWasteOperator(const FullCycle& cycle) {
  return cycle.operatorShare >= kCostly && longerCyclesPay(cycle);
}

}  // namespace

GrowthTrials::Verdict GrowthTrials::judge(const FullCycle& cycle, bool prefersShortCycles) {
  const Verdict verdict = judgeSizes(cycle);
  if (verdict == Verdict::Stay && !prefersShortCycles && putsOffFirstRestart(cycle)) {
    usual_ = usual_.value_or(cycle.sizes);
    return Verdict::PutOffRestart;
  }
  const std::optional<Sizes> usual = std::exchange(usual_, std::nullopt);
  if (verdict != Verdict::Stay || !usual) return verdict;
  smaller_ = *usual;
  return Verdict::Resume;
}

void GrowthTrials::startOver() {
  GrowthTrials fresh(rows_, maxIterations_);
  fresh.usual_ = usual_;
  *this = fresh;
}

// A first cycle without a recycle space may cross a plateau, and a restart would throw away what it
// has found out about the small eigenvalues. So where longer cycles pay, it goes on as far as the
// cycle of stock GMRES would.
bool GrowthTrials::putsOffFirstRestart(const FullCycle& cycle) const {
  const int m = cycle.sizes.steps;
  if (cycle.recycled > 0 || cycle.steps > m || 2 * m > kStockSteps) return false;
  return isPuttingOffRestart() || longerCyclesPay(cycle);
}

GrowthTrials::Verdict GrowthTrials::judgeSizes(const FullCycle& cycle) {
  cycles_.push_back(cycle);
  offered_ = 0;
  if (restartsWasteOperator(cycle)) return Verdict::Grow;
  if (isOnPlateau(cycle)) return Verdict::Stay;
  // No trial where the solve might not end within the user's limit, or in the one step per row that
  // it would take without restarts.
  if (cycle.steps + 2 * pace().stepsAhead > std::min<double>(maxIterations_, rows_))
    return Verdict::Grow;
  if (static_cast<int>(cycles_.size()) <= kTrialCycles) return Verdict::Stay;
  if (pace().gainPerWork < std::exchange(toBeat_, 0)) {
    undoneAt_ = cycle.steps;
    undoneGain_ = pace().gainPerWork;
    cycles_ = {cycle};
    return Verdict::Undo;
  }
  if (!isWorthATrial(cycle)) return Verdict::Stay;
  offered_ = pace().gainPerWork;
  return Verdict::Grow;
}

void GrowthTrials::begin() {
  if (cycles_.empty()) return;
  smaller_ = cycles_.back().sizes;
  toBeat_ = offered_;
  cycles_.erase(cycles_.begin(), cycles_.end() - 1);
}

double GrowthTrials::logGain() const {
  const FullCycle& last = cycles_.back();
  return cycles_.size() == 1 || restartsWasteOperator(last)
             ? last.logGain
             : last.sizes.steps * last.distance / std::max(pace().stepsAhead, 1.0);
}

GrowthTrials::Pace GrowthTrials::pace() const {
  const FullCycle& to = cycles_.back();
  if (cycles_.size() == 1) return {0, to.stepsAhead};
  const FullCycle& from = cycles_[(cycles_.size() - 1) / 2];
  const double gain = from.distance - to.distance;
  if (!(gain > 0 && to.work > from.work)) return {0, HUGE_VAL};
  return {gain / (to.work - from.work), to.distance / gain * (to.steps - from.steps)};
}

// Most solves cross a plateau while the small eigenvalues are found. It is a stall once it outlasts
// a cycle of stock GMRES, or a good share of the rows.
bool GrowthTrials::isOnPlateau(const FullCycle& cycle) const {
  return cycle.steps < std::min<double>(kStockSteps, rows_ / 12.0);
}

// A solve is slow if a cycle gains little, or if eight digits would take more than stock GMRES's
// 1000 steps. A trial doubles the cost of its steps, and may add a quarter to what is left. After
// one that failed, the steps must have doubled, or the smaller sizes have proved no better than it.
bool GrowthTrials::isWorthATrial(const FullCycle& cycle) const {
  const int m = cycle.sizes.steps;
  const bool isSlow = cycle.logGain < std::max(kSlowLogGain, std::log(1e8) / 1000 * m);
  const bool isDue = cycle.steps >= 2 * undoneAt_ || kSamePace * pace().gainPerWork < undoneGain_;
  return isSlow && isDue && pace().stepsAhead / 4 >= (2 * kTrialCycles - 1) * m;
}

}  // namespace bgcrodr::detail
