#pragma once

#include <cmath>
#include <vector>

namespace bgcrodr::detail {

/// What the solve in hand has cost and gained so far. Work is in the units of CostModel, and
/// digits are decimal ones of the residual, summed over the columns.
struct Tally {
  int columns = 0;
  int columnsLeft = 0;      ///< Of the groups that have not begun.
  double longestGroup = 0;  ///< In full-width steps.
  double work = 0;          ///< Of the cycles and the recycle space.
  double digits = 0;
  int inherited = 0;  ///< Recycled vectors that the first cycle took over.
  double guessWork = 0;
  double guessDigits = 0;
  double guessApplies = 0;  ///< Columns that the guess multiplied by the matrix.
  double stepsSaved = 0;    ///< By the guess, summed over the columns.
  double columnSteps = 0;   ///< Steps, summed over the columns.
  int guessVectors = 0;     ///< Earlier solutions that a guess drew on.
};

/// In so few steps no small eigenvalue is in the way, and one more apply makes a difference.
inline bool isShort(double steps) {
  constexpr double kShortSolve = 16;
  return steps < kShortSolve;
}

/// A residual of 0 counts as rounding level.
inline double digitsGained(const std::vector<double>& before, const std::vector<double>& after) {
  constexpr double kAllDigits = 16;
  double digits = 0;
  for (std::size_t j = 0; j < before.size(); ++j) {
    if (before[j] > after[j])
      digits += after[j] > 0 ? std::log10(before[j]) - std::log10(after[j]) : kAllDigits;
  }
  return digits;
}

}  // namespace bgcrodr::detail
