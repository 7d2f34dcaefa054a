#include "bgcrodr/policy/SizePolicy.hpp"

#include <cmath>

#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {
namespace {

// Light cycles stay for solves of up to so many steps. That is twice as many as make them light, so
// that the sizes do not flip from solve to solve.
constexpr double kLongestLightSolve = 32;
// The same once recycling has been tried and has not paid.
constexpr double kLongestLightSolveWithoutSpace = 128;
// A cycle whose second half gains this much faster than all of it has crossed a plateau, which each
// restart would bring back. Multigrid on a convection then takes twice the steps in light cycles.
constexpr double kMostSteadySpeedUp = 1.3;

std::string describe(Sizes sizes) {
  return "m " + std::to_string(sizes.steps) + ", k " + std::to_string(sizes.recycled);
}

}  // namespace

Sizes SizePolicy::wantedSizes(int width) const {
  const Sizes first = startingSizes(width);
  return {static_cast<int>(std::lround(stepsFactor_ * first.steps)),
          static_cast<int>(std::lround(recycledFactor_ * first.recycled))};
}

void SizePolicy::adopt(Sizes sizes) {
  stepsFactor_ = static_cast<double>(sizes.steps) / startingSizes(solve_.width).steps;
  recycledFactor_ = static_cast<double>(sizes.recycled) / startingSizes(solve_.width).recycled;
}

void SizePolicy::checkLearnt() {
  for (double* factor : {&stepsFactor_, &recycledFactor_})
    *factor = *factor > 0 ? std::min<double>(*factor, kStockSteps) : 1;
}

double SizePolicy::longestLightSolve() const {
  return space_.isTurnedOff() ? kLongestLightSolveWithoutSpace : kLongestLightSolve;
}

bool SizePolicy::isLight(double steps) const {
  return stepsFactor_ < 1 && !grown_ && !solve_.options.numBlocks && !solve_.options.numRecycled &&
         steps < longestLightSolve();
}

bool SizePolicy::enlargesBlock(double systems) const {
  const Options& options = solve_.options;
  return options.isHybrid() ? cycles_ < options.enlargedCycles || systems < options.enlargedSystems
                            : !options.adaptiveBlockSize;
}

void SizePolicy::beginSolve() {
  grown_.reset();
  trials_ = GrowthTrials(solve_.rows, solve_.options.maxIterations);
}

std::vector<Sizes> SizePolicy::sizesAfter(const FullCycle& cycle) {
  if (solve_.options.numBlocks || isLight(cycle.steps + cycle.stepsAhead)) return {};
  const GrowthTrials::Verdict verdict = trials_.judge(cycle, stepsFactor_ < 1);
  if (verdict == GrowthTrials::Verdict::Undo) {
    grown_ = trials_.smaller();
    solve_.explain("back to " + describe(trials_.smaller()) +
                   ": longer cycles gained less for what they cost");
    return {trials_.smaller()};
  }
  if (verdict == GrowthTrials::Verdict::PutOffRestart)
    return {{2 * cycle.sizes.steps, cycle.sizes.recycled}, trials_.smaller()};
  if (verdict == GrowthTrials::Verdict::Resume) return {trials_.smaller()};
  std::vector<Sizes> larger;
  if (verdict == GrowthTrials::Verdict::Grow) {
    FullCycle typical = cycle;
    typical.logGain = trials_.logGain();
    larger = largerSizes(typical, solve_.width, solve_.options.memoryBudget > 0);
  }
  if (isLight(0)) larger.insert(larger.begin(), startingSizes(solve_.width));
  return larger;
}

void SizePolicy::noteGrowth(Sizes sizes) {
  trials_.begin();
  if (trials_.isPuttingOffRestart())
    return solve_.explain("a longer first cycle: a restart would cost more");
  grown_ = sizes;
  solve_.explain(describe(sizes) + ": shorter cycles gained too little for what they cost");
}

// With nothing to recycle, a long cycle only saves the few steps that restarts lose. It stays where
// the solve would not fill two short ones.
bool SizePolicy::chooseNextSizes() {
  const Options& options = solve_.options;
  if (grown_) adopt(*grown_);
  if (options.numBlocks || solve_.columnSteps == 0 || solve_.digits <= 0) return false;
  const double steps = solve_.longestGroup;
  const bool wasLight = stepsFactor_ < 1;
  const bool isOff = space_.isTurnedOff();
  const bool recyclesNothing =
      (solve_.inherited == 0 || isOff) && !options.numRecycled && !options.operatorUnchanged &&
      steps < (wasLight || isOff ? longestLightSolve() : SpacePolicy::kLeastStepsToRecycle);
  const Sizes first = startingSizes(solve_.width);
  const double rate = std::log(10) * solve_.digits / solve_.columnSteps;
  const int quickest = solve_.costs.quickestCycle(solve_.width, first.steps, rate);
  const bool isSteady = wasLight || solve_.speedUp <= kMostSteadySpeedUp;
  const bool lightens = recyclesNothing && isSteady && 2 * quickest <= steps;
  if (lightens || wasLight) adopt({lightens ? quickest : first.steps, first.recycled});
  if (stepsFactor_ < 1)
    solve_.explain("short cycles next time: the solve was short, and recycled nothing");
  return lightens;
}

}  // namespace bgcrodr::detail
