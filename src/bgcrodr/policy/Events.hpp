// What the solver tells the policies, and what they answer. SolveLog.hpp has the units.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bgcrodr/Report.hpp"
#include "bgcrodr/policy/Cost.hpp"

namespace bgcrodr::detail {

struct SolveStart {
  const Options& options;
  CostModel costs;
  int columns = 1;
  int width = 1;
  std::int64_t rows = 0;
  bool hasSpace = false;
  bool isUnchanged = false;  ///< The operator is known to be the last solve's.
};

/// Whether the preconditioner was made for an earlier matrix. A program that has been advised to
/// keep its preconditioner may have made a new one all the same.
enum class PreconditionerAge { New, PresumedOld, Old };

/// What is known of the operators at the start of a solve. Work is per row, in real entries.
struct Freshness {
  bool hasPreconditioner = false;
  bool isMatrixUnchanged = false;          ///< For certain, since the last solve.
  bool isPreconditionerUnchanged = false;  ///< Likewise.
  /// What making the preconditioner costs, if its kind is known.
  std::optional<double> setUpWork;
  double copyWork = 0;  ///< What our copy of a new one adds.
  bool hasHierarchy = false;
};

/// How far the group in hand has come. Steps and digits are summed over its columns.
struct Headway {
  double steps = 0;
  double digits = 0;
  double stepsAhead = 0;  ///< A forecast, at the present rate.
  double digitsToGo = 0;
};

/// The operator on a random combination u of U, relative to what A U = C D predicts.
struct Probe {
  double error = 0;
  double roundingError = 0;
  double alignment = 1;  ///< The cosine of the angle to the prediction.
  double growth = 1;     ///< Of |A u|.
  double stretch = 0;    ///< |A u| / |u|, over the norm that the operator had.
  /// Within U: its distance from what the adjoint of the old operator gives, over that from the
  /// prediction.
  double adjointDistance = 1;
};
enum class SpaceFate { Keep, Rebuild, Drop };

/// A cycle that has no room for another step.
struct FullCycle {
  Sizes sizes;
  double logGain = 0;        ///< Of a whole cycle at the rate of its second half.
  double operatorShare = 1;  ///< See CostModel.
  double steps = 0;          ///< Of the group so far.
  double stepsAhead = 0;     ///< At that rate.
  double work = 0;           ///< Of the group so far.
  double distance = 0;       ///< To the thresholds, as a natural logarithm.
  int recycled = 0;          ///< Vectors in U.
};
/// The larger sizes with which it goes on, and the residual norms at that point.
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
  Renewal,    ///< A new preconditioner would finish sooner.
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

/// A cycle that has begun from the estimates of the last one.
struct Restarted {
  double steps = 0;
  double uncheckedSteps = 0;          ///< Since the last true residual.
  std::vector<double> norms;          ///< That the estimates suggest.
  std::vector<int> open;              ///< The columns that need work.
  double distance = 0;                ///< To the thresholds, as a natural logarithm.
  double distortion = 1;              ///< The largest true norm over its sketch.
  bool isExhausted = false;           ///< The basis spans an invariant subspace.
  bool needsReconfiguration = false;  ///< Another width, precision or sketch is due.
};

struct Outcome {
  Reason reason = Reason::Converged;
  std::string message;
};

/// What an attempt has relied on, beyond plain GMRES from the user's guess.
struct Aids {
  bool shapeTheStart() const { return guess || trust; }

  bool guess = false;      ///< From earlier solutions.
  bool trust = false;      ///< A first residual that was not computed with this matrix.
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
  /// A single-precision basis could not have reached the thresholds.
  bool isBelowFloatAccuracy = false;
  /// What a second computation of the residual says of the operator.
  std::optional<bool> isInexact = std::nullopt;
  bool hasPreconditioner = false;
  bool needsFixedPreconditioner = false;  ///< It has a right one, and is not flexible.
  /// The share of the scalar's digits to which A x = 0 in all open columns, if null vectors are
  /// followed.
  double nullDigits = 0;
  double work = 0;  ///< Of the group so far.
};

/// What to change before the next cycle, or why to stop.
struct Remedy {
  bool remeasures = false;     ///< Nothing yet: tell the shortfall again, with `isInexact`.
  bool keepsIterates = false;  ///< X stays, whatever its residual.
  bool rebuilds = false;
  bool dropsSpace = false;
  bool fullPrecision = false;
  bool exactProducts = false;
  bool ownPreconditioner = false;  ///< In place of a copy in float.
  bool looksSoon = false;          ///< See Targets::lookAgainSoon.
  double tightening = 1;           ///< Of the thresholds.
  std::optional<Outcome> failure;
};

struct AttemptEnd {
  Reason reason = Reason::Converged;
  Aids aids;
  bool isSketched = false;
  bool hasNullVectors = false;  ///< Some were removed from what the preconditioner gave.
  double work = 0;              ///< Of the group so far.
};

/// How a group starts again from the user's guess.
enum class Retry { RemovingNullVectors, WithoutAids, KeepingNullVectors };

struct GroupEnd {
  Reason reason = Reason::Converged;
  int columns = 1;
  double steps = 0;
  double columnSteps = 0;  ///< Summed over the columns, as the digits are.
  double digits = 0;
  double work = 0;  ///< Of the cycles and the recycle space.
  bool hasSpace = false;
  double speedUp = 1;       ///< The rate of the last cycle's second half, over its mean rate.
  double savedByFloat = 0;  ///< The work that a basis in full precision would have added.
};

/// What has become of the copy of one operator in a solve.
struct CopyUse {
  bool wasTried = false;
  bool wasUsed = false;  ///< Up to the end of the solve.
  bool wasNew = false;   ///< It is not known to be the last solve's.
  OperatorCost cost = {};
};

struct SolveEnd {
  Reason reason = Reason::Converged;
  std::array<CopyUse, 3> copies{};  ///< In the order of application.
};

}  // namespace bgcrodr::detail
