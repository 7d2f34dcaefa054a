#include "bgcrodr/policy/GuessPolicy.hpp"

#include <algorithm>
#include <cmath>

namespace bgcrodr::detail {
namespace {

// Directions per column. Smooth time stepping gains digits up to 24, and with a changing matrix,
// where each costs an apply, up to 6.
constexpr int kDirections = 24;
constexpr int kFewDirections = 6;
// The history of a block is shared, and passes over it should stay cheap beside a cycle.
constexpr int kMostSharedDirections = 48;
// A solve of fewer steps feels one more apply, and the passes that keep the history.
constexpr double kFewSteps = 16;
// Keeping the history takes so many passes over the group's vectors.
constexpr double kUpkeepPasses = 12;
// A guess that does not halve a residual gains only what the first step would remove.
constexpr double kLeastGain = 0.5;
// A smooth sequence has something to offer by its third solve.
constexpr int kIdleGroups = 3;
// Solves without a guess, after one has spoilt a solve.
constexpr double kPauseAfterHarm = 93;

int directionsFor(int perColumn, int columns) {
  return std::min(perColumn * std::min(columns, kMostSharedDirections), kMostSharedDirections);
}

}  // namespace

// A user who sets both m and k gets Algorithm 1 as it stands, unless the strategy asks for more.
int GuessPolicy::wantedHistory(const Options& options, int columns) {
  const bool isPlain =
      options.numBlocks && options.numRecycled && options.selection != Selection::Solutions;
  return options.history.value_or(isPlain ? 0 : directionsFor(kDirections, columns));
}

// Compressing well below the capacity makes compressions rare. A residual that was not computed
// here saves an apply and risks a second solve, so it is for short solves.
GuessPlan GuessPolicy::planGroup(const HistoryState& history, double lastSteps) {
  const bool isShort = lastSteps < kFewSteps;
  const int capacity = history.capacity;
  GuessPlan plan;
  plan.records = capacity > 0 && backoff_.left <= (isShort ? 1 : capacity);
  plan.draws = plan.records && history.size > 0 && !backoff_.isOff();
  plan.takesRisks = isShort && !wasMisled_;
  plan.kept = !matrixChanges_ && history.size > capacity ? capacity - capacity / 4 : capacity;
  if (matrixChanges_ && !solve_.options.history)
    plan.kept = std::min(capacity, directionsFor(kFewDirections, solve_.columns));
  if (history.hasMatrixChanged) imagesHeld_ = false;
  return plan;
}

// Summed over the columns, up to the tolerance. A residual that is above it at all takes one step.
double GuessPolicy::stepsSaved(const GuessEffect& guess) const {
  const auto stepsFor = [&](double digits) {
    return digits > 0 ? std::max(digits / digitsPerStep_, 1.0) : 0;
  };
  double saved = 0;
  for (std::size_t j = 0; j < guess.ratios.size() && digitsPerStep_ > 0; ++j) {
    const double digits = guess.digitsToGo[j];
    saved += stepsFor(digits) -
             (guess.ratios[j] > 0 ? stepsFor(digits + std::log10(guess.ratios[j])) : 0);
  }
  return saved;
}

// A forecast of steps is rough, so half of the applies will do here; `judgeSolve` asks for all.
bool GuessPolicy::isWorthTaking(const GuessEffect& forecast) const {
  if (*std::min_element(forecast.ratios.begin(), forecast.ratios.end()) >= kLeastGain) return false;
  const double saved = stepsSaved(forecast);
  return digitsPerStep_ == 0 ||
         (2 * saved >= forecast.applies && saved * workPerStep_ >= forecast.work);
}

void GuessPolicy::noteGroup(bool hasDrawn, const std::optional<GuessEffect>& taken) {
  hasDrawn_ = hasDrawn;
  hasTaken_ = taken.has_value();
  if (!taken) return;
  const auto columns = static_cast<int>(taken->ratios.size());
  spent_.hasGuessed = true;
  spent_.stepsSaved += stepsSaved(*taken);
  spent_.applies += taken->applies;
  spent_.work += taken->work + solve_.costs.pass(columns, kUpkeepPasses * columns, false);
}

void GuessPolicy::noteMisled(bool wasCured) {
  wasMisled_ = true;
  backoff_.fail();
  if (wasCured) backoff_.left = kPauseAfterHarm;
}

void GuessPolicy::noteSuccess() {
  if (!hasDrawn_ || solve_.options.history) return;
  idleGroups_ = hasTaken_ ? 0 : idleGroups_ + 1;
  if (idleGroups_ < kIdleGroups || solve_.longestGroup >= kFewSteps) return;
  idleGroups_ = 0;
  backoff_.fail();
  backoff_.fail();
}

void GuessPolicy::judgeSolve() {
  backoff_.countSolve();
  if (spent_.hasGuessed && digitsPerStep_ > 0 && !backoff_.isOff())
    backoff_.judge(spent_.stepsSaved >= spent_.applies &&
                   spent_.stepsSaved * workPerStep_ >= spent_.work);
  if (backoff_.isOff()) solve_.explain("no guess next time: it has not paid");
  if (solve_.columnSteps == 0 || solve_.digits == 0) return;
  digitsPerStep_ = solve_.digits / solve_.columnSteps;
  workPerStep_ = solve_.work / solve_.columnSteps;
}

}  // namespace bgcrodr::detail
