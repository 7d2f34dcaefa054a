#include "bgcrodr/policy/Sizes.hpp"

#include <algorithm>
#include <cmath>

namespace bgcrodr::detail {

Sizes startingSizes(int width) { return {6 + 32 / (width + 1), std::min(14 + 6 * width, 48)}; }

double shareKept(int width) {
  return std::min((3.0 + 8 * width) / startingSizes(width).recycled, 1.0);
}

std::vector<Sizes> largerSizes(const FullCycle& cycle, int width, bool isBudgeted) {
  const Sizes now = cycle.sizes;
  const int first = startingSizes(width).recycled;
  const double halving = -std::log(kClearGain);
  std::vector<Sizes> larger;
  const auto offer = [&](int recycled, double leastFactor) {  // U and C take two vectors for each.
    const int most = kStockSteps - (2 * (recycled - first) + width - 1) / width;
    const int steps = isBudgeted ? 2 * now.steps : std::min(2 * now.steps, most);
    if (steps > now.steps && steps >= leastFactor * now.steps) larger.push_back({steps, recycled});
  };
  // A deep stall comes from many small eigenvalues, which k removes for good and m does not. But
  // updates of a large space soon cost more than a cheap operator.
  const bool isDeep = cycle.steps >= kStockSteps / 2.0 && cycle.logGain < halving / 3;
  const bool isCheap = now.recycled <= std::max(first, now.steps * width);
  const int factor = isCheap || cycle.operatorShare >= kCostly ? (isDeep ? 3 : 2) : 1;
  offer(std::min(factor * now.recycled, std::max(kMostRecycled, now.recycled)), 1.5);
  offer(now.recycled, 1);
  // Only a longer cycle can end a standstill, so there the space gives way.
  if (cycle.logGain < halving && now.recycled > first) offer(first, 1);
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

bool leavesPrecisionOpen(const Options& options) {
  return !options.basisPrecision && !options.basisType && !options.numBlocks &&
         !options.numRecycled && !options.frozen && !options.followsNullVectors &&
         options.selection != Selection::RightHandSide;
}

int directionsFor(int perColumn, int columns) {
  return std::min(perColumn * std::min(columns, 2 * kDirections), 2 * kDirections);
}

std::size_t sequenceFor(const std::vector<double>& distances) {
  const auto nearest = std::min_element(distances.begin(), distances.end());
  const bool isNew =
      distances.empty() || (*nearest > 1 - kScatter && distances.size() < kAutomaticSequences / 2);
  return isNew ? distances.size() : nearest - distances.begin();
}

int historyCapacity(const Options& options, int columns) {
  const bool isPlain =
      options.numBlocks && options.numRecycled && options.selection != Selection::Solutions;
  return options.history.value_or(isPlain ? 0 : directionsFor(kDirections, columns));
}

}  // namespace bgcrodr::detail
