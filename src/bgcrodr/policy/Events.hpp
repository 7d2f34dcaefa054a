// What the controller is told, each with the plan that it answers. Steps are full-width ones, work
// is in the units of CostModel, and digits are decimal ones of the residual.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bgcrodr/Report.hpp"
#include "bgcrodr/policy/Cost.hpp"

namespace bgcrodr::detail {

/// Before the operators of a solve are looked at.
struct Outlook {
  const Options& options;
  int width;
  bool isOneColumn = false;  ///< Of a whole solve.
};
struct Setup {
  Sizes sizes;
  std::array<const char*, 3> whyNoCopy{};  ///< Per factor; null if it is to be copied.
  bool mayRound = false;                   ///< A copy of the right preconditioner may be in float.
  bool mayWait = false;                    ///< Exact copies wait for the answer to a `Wait`.
};

/// The answer is whether the basis starts in single precision.
struct SolveStart {
  const Options& options;
  CostModel costs;
  int columns = 1;
  int width = 1;
  std::int64_t rows = 0;
  std::int64_t shrinkableRows = 0;  ///< Real numbers per vector and rank, if they could be floats.
  bool hasSpace = false;
  bool isUnchanged = false;  ///< The operator is known to be the last solve's.
};

struct GroupStart {
  int columns = 1;
  int historySize = 0;
  int historyCapacity = 0;
  bool hasMatrixChanged = false;  ///< For certain, since the last solve.
};
struct GuessPlan {
  bool records = false;        ///< The group's solution joins the history.
  bool draws = false;          ///< The history may improve the guess.
  int kept = 0;                ///< Directions to which the history is compressed first.
  bool takesRisks = false;     ///< Residuals that were once found right need no check.
  bool problemAgreed = false;  ///< The system's initial residuals were.
  bool imagesHeld = false;     ///< Those that the history predicts were.
  bool matrixChanges = false;  ///< It did last time, so the images are renewed without a trial.
};

/// What a guess would gain and cost, or has. To a forecast, the answer is whether to take it.
struct GuessEffect {
  std::vector<double> ratios;      ///< Of the residuals after it to those before.
  std::vector<double> digitsToGo;  ///< Before it.
  double applies = 0;              ///< Of the matrix.
  double work = 0;
};

struct CycleStart {
  bool isSingle = false;
  bool hasLostSketch = false;
};
struct CyclePlan {
  bool turnsSingle = false;
  bool enlarges = false;  ///< Random vectors fill the block.
};

/// The operator on a random combination u of U, relative to what A U = C D predicts.
struct Probe {
  double error = 0;
  double roundingError = 0;
  double alignment = 1;  ///< The cosine of the angle to the prediction.
  double growth = 1;     ///< Of |A u|.
  double stretch = 0;    ///< |A u| / |u|, over the norm that the operator had.
};
enum class SpaceFate { Keep, Rebuild, Drop };

/// The recycled vectors with which a cycle starts.
struct SpaceReady {
  int recycled = 0;
};

/// Before a step, while copies wait. The answer is whether to make them now.
struct Wait {
  double steps = 0;
  double stepsAhead = 0;
};

/// The answer is larger sizes with which the cycle should go on, the best first, or smaller ones
/// for the next cycle; none for a plain restart.
struct FullCycle {
  Sizes sizes;
  double logGain = 0;        ///< Of a whole cycle at the rate of its second half.
  double operatorShare = 1;  ///< See CostModel.
  double steps = 0;          ///< Of the group so far.
  double stepsAhead = 0;     ///< At that rate.
  double work = 0;           ///< Of the group so far.
  double distance = 0;       ///< To the thresholds, as a natural logarithm.
};
/// Which of them fitted, and the residual norms at that point.
struct Growth {
  Sizes sizes;
  double steps;
  std::vector<double> norms;
};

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

struct CycleEnd {
  Pause pause = Pause::CycleFull;
  double steps = 0;  ///< Of the group so far.
  double stepsAhead = 0;
  double ratio = 1;          ///< Of the residual to that before the cycle.
  std::int64_t applies = 0;  ///< Of the solve so far.
  int recycled = 0;          ///< Vectors in U.
  int capacity = 0;          ///< The most that it may keep.
};
struct RestartPlan {
  int kept = 0;
  bool updates = true;  ///< Else U stays as it is.
};

/// The answer is why to recompute the residual; nothing if the next cycle may go on without.
struct Restarted {
  double steps = 0;
  double uncheckedSteps = 0;  ///< Since the last true residual.
  std::vector<double> norms;  ///< That the estimates suggest.
  std::vector<int> open;      ///< The columns that need work.
  double distance = 0;        ///< To the thresholds, as a natural logarithm.
  double distortion = 1;      ///< The largest true norm over its sketch.
  bool isExhausted = false;   ///< The basis spans an invariant subspace.
  bool changesMeans = false;  ///< Another width, precision or sketch is due.
};

struct Outcome {
  Reason reason = Reason::Converged;
  std::string message;
};

/// What an attempt has relied on, beyond plain GMRES from the user's guess.
struct Aids {
  bool start = false;      ///< Our guess, or a residual that was not computed here.
  bool space = false;      ///< From earlier solves.
  bool precision = false;  ///< A basis in float.
  bool copy = false;       ///< A preconditioner in float.
};

/// A restart has found the least-squares problem singular.
struct Singularity {
  bool isSingle = false;
  double leastStretch = 0;  ///< Of the vectors of U, over the operator's norm; 0 without any.
};

/// A recomputed residual that is not good enough.
struct Shortfall {
  Pause pause = Pause::Routine;
  Aids aids;
  std::optional<Outcome> limit;  ///< If one of the user's has been reached.
  std::vector<double> norms;
  double steps = 0;
  double uncheckedSteps = 0;
  double ratio = 1;   ///< Over the best residual before it, in the open column that gained most.
  double growth = 0;  ///< Over the best one, in the open column that has lost most.
  double digitsToGo = 0;    ///< From the best iterate.
  bool hasGap = false;      ///< It lies far above its estimate: A [U W] = [C W F] G has decayed.
  bool isRounding = false;  ///< See Targets::areAtRoundingLevel.
  bool isSketched = false;
  bool isSingle = false;
  bool isNoiseInTheWay =
      false;  ///< A single-precision basis could not have reached the thresholds.
  std::optional<bool> isInexact =
      std::nullopt;  ///< What a second computation says of the operator.
};

/// What to change before the next cycle, or why to stop.
struct Remedy {
  bool remeasures = false;     ///< Nothing yet: tell the shortfall again, with `isInexact`.
  bool keepsIterates = false;  ///< X stays, whatever its residual.
  bool rebuilds = false;
  bool dropsSpace = false;
  bool fullPrecision = false;
  bool exactProducts = false;
  bool looksSoon = false;  ///< See Targets::lookAgainSoon.
  double tightening = 1;   ///< Of the thresholds.
  std::optional<Outcome> failure;
};

/// The answer is how to start again from the user's guess; nothing if the outcome stands.
struct AttemptEnd {
  Reason reason = Reason::Converged;
  Aids aids;
  bool isSketched = false;
};

/// The answer, as to SolveEnd, is whether the recycle space stays.
struct GroupEnd {
  Reason reason = Reason::Converged;
  int columns = 1;
  double steps = 0;
  double columnSteps = 0;  ///< Summed over the columns, as the digits are.
  double digits = 0;
  double work = 0;  ///< Of the cycles and the recycle space.
  bool hasSpace = false;
  GuessPlan findings;                ///< The plan, with what the guess has found out.
  std::optional<GuessEffect> guess;  ///< If one was taken.
};

struct SolveEnd {
  Reason reason = Reason::Converged;
  std::array<bool, 3> wasCopied{};  ///< Per factor.
  std::array<bool, 3> wasNew{};
};

}  // namespace bgcrodr::detail
