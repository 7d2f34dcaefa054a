#pragma once

#include <optional>
#include <vector>

#include "bgcrodr/policy/Outcome.hpp"

namespace bgcrodr::detail {

/// A recomputed residual that is not good enough, and the means that led to it.
struct Shortfall {
  Pause pause = Pause::Routine;
  bool hasGap = false;  ///< It lies far above its estimate: A [U W] = [C W F] G has decayed.
  double ratio = 1;     ///< Over the best one before it, in the open column that gained most.
  bool isSingle = false;
  bool isNoiseInTheWay =
      false;  ///< A single-precision basis could not have reached the thresholds.
  bool isSketched = false;
  bool isRounding = false;  ///< See Targets::areAtRoundingLevel.
  bool isBrief = false;     ///< Solves are short, so that starting again costs little.
  double steps = 0;         ///< Since the last true residual.
  double growth = 0;        ///< Over the best one, in the open column that has lost most.
  double digitsToGo = 0;    ///< From the best iterate.
};

/// What to change before the next cycle, or why to stop.
struct Remedy {
  bool rebuild = false;
  bool fullPrecision = false;
  bool exactProducts = false;
  bool dropSpace = false;
  bool looksSoon = false;  ///< See Targets::lookAgainSoon.
  bool forgetProgress = false;
  double tightening = 1;  ///< Of the thresholds.
  std::optional<Outcome> failure;
};

/// A recomputed residual this far above its estimate has a residual gap.
inline constexpr double kResidualGap = 2;

/// What an attempt has relied on, beyond plain GMRES from the user's guess.
struct Aids {
  bool start = false;      ///< Our guess, or a residual that was not computed here.
  bool space = false;      ///< From earlier solves.
  bool precision = false;  ///< A basis in float.
  bool copy = false;       ///< A preconditioner in float.
};

/// Whether two computations of the residuals, with these norms and differences, show that the
/// operator's own errors make up much of an open one.
bool isNoise(const std::vector<int>& open, const std::vector<double>& norms,
             const std::vector<double>& noise);

/// Answers shortfalls with ever safer means: full precision, then exact inner products. Names the
/// failure when none is left, or when an aid is under suspicion.
class Recovery {
 public:
  Aids aids;

  /// Whether a gap between estimate and residual is answered by going back, without more ado.
  bool suspectsTheStart(const Shortfall& shortfall) const;
  /// The failure of an operator with errors of its own.
  Outcome blameOperator();
  /// The end of a solve whose X has been let grow along a null vector.
  Outcome followNullVector();
  /// Whether the aids may be to blame for this outcome, so that the solve is tried without them.
  bool goesBack(const Outcome& outcome) const;
  bool hasMetTrouble() const { return metRounding_ || metSingularity_; }

  Remedy answer(const Shortfall& shortfall);
  /// The operator is singular on the search space.
  Remedy answerSingularity(bool isSingle);

 private:
  int strikesFor(const Shortfall& shortfall) const;

  bool isRefining_ = false;  ///< The last cycles set out to close a residual gap.
  int strikes_ =
      0;  ///< Recomputations in a row that contradicted the estimates and showed no gain.
  bool metSingularity_ = false;
  bool metRounding_ = false;
};

}  // namespace bgcrodr::detail
