// The controller's rules for the sizes, the block width and the precision of cycles.
#include <cmath>
#include <utility>

#include "bgcrodr/policy/Controller.hpp"
#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {
namespace {

std::string describe(Sizes sizes) {
  return "m " + std::to_string(sizes.steps) + ", k " + std::to_string(sizes.recycled);
}

}  // namespace

Sizes Controller::sizes(int width) const {
  const Sizes first = startingSizes(width);
  return {static_cast<int>(std::lround(memory_.stepsFactor * first.steps)),
          static_cast<int>(std::lround(memory_.recycledFactor * first.recycled))};
}

void Controller::adopt(Sizes sizes) {
  memory_.stepsFactor = static_cast<double>(sizes.steps) / startingSizes(width_).steps;
  memory_.recycledFactor = static_cast<double>(sizes.recycled) / startingSizes(width_).recycled;
}

// Once a space has been tried and has not paid, longer solves do without it too.
double Controller::lightSteps() const { return (memory_.space.left > 1 ? 8 : 2) * kShortSolve; }

// Light cycles are shorter than the first ones, and recycle nothing.
bool Controller::isLight(double steps) const {
  return memory_.stepsFactor < 1 && !tally_.grown && !options_.numBlocks && !options_.numRecycled &&
         steps < lightSteps();
}

std::vector<Sizes> Controller::plan(const FullCycle& cycle) {
  // The forecasts of the first cycles are gloomy, so they must call for more than a long solve.
  const int first = startingSizes(width_).steps;
  if (cycle.steps >= first && cycle.stepsAhead >= (kLongSolveCycles + 1) * first &&
      !std::exchange(memory_.suitsSingle, true) && singlePays())
    explain("single precision from here on: the solve is long, and the basis costs much of it");
  if (options_.numBlocks || isLight(cycle.steps + cycle.stepsAhead)) return {};
  const GrowthTrials::Verdict verdict = trials_.answer(cycle);
  if (verdict == GrowthTrials::Verdict::Undo) {
    tally_.grown = trials_.smaller();
    explain("back to " + describe(trials_.smaller()) +
            ": longer cycles gained less for what they cost");
    return {trials_.smaller()};
  }
  std::vector<Sizes> larger;
  if (verdict == GrowthTrials::Verdict::Grow) {
    FullCycle typical = cycle;
    typical.logGain = trials_.logGain();
    larger = largerSizes(typical, width_, options_.memoryBudget > 0);
  }
  if (isLight(0)) larger.insert(larger.begin(), startingSizes(width_));
  return larger;
}

void Controller::plan(const Growth& growth) {
  tally_.grown = growth.sizes;
  recovery_.forgive(growth.steps, growth.norms);
  trials_.begin();
  explain(describe(growth.sizes) + ": shorter cycles gained too little for what they cost");
}

// With nothing to recycle, a long cycle only
// saves the few steps that restarts lose; it stays where the solve would not fill two short ones.
void Controller::chooseNextSizes() {
  if (tally_.grown) adopt(*tally_.grown);
  const double steps = tally_.longestGroup;
  if (options_.numBlocks || tally_.columnSteps == 0 || tally_.digits <= 0) return;
  const bool wasLight = memory_.stepsFactor < 1;
  const bool rests = memory_.space.left > 1;
  const bool recyclesNothing = (tally_.inherited == 0 || rests) && !options_.numRecycled &&
                               !options_.operatorUnchanged &&
                               steps < (wasLight || rests ? lightSteps() : kShortSolve);
  const Sizes first = startingSizes(width_);
  const int quickest =
      costs_.quickestCycle(width_, first.steps, std::log(10) * tally_.digits / tally_.columnSteps);
  const bool lightens = recyclesNothing && 2 * quickest <= steps;
  if (lightens || wasLight) adopt({lightens ? quickest : first.steps, first.recycled});
  memory_.suitsSingle = memory_.suitsSingle || lightens;  // A refinement is one restart among many.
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
