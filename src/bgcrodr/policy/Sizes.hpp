// How long the cycles are, how many vectors are recycled, and whether the basis is sketched.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "bgcrodr/config/Shape.hpp"

namespace bgcrodr::detail {

/// The length of a cycle of stock GMRES.
inline constexpr int kStockSteps = 300;

/// For a block of this width. `bgcrodr-perf bench defaults` holds them against a grid of settings.
Sizes startingSizes(int width);

/// The size of a sketch that preserves the norms in a space of so many vectors.
int sketchRowsFor(int vectors);

/// Whether a sketch still preserves them well enough for a cycle to go on.
bool sketchHolds(int sketchRows, int vectors);

/// Whether the operator's cost dwarfs all else in a step; see CostModel::operatorShare.
bool operatorDominates(double operatorShare);

/// A sketch saves a pass over the basis and costs a few steps. That pays once a rank has several
/// rows per row of it, unless the operator dominates.
BasisType automaticBasis(bool hasHostAccess, std::int64_t rowsPerRank, int sketchRows,
                         double operatorShare);

/// A cycle that is full.
struct FullCycle {
  Sizes sizes;
  int width = 1;
  double logGain = 0;        ///< Of a whole cycle at the rate of its second half.
  double operatorShare = 1;  ///< See CostModel.
  double stepsTaken = 0;     ///< By the group so far, in full-width steps.
  double rows = HUGE_VAL;
};

/// Whether longer cycles would save time, and whether they are needed to get anywhere.
bool restartsCostTooMuch(const FullCycle& cycle);
bool isStalled(const FullCycle& cycle);

/// The sizes to grow to, the best first. Empty unless one of these holds. With `isBudgeted` the
/// user's memory budget takes the place of stock GMRES's 300 vectors per column.
std::vector<Sizes> largerSizes(const FullCycle& cycle, bool isBudgeted);

/// Whether a solve of so many steps is still one for short cycles.
bool staysLight(double steps);

/// How far the sizes have grown, whatever the width.
struct Growth {
  Sizes of(int width) const;
  void adopt(Sizes sizes, int width);

  /// Cycles shorter than the first sizes are for short solves that recycle nothing.
  bool isLight() const { return steps < 1; }

  double steps = 1;
  double recycled = 1;
};

}  // namespace bgcrodr::detail
