#pragma once

#include <optional>

#include "bgcrodr/policy/Outcome.hpp"

namespace bgcrodr::detail {

/// A recomputed residual that is not good enough, and the means that led to it.
struct Shortfall {
  Pause pause = Pause::Routine;
  bool drifted = false;  ///< It lies far above its estimate: A [U W] = [C W F] G has decayed.
  double ratio = 1;      ///< Over the best one before it, in the open column that gained most.
  bool isReduced = false;
  bool isNoiseInTheWay = false;  ///< A reduced basis could not have reached the thresholds.
  bool isSketched = false;
  bool hasInheritedSpace = false;
};

/// What to change before the next cycle, or why to stop.
struct Remedy {
  bool rebuild = false;
  bool fullPrecision = false;
  bool exactProducts = false;
  bool dropSpace = false;
  bool forgetProgress = false;
  double tightening = 1;  ///< Of the thresholds.
  std::optional<Outcome> failure;
};

/// A recomputed residual this far above its estimate has drifted.
inline constexpr double kMaxDrift = 2;

/// Answers shortfalls with ever safer means: full precision, exact inner products, no inherited
/// space. Names the failure when none is left.
class Recovery {
 public:
  Remedy answer(const Shortfall& shortfall);
  /// The operator is singular on the search space.
  Remedy answerSingularity(bool isReduced);

 private:
  int strikes_ = 0;  ///< Recomputations in a row that belied the estimates and showed no gain.
  bool metSingularity_ = false;
  bool metRounding_ = false;
};

}  // namespace bgcrodr::detail
