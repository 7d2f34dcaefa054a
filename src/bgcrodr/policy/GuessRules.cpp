// The controller's rules for the guess from earlier solutions.
#include <algorithm>
#include <cmath>

#include "bgcrodr/policy/Controller.hpp"
#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {

// With a changing matrix each direction costs an apply, and the first few gain the most. While they
// are free, compressing well below the capacity makes that rare. A residual that was not computed
// here saves an apply and risks a second solve, so it is for short solves.
GuessPlan Controller::plan(const GroupStart& start) {
  tally_.columnsLeft -= start.columns;
  recovery_ = Recovery(options_, memory_.lastSteps);
  trials_ = GrowthTrials(rows_, options_.maxIterations);
  blamed_.reset();
  const bool isShort = memory_.lastSteps < kShortSolve;
  const int capacity = start.historyCapacity;
  GuessPlan guess = memory_.findings;
  guess.records = capacity > 0 && memory_.guess.left <= (isShort ? 1 : capacity);
  guess.draws = guess.records && start.historySize > 0 && !memory_.guess.isOn();
  guess.takesRisks = isShort && !memory_.wasMisled;
  guess.imagesHeld = guess.imagesHeld && !start.hasMatrixChanged;
  guess.kept =
      !guess.matrixChanges && start.historySize > capacity ? capacity - capacity / 4 : capacity;
  if (guess.matrixChanges && !options_.history)
    guess.kept = std::min(capacity, directionsFor(kFewDirections, columns_));
  return guess;
}

// Summed over the columns, up to the tolerance. A residual that is above it at all takes one step.
double Controller::stepsSaved(const GuessEffect& guess) const {
  const auto stepsFor = [&](double digits) {
    return digits > 0 ? std::max(digits / memory_.digitsPerStep, 1.0) : 0;
  };
  double saved = 0;
  for (std::size_t j = 0; j < guess.ratios.size() && memory_.digitsPerStep > 0; ++j) {
    const double digits = guess.digitsToGo[j];
    saved += stepsFor(digits) -
             (guess.ratios[j] > 0 ? stepsFor(digits + std::log10(guess.ratios[j])) : 0);
  }
  return saved;
}

// A small gain is in components that the first step removes. A forecast of steps is rough, so half
// of the applies will do here; `judgeGuess` asks for all.
bool Controller::plan(const GuessEffect& forecast) const {
  if (*std::min_element(forecast.ratios.begin(), forecast.ratios.end()) >= kClearGain) return false;
  const double saved = stepsSaved(forecast);
  return memory_.digitsPerStep == 0 ||
         (2 * saved >= forecast.applies && saved * memory_.workPerStep >= forecast.work);
}

void Controller::judgeGuess() {
  memory_.guess.pass();
  memory_.lastSteps = tally_.longestGroup;
  if (tally_.hasGuessed && memory_.digitsPerStep > 0 && !memory_.guess.isOn())
    memory_.guess.judge(tally_.stepsSaved >= tally_.guessApplies &&
                        tally_.stepsSaved * memory_.workPerStep >= tally_.guessWork);
  if (memory_.guess.isOn()) explain("no guess next time: it has cost more than it saved");
  if (tally_.columnSteps == 0 || tally_.digits == 0) return;
  memory_.digitsPerStep = tally_.digits / tally_.columnSteps;
  memory_.workPerStep = tally_.work / tally_.columnSteps;
}

}  // namespace bgcrodr::detail
