#include "bgcrodr/policy/Guessing.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace bgcrodr::detail {
namespace {

// Smooth time stepping gains digits up to about 24 directions, and a changing matrix up to 6.
constexpr int kPerColumn = 24;
constexpr double kFewPerColumn = 6;
constexpr double kStepsPerDirection = 10;

// The history of a block is shared, and passes over it should stay cheap beside a cycle.
int forColumns(double perColumn, int rightHandSides) {
  constexpr int kMost = 48;
  return static_cast<int>(std::min<double>(perColumn * rightHandSides, kMost));
}

// A prediction is made by Pythagoras, so it has half of the digits at best.
double resolution(double epsilon) { return std::min(100 * std::sqrt(epsilon), 0.01); }

}  // namespace

int historyRoom(const Options& options, int rightHandSides) {
  if (options.history) return *options.history;
  return options.numBlocks && options.numRecycled ? 0 : forColumns(kPerColumn, rightHandSides);
}

bool isPromising(const std::vector<double>& predicted) {
  constexpr double kWorthAnApply = 0.5;
  return std::any_of(predicted.begin(), predicted.end(),
                     [](double ratio) { return ratio < kWorthAnApply; });
}

bool isBelied(const std::vector<double>& predicted, const std::vector<double>& actual,
              double epsilon) {
  return !std::equal(
      predicted.begin(), predicted.end(), actual.begin(), [&](double promise, double truth) {
        return truth == 0 || std::abs(truth - promise) <= 0.01 * promise + resolution(epsilon);
      });
}

// r - E y has more rounding errors than b - A x, and beside a costly preconditioner the latter is
// cheap.
bool needsCheck(const std::vector<double>& predicted, std::vector<double> norms,
                const Targets& targets, const CostModel& costs, double epsilon) {
  constexpr double kCostly = 5;
  const int width = static_cast<int>(norms.size());
  if (costs.apply(width) > kCostly * costs.applyMatrix(width)) return true;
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

// With a new matrix each one costs an apply. The first few gain the most, and a long solve can
// afford more.
int Guessing::kept(const Options& options, int room, int rightHandSides) const {
  if (options.history) return room;
  const bool isCostly = matrixChanges || idleSolves > room;
  const double affordable = std::max(kFewPerColumn, lastSteps / kStepsPerDirection);
  return isCostly ? std::min(room, forColumns(affordable, rightHandSides)) : room;
}

// While images are free, compressing well below the limit makes it rare.
int Guessing::compressedSize(int kept, int room) const {
  return kept == room && !matrixChanges ? kept - kept / 4 : kept;
}

void Guessing::endSolve(const Tally& tally) {
  backoff.pass();
  lastSteps = tally.longestGroup;
  idleSolves = tally.guessVectors > 0 ? 0 : idleSolves + 1;
  if (tally.guessVectors == 0) return;
  const bool pays = tally.guessDigits * tally.work >= tally.guessWork * tally.digits;
  pays ? backoff.succeed() : backoff.fail();
}

}  // namespace bgcrodr::detail
