#include "bgcrodr/policy/Sizes.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/policy/Tally.hpp"

namespace bgcrodr::detail {

namespace {

constexpr double kHalving = 0.693;

}  // namespace

Sizes startingSizes(int width) { return {6 + 32 / (width + 1), std::min(14 + 6 * width, 48)}; }

int sketchRowsFor(int vectors) {
  constexpr int kRowsPerVector = 8;
  constexpr int kLeastRows = 512;
  constexpr int kQuantum = 64;  // The kernels have no remainder loops.
  return (std::max(kLeastRows, kRowsPerVector * vectors) + kQuantum - 1) / kQuantum * kQuantum;
}

bool sketchHolds(int sketchRows, int vectors) {
  constexpr int kLeastRowsPerVector = 4;
  return sketchRows >= kLeastRowsPerVector * vectors;
}

bool operatorDominates(double operatorShare) {
  constexpr double kDominant = 20;
  return operatorShare >= kDominant;
}

BasisType automaticBasis(bool hasHostAccess, std::int64_t rowsPerRank, int sketchRows,
                         double operatorShare) {
  constexpr int kRowsPerSketchRow = 4;
  if (!hasHostAccess) return BasisType::Generic;
  const bool pays =
      rowsPerRank / kRowsPerSketchRow >= sketchRows && !operatorDominates(operatorShare);
  return pays ? BasisType::Sketched : BasisType::Fused;
}

// Restarts multiply the steps by about 1 + a / logGain. Twice the sizes halve that loss, and double
// all but the operator's cost, so they pay only where the operator costs the most.
bool restartsCostTooMuch(const FullCycle& cycle) {
  constexpr double kRestartLoss = 2;
  return cycle.logGain < kRestartLoss * (cycle.operatorShare - 1);
}

// Most solves cross a plateau while the small eigenvalues are found, and it ends by itself: it
// lasted up to 130 steps, or six long cycles, on the benchmarks. One that outlasts that, a cycle of
// stock GMRES, or a good share of the rows, is a stall if a cycle does not halve the residual, or
// if eight digits would take more than stock's 1000 steps.
bool isStalled(const FullCycle& cycle) {
  constexpr double kLeastRate = 8 * 2.3 / 1000;
  const double patience = std::min(
      {std::max(kStockSteps / 2.0, 8.0 * cycle.sizes.steps), 1.0 * kStockSteps, cycle.rows / 12});
  return cycle.logGain < std::max(kHalving, kLeastRate * cycle.sizes.steps) &&
         cycle.stepsTaken >= patience;
}

std::vector<Sizes> largerSizes(const FullCycle& cycle, bool isBudgeted) {
  constexpr int kMostRecycled =
      300;  // Beyond, a restart's eigenproblem takes longer than its cycle.
  if (!restartsCostTooMuch(cycle) && !isStalled(cycle)) return {};

  const Sizes now = cycle.sizes;
  const int base = startingSizes(cycle.width).recycled;
  const auto longest = [&](int recycled) {  // U and C take two vectors for each.
    return isBudgeted
               ? 2 * now.steps
               : std::min(2 * now.steps,
                          kStockSteps - (2 * (recycled - base) + cycle.width - 1) / cycle.width);
  };
  std::vector<Sizes> larger;
  // A stall that deep comes from many small eigenvalues, which k removes for good and m does not.
  const bool isDeep = isStalled(cycle) && cycle.logGain < kHalving / 3;
  const int more = std::min((isDeep ? 3 : 2) * now.recycled, std::max(kMostRecycled, now.recycled));
  if (longest(more) >= 1.5 * now.steps) larger.push_back({longest(more), more});
  if (longest(now.recycled) > now.steps) larger.push_back({longest(now.recycled), now.recycled});
  // Only a longer cycle can end a standstill, so there the space gives way.
  if (cycle.logGain < kHalving && now.recycled > base) larger.push_back({longest(base), base});
  larger.erase(std::remove_if(larger.begin(), larger.end(),
                              [&](Sizes sizes) { return sizes.steps <= now.steps; }),
               larger.end());
  return larger;
}

bool staysLight(double steps) { return isShort(steps / 2); }

Sizes Growth::of(int width) const {
  const Sizes start = startingSizes(width);
  return {static_cast<int>(std::lround(steps * start.steps)),
          static_cast<int>(std::lround(recycled * start.recycled))};
}

void Growth::adopt(Sizes sizes, int width) {
  steps = static_cast<double>(sizes.steps) / startingSizes(width).steps;
  recycled = static_cast<double>(sizes.recycled) / startingSizes(width).recycled;
}

}  // namespace bgcrodr::detail
