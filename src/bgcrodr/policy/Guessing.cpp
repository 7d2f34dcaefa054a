#include "bgcrodr/policy/Guessing.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace bgcrodr::detail {
namespace {

// Smooth time stepping gains digits up to about 24 directions, and a changing matrix up to 6.
constexpr int kPerColumn = 24;
constexpr double kFewPerColumn = 6;

// The history of a block is shared, and passes over it should stay cheap beside a cycle.
int forColumns(double perColumn, int rightHandSides) {
  constexpr int kMost = 48;
  return static_cast<int>(std::min<double>(perColumn * rightHandSides, kMost));
}

// A prediction is made by Pythagoras, so it has half of the digits at best.
double resolution(double epsilon) { return std::min(100 * std::sqrt(epsilon), 0.01); }

}  // namespace

int historyCapacity(const Options& options, int rightHandSides) {
  if (options.history) return *options.history;
  return options.numBlocks && options.numRecycled && options.selection != Selection::Solutions
             ? 0
             : forColumns(kPerColumn, rightHandSides);
}

bool missesPrediction(const std::vector<double>& predicted, const std::vector<double>& actual,
                      double epsilon) {
  return !std::equal(
      predicted.begin(), predicted.end(), actual.begin(), [&](double promise, double truth) {
        return truth == 0 || std::abs(truth - promise) <= 0.01 * promise + resolution(epsilon);
      });
}

// r - E y has more rounding errors than b - A x.
bool needsCheck(const std::vector<double>& predicted, std::vector<double> norms,
                const Targets& targets, double epsilon) {
  for (std::size_t j = 0; j < norms.size(); ++j) {
    if (predicted[j] < resolution(epsilon)) return true;
    norms[j] *= predicted[j];
  }
  return targets.areMetBy(norms);
}

bool hasDoneHarm(const std::vector<double>& before, const std::vector<double>& after) {
  return !std::equal(after.begin(), after.end(), before.begin(),
                     [](double now, double was) { return now <= 1.01 * was; });
}

bool isWorthRecording(double residualBefore, double residualAfter) {
  return !(residualAfter > 0.5 * residualBefore);
}

// With a new matrix each one costs an apply. The first few gain the most.
int Guessing::kept(const Options& options, int capacity, int rightHandSides) const {
  if (options.history) return capacity;
  return matrixChanges ? std::min(capacity, forColumns(kFewPerColumn, rightHandSides)) : capacity;
}

// While images are free, compressing well below the limit makes it rare.
int Guessing::compressedSize(int kept, int capacity) const {
  return kept == capacity && !matrixChanges ? kept - kept / 4 : kept;
}

// A residual that is above its target at all takes one step.
double Guessing::stepsSaved(const std::vector<double>& ratios,
                            const std::vector<double>& digits) const {
  const auto stepsFor = [&](double left) {
    return left > 0 ? std::max(left / digitsPerStep, 1.0) : 0;
  };
  double saved = 0;
  for (std::size_t j = 0; j < ratios.size() && digitsPerStep > 0; ++j) {
    saved +=
        stepsFor(digits[j]) - (ratios[j] > 0 ? stepsFor(digits[j] + std::log10(ratios[j])) : 0);
  }
  return saved;
}

bool Guessing::pays(const std::vector<double>& ratios, const std::vector<double>& digits,
                    const GuessCost& cost) const {
  constexpr double kTelling = 0.5;  // A smaller gain is in components that the first step removes.
  constexpr double kDoubt = 0.5;    // A forecast of steps is rough; `endSolve` judges the outcome.
  if (*std::min_element(ratios.begin(), ratios.end()) >= kTelling) return false;
  const double saved = stepsSaved(ratios, digits);
  return digitsPerStep == 0 ||
         (saved >= kDoubt * cost.applies * static_cast<double>(ratios.size()) &&
          saved * workPerStep >= cost.work);
}

bool Guessing::takesRisks() const { return !wasMisled && isShort(lastSteps); }

// Keeping a history takes a dozen passes over the group's vectors, which a short solve feels. A
// smooth sequence has something to offer by its third solve.
void Guessing::noteUse(bool wasOfUse, double steps) {
  constexpr double kPatience = 3;
  idleGroups = wasOfUse ? 0 : idleGroups + 1;
  if (!isShort(steps) || idleGroups < kPatience || backoff.isResting()) return;
  idleGroups = 0;
  backoff.fail();
  backoff.fail();
}

void Guessing::blame(bool isProven) {
  constexpr double kLongRest = 100;
  wasMisled = true;
  backoff.fail();
  if (isProven) backoff.left = kLongRest;
}

void Guessing::endSolve(const Tally& tally) {
  backoff.pass();
  lastSteps = tally.longestGroup;
  if (tally.guessVectors > 0 && digitsPerStep > 0 && !backoff.isResting()) {
    const bool paid =
        tally.stepsSaved >= tally.guessApplies && tally.stepsSaved * workPerStep >= tally.guessWork;
    paid ? backoff.succeed() : backoff.fail();
  }
  if (tally.columnSteps == 0 || tally.digits == 0) return;
  digitsPerStep = tally.digits / tally.columnSteps;
  workPerStep = tally.work / tally.columnSteps;
}

}  // namespace bgcrodr::detail
