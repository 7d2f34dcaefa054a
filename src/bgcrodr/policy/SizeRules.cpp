// The controller's rules for the sizes, the block width and the precision of cycles.
#include <cmath>
#include <utility>

#include "bgcrodr/policy/Controller.hpp"
#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {

Sizes Controller::sizes(int width) const {
  const Sizes first = startingSizes(width);
  return {static_cast<int>(std::lround(memory_.stepsFactor * first.steps)),
          static_cast<int>(std::lround(memory_.recycledFactor * first.recycled))};
}

void Controller::adopt(Sizes sizes) {
  memory_.stepsFactor = static_cast<double>(sizes.steps) / startingSizes(width_).steps;
  memory_.recycledFactor = static_cast<double>(sizes.recycled) / startingSizes(width_).recycled;
}

// Light cycles are shorter than the first ones, and recycle nothing.
bool Controller::isLight(double steps) const {
  return memory_.stepsFactor < 1 && !tally_.grown && !options_.numBlocks && !options_.numRecycled &&
         steps < 2 * kShortSolve;
}

std::vector<Sizes> Controller::plan(const FullCycle& cycle) {
  // The forecasts of the first cycles are too gloomy to act on.
  const int first = startingSizes(width_).steps;
  if (cycle.steps >= kLongSolveCycles * first &&
      cycle.stepsAhead >= (kLongSolveCycles + 1) * first &&
      !std::exchange(memory_.suitsSingle, true) && singlePays())
    explain("single precision from here on: the solve is long, and the basis costs much of it");
  if (options_.numBlocks || isLight(cycle.steps + cycle.stepsAhead)) return {};
  std::vector<Sizes> larger = largerSizes(cycle, width_, rows_, options_.memoryBudget > 0);
  if (isLight(0)) larger.insert(larger.begin(), startingSizes(width_));
  return larger;
}

void Controller::plan(const Growth& growth) {
  tally_.grown = growth.sizes;
  recovery_.forgive(growth.steps, growth.norms);
  explain("m " + std::to_string(growth.sizes.steps) + ", k " +
          std::to_string(growth.sizes.recycled) +
          ": shorter cycles gained too little for what they cost");
}

// With nothing to recycle, a long cycle only
// saves the few steps that restarts lose; it stays where the solve would not fill two short ones.
void Controller::chooseNextSizes() {
  if (tally_.grown) adopt(*tally_.grown);
  const double steps = tally_.longestGroup;
  if (options_.numBlocks || tally_.columnSteps == 0 || tally_.digits <= 0) return;
  const bool wasLight = memory_.stepsFactor < 1;
  const bool recyclesNothing = tally_.inherited == 0 && !options_.numRecycled &&
                               !options_.operatorUnchanged &&
                               steps < (wasLight || memory_.space.left > 1 ? 2 : 1) * kShortSolve;
  const Sizes first = startingSizes(width_);
  const int quickest =
      costs_.quickestCycle(width_, first.steps, std::log(10) * tally_.digits / tally_.columnSteps);
  const bool lightens = recyclesNothing && 2 * quickest <= steps;
  if (lightens || wasLight) adopt({lightens ? quickest : first.steps, first.recycled});
  if (memory_.stepsFactor < 1)
    explain("short cycles next time: the solve was short, and recycled nothing");
}

// A solve that has had to give up its sketch is in no state to take a risk.
CyclePlan Controller::plan(const CycleStart& start) const {
  const bool enlarges = options_.isHybrid() ? memory_.cycles < options_.enlargedCycles ||
                                                  memory_.systems < options_.enlargedSystems
                                            : !options_.adaptiveBlockSize;
  return {singlePays() && !start.isSingle && !start.hasLostSketch, enlarges};
}

}  // namespace bgcrodr::detail
