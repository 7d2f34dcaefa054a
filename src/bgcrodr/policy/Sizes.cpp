#include "bgcrodr/policy/Sizes.hpp"

#include <algorithm>
#include <cmath>

namespace bgcrodr::detail {
namespace {

// Beyond so many recycled vectors, a restart's eigenproblem takes longer than its cycle.
constexpr int kMostRecycled = 300;
// A cycle that does not halve the residual stands still.
const double kStandstillLogGain = std::log(2.0);
// Rows of the sketch per basis vector, and at least. They keep norms within a few percent.
constexpr int kSketchRowsPerVector = 8;
constexpr int kLeastSketchRows = 512;
// The mean of |a - b| / (|a| + |b|) over entries that differ by a fifth.
constexpr double kOtherSystemDistance = 0.1;

}  // namespace

Sizes startingSizes(int width) { return {6 + 32 / (width + 1), std::min(14 + 6 * width, 48)}; }

double shareKept(int width) {
  return std::min((3.0 + 8 * width) / startingSizes(width).recycled, 1.0);
}

// Twice the sizes halve what restarts lose, and double all but the operator's cost.
bool longerCyclesPay(const FullCycle& cycle) {
  return cycle.logGain < kRestartLoss * (cycle.operatorShare - 1);
}

std::vector<Sizes> largerSizes(const FullCycle& cycle, int width, bool isBudgeted) {
  const Sizes now = cycle.sizes;
  const int first = startingSizes(width).recycled;
  std::vector<Sizes> larger;
  const auto offer = [&](int recycled, double leastFactor) {  // U and C take two vectors for each.
    const int most = kStockSteps - (2 * (recycled - first) + width - 1) / width;
    const int steps = isBudgeted ? 2 * now.steps : std::min(2 * now.steps, most);
    if (steps > now.steps && steps >= leastFactor * now.steps) larger.push_back({steps, recycled});
  };
  // A stall comes from many small eigenvalues, which k removes for good and m does not. But updates
  // of a large space soon cost more than a cheap operator.
  const bool isCheap = now.recycled <= std::max(first, now.steps * width);
  const int factor = isCheap || cycle.operatorShare >= kCostly ? 2 : 1;
  offer(std::min(factor * now.recycled, std::max(kMostRecycled, now.recycled)), 1.5);
  offer(now.recycled, 1);
  // Only a longer cycle can end a standstill, so there the space gives way. So does room that
  // no restart has filled, since the cycle can then go on.
  if ((cycle.logGain < kStandstillLogGain || cycle.recycled <= first) && now.recycled > first)
    offer(first, 1);
  return larger;
}

// The kernels take the sketch in multiples of 64 rows.
int sketchRowsFor(int vectors) {
  return (std::max(kLeastSketchRows, kSketchRowsPerVector * vectors) + 63) / 64 * 64;
}

BasisType automaticBasis(bool hasHostAccess, std::int64_t rowsPerRank, int sketchRows,
                         double operatorShare) {
  if (!hasHostAccess) return BasisType::Generic;
  return rowsPerRank / 4 >= sketchRows && operatorShare < kDominant ? BasisType::Sketched
                                                                    : BasisType::Fused;
}

bool sketchHolds(int sketchRows, int vectors) {
  return 2 * sketchRows >= kSketchRowsPerVector * vectors;
}

std::size_t sequenceFor(const std::vector<double>& distances) {
  const auto nearest = std::min_element(distances.begin(), distances.end());
  const bool isNew = distances.empty() || (*nearest > kOtherSystemDistance &&
                                           distances.size() < kAutomaticSequences / 2);
  return isNew ? distances.size() : nearest - distances.begin();
}

}  // namespace bgcrodr::detail
