#pragma once

#include <string>

#include "bgcrodr/Report.hpp"

namespace bgcrodr::detail {

/// Why the steps were interrupted.
enum class Pause {
  CycleFull,
  Suggested,  ///< The estimates meet their thresholds, and the user's test agrees.
  Refine,     ///< The estimates have fallen as far as a single-precision basis can follow.
  Limit,
  User,
  Routine,  ///< For a look at the true residual.
  Singular,
  Stagnant,
  Distorted,  ///< The sketch misjudges the residual.
};

struct Outcome {
  Reason reason = Reason::Converged;
  std::string message;
};

}  // namespace bgcrodr::detail
