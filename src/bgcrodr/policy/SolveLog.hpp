#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "bgcrodr/policy/Cost.hpp"

namespace bgcrodr::detail {

/// What all policies may know of the solve in hand. The controller keeps the numbers, and a policy
/// only adds its choices. Steps are full-width ones, work is in the units of CostModel, and digits
/// are decimal ones of the residual.
struct SolveLog {
  /// Adds a line "what: why" to the report.
  void explain(const std::string& choice) const {
    if (std::find(choices.begin(), choices.end(), choice) == choices.end())
      choices.push_back(choice);
  }

  Options options;
  CostModel costs;
  int columns = 1;
  int width = 1;
  std::int64_t rows = 0;

  int columnsLeft = 0;      ///< Of the groups that have not begun.
  int inherited = -1;       ///< Recycled vectors that the first cycle took over; -1 before it.
  double longestGroup = 0;  ///< In steps.
  double columnSteps = 0;   ///< Summed over the columns, as the digits are.
  double digits = 0;
  double work = 0;          ///< Of the cycles and the recycle space.
  double speedUp = 0;       ///< The largest of the groups; see GroupEnd.
  double savedByFloat = 0;  ///< See GroupEnd.

  mutable std::vector<std::string> choices = {};
};

}  // namespace bgcrodr::detail
