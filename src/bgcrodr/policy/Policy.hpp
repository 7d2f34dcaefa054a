#pragma once

#include <array>
#include <string>
#include <vector>

#include "bgcrodr/policy/Copying.hpp"
#include "bgcrodr/policy/Cost.hpp"
#include "bgcrodr/policy/Experience.hpp"
#include "bgcrodr/policy/Guessing.hpp"
#include "bgcrodr/policy/PrecisionPolicy.hpp"
#include "bgcrodr/policy/Recycling.hpp"
#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {

struct SolveStart {
  int columns = 1;
  int width = 1;
  std::int64_t shrinkableRows = 0;  ///< Real numbers per vector and rank, if they could be floats.
  bool hasSpace = false;
};

/// The state of the rules, which lives as long as a sequence. All ranks hold the same.
struct Policy {
  /// `costs` must be set.
  void beginSolve(const Options& options, const SolveStart& start);
  /// Returns whether the recycle space should reach the next system.
  bool endSolve(const Options& options, int width, Reason reason);

  /// After a solve, chooses short cycles for the next or gives them up.
  void lighten(const Options& options, int width);

  /// What the operator's change, or lack of it, does to a space if there is one.
  void noteSpace(SpaceFate fate, bool hasSpace);

  /// What has been learnt beyond `experience`, in the order of a checkpoint.
  std::vector<double> learnt() const;
  void restore(const std::vector<double>& numbers);

  /// Records what was chosen and why, for the report.
  void explain(std::string choice);

  Experience experience;
  Growth growth;
  Payback payback;
  Guessing guessing;
  PrecisionPolicy precision;
  std::array<Copying, 3> copying;  ///< For the matrix and the two preconditioners.

  // Of the solve in hand.
  CostModel costs;
  Tally tally;
  UpdatePace pace;
  Growth growthBefore;
  std::vector<std::string> choices;
};

}  // namespace bgcrodr::detail
