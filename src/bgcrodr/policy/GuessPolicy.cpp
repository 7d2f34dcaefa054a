#include "bgcrodr/policy/GuessPolicy.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bgcrodr::detail {
namespace {

// Directions per column. Smooth time stepping gains digits up to 24, and most of them with 6.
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
// Where an operator takes turns with its adjoint, it is far from normal. A guess that gains one
// digit there spreads the residual upstream, and adds a third to the steps.
constexpr double kLeastGainAmongAdjoints = 0.01;
// A smooth sequence has something to offer by its third solve.
constexpr int kIdleGroups = 3;
// Point sources take longer to overlap. The wait for that may cost this share of one solve.
constexpr double kShareForWaiting = 0.5;

// With a changing matrix, renewing the images may take the work of so many steps.
constexpr double kStepsForImages = 3;
// A history has something to offer if it explains this share of a squared residual, far more than
// unrelated vectors do. It lacks directions if it leaves the second share.
constexpr double kPromisingShare = 0.05;
constexpr double kLackingShare = 1e-3;
// The weight of the newest group in those means.
constexpr double kNewestWeight = 0.2;
// A history that may save whole solves may take this share of one.
constexpr double kAffordableShare = 0.25;
// A history that holds all sources saves every step. It may take this share of a solve, which
// leaves room for a wrong count of the sources.
constexpr double kShareForAllSources = 0.8;
// Beyond, the history would have more vectors than stock GMRES.
constexpr double kMostDoublings = 3;
constexpr int kMostDirections = 144;

int directionsFor(int perColumn, int columns) {
  return std::min(perColumn * std::min(columns, kMostSharedDirections), kMostSharedDirections);
}

}  // namespace

// Algorithm 1 has no history, unless its strategy asks for one.
int GuessPolicy::wantedHistory(const Options& options, int columns) const {
  const bool isPlain = options.followsThePaper() && options.selection != Selection::Solutions;
  const int grown = directionsFor(kDirections, columns)
                    << static_cast<int>(std::min(doublings_, kMostDoublings));
  return options.history.value_or(isPlain ? 0 : std::min(grown, kMostDirections));
}

// Compressing well below the capacity makes compressions rare. A residual that was not computed
// here saves an apply and risks a second solve, so it is for short solves.
GuessPlan GuessPolicy::planGroup(const HistoryState& history, double lastSteps) {
  const bool isShort = lastSteps < kFewSteps;
  const int capacity = history.capacity;
  GuessPlan plan;
  plan.records = capacity > 0 && ledger_.restLeft() <= (isShort ? 1 : capacity);
  plan.draws = plan.records && history.size > 0 && !ledger_.isResting();
  plan.skipsResidualCheck = isShort && !trust_.isResting();
  plan.kept = !matrixChanges_ && history.size > capacity ? capacity - capacity / 4 : capacity;
  if (matrixChanges_ && !solve_.options.history)
    plan.kept = std::min(capacity, directionsToRenew());
  if (history.hasMatrixChanged) imagesHeld_ = false;
  history_ = history;
  hasPromised_ = false;
  return plan;
}

// The products, in blocks of eight, and four passes over D and E. Images that are renewed also need
// their Gram matrix and a compression.
double GuessPolicy::workOf(int directions, int columns, int applies) const {
  constexpr int kBlock = 8;
  constexpr int kPassesOfRenewal = 5;
  const int lanes = std::min(applies, kBlock);
  const double blocks = applies > 0 ? std::max(1.0, applies / double{kBlock}) : 0;
  const int passes = 4 + (applies > columns ? kPassesOfRenewal : 0);
  return blocks * solve_.costs.applyMatrix(lanes) +
         solve_.costs.pass(columns, passes * directions, false);
}

// Each direction then costs a product in every solve, so only a costly preconditioner calls for
// many.
int GuessPolicy::directionsToRenew() const {
  const int columns = solve_.columns;
  for (int perColumn = kDirections; perColumn > kFewDirections; perColumn /= 2) {
    const int directions = directionsFor(perColumn, columns);
    if (workOf(directions, columns, directions) <= kStepsForImages * columns * workPerStep_)
      return directions;
  }
  return directionsFor(kFewDirections, columns);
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

// Stale images miss what the change of the matrix adds to the residual, which fresh ones explain.
// So there the last guess tells better what this one will gain.
bool GuessPolicy::isWorthTaking(GuessEffect forecast, bool isStale) {
  const double best = *std::min_element(forecast.ratios.begin(), forecast.ratios.end());
  explained_ += kNewestWeight * (1 - best * best - explained_);
  unexplained_ += kNewestWeight * (best * best - unexplained_);
  directionsTried_ += history_.size;
  sharesExplained_ += 1 - best * best;
  for (double& ratio : forecast.ratios) ratio = isStale ? std::min(ratio, lastRatio_) : ratio;
  const bool isWorth = best < (hasMetAdjoint_ ? kLeastGainAmongAdjoints : kLeastGain) &&
                       (digitsPerStep_ == 0 || forecast.addsAccuracy ||
                        stepsSaved(forecast) * workPerStep_ >= forecast.work);
  hasPromised_ = hasPromised_ || isWorth ||
                 (!matrixChanges_ && explained_ >= kPromisingShare &&
                  forecast.applies <= solve_.columns && best >= kLeastGain);
  return isWorth;
}

// With a forecast from so many directions. The work of a guess that is taken includes its forecast.
double GuessPolicy::upkeepOf(int columns, int directions) const {
  return solve_.costs.pass(columns, kUpkeepPasses * columns + directions, false);
}

// A guess that adds accuracy is wanted at any price, so it is booked as breaking even at least.
void GuessPolicy::noteGroup(bool hasDrawn, const std::optional<GuessEffect>& taken,
                            bool hasTrusted) {
  hasDrawn_ = hasDrawn;
  if (hasTrusted) trust_.save(solve_.costs.applyMatrix(solve_.width));
  if (taken || hasPromised_) idleGroups_ = 0;
  if (!taken && hasDrawn && !hasPromised_ && !solve_.options.history) bookIdleGroup();
  if (!taken) return;
  lastRatio_ = *std::max_element(taken->ratios.begin(), taken->ratios.end());
  if (digitsPerStep_ == 0) return;
  const auto columns = static_cast<int>(taken->ratios.size());
  const double saved = stepsSaved(*taken) * workPerStep_;
  const double spent = taken->work + upkeepOf(columns, 0);
  ledger_.save(saved);
  ledger_.spend(taken->addsAccuracy ? std::min(spent, saved) : spent);
}

// The upkeep of a history that promises nothing is booked once the wait for it is over.
void GuessPolicy::bookIdleGroup() {
  const double upkeep = upkeepOf(solve_.columns, history_.size);
  ++idleGroups_;
  if (idleGroups_ < kIdleGroups || lastWork_ == 0 ||
      idleGroups_ * upkeep < kShareForWaiting * lastWork_)
    return;
  ledger_.spend(std::exchange(idleGroups_, 0) * upkeep);
}

// An unchecked residual is the likelier cause, and giving it up costs only an apply.
void GuessPolicy::noteMisled(const Aids& aids, double work) {
  if (aids.trust) problemAgreed_ = imagesHeld_ = false;
  if (aids.shapeTheStart()) (aids.trust ? trust_ : ledger_).fail(work);
}

// A compression frees a quarter of the history, which lasts for several solves.
double GuessPolicy::workWithHistoryOf(int directions) const {
  return workOf(directions, solve_.columns, 0) +
         solve_.costs.update(0, directions, false) *
             std::min(1.0, 4.0 * solve_.columns / directions);
}

// If the sources span d dimensions, s directions explain about s / d of the next one.
bool GuessPolicy::couldHoldAllSources(double coldWork) const {
  if (sharesExplained_ <= 0) return false;
  const double dimensions = directionsTried_ / sharesExplained_;
  return dimensions > history_.capacity && dimensions <= kMostDirections &&
         workOf(static_cast<int>(dimensions), solve_.columns, 0) <= kShareForAllSources * coldWork;
}

// Sources that are sent one by one, as in an inversion, span more than a full history holds. It
// then explains a part of each, and compressing it would lose what later ones need.
bool GuessPolicy::shouldGrow() const {
  const bool isFull = history_.capacity > 0 && history_.size + solve_.columns >= history_.capacity;
  const double coldWork = workPerStep_ * solve_.columns *
                          -std::log10(std::max(solve_.options.tolerance, 1e-16)) / digitsPerStep_;
  return isFull && hasDrawn_ && !matrixChanges_ &&
         history_.capacity == wantedHistory(solve_.options, solve_.columns) &&
         explained_ >= kPromisingShare && unexplained_ >= kLackingShare &&
         (workWithHistoryOf(2 * history_.capacity) <= kAffordableShare * coldWork ||
          couldHoldAllSources(coldWork));
}

void GuessPolicy::endSolve(bool hasConverged) {
  ledger_.endSolve(solve_.work);
  trust_.endSolve(solve_.work);
  if (ledger_.isResting()) solve_.explain("no guess next time: it has not paid");
  if (!hasConverged) return;
  if (digitsPerStep_ > 0 && !solve_.options.history && history_.capacity < kMostDirections &&
      shouldGrow()) {
    ++doublings_;
    solve_.explain("a longer history next time: this one is full, and explains only a part of b");
  }
  if (solve_.columnSteps == 0 || solve_.digits == 0) return;
  lastWork_ = solve_.work;
  digitsPerStep_ = solve_.digits / solve_.columnSteps;
  workPerStep_ = solve_.work / solve_.columnSteps;
}

}  // namespace bgcrodr::detail
