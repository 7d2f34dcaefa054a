// Whether to start from earlier solutions, and how many to keep.
#pragma once

#include <vector>

#include "bgcrodr/config/Options.hpp"
#include "bgcrodr/policy/Backoff.hpp"
#include "bgcrodr/policy/Tally.hpp"
#include "bgcrodr/solver/Targets.hpp"

namespace bgcrodr::detail {

/// Capacity for earlier solutions. A user who sets both m and k gets Algorithm 1 as it stands.
int historyCapacity(const Options& options, int rightHandSides);

/// Whether true ratios show that the matrix is not the one that the prediction was made with.
bool missesPrediction(const std::vector<double>& predicted, const std::vector<double>& actual,
                      double epsilon);

/// Whether a guess from fresh images gets its true residual: it is too good to predict, or may be
/// the answer already.
bool needsCheck(const std::vector<double>& predicted, std::vector<double> norms,
                const Targets& targets, double epsilon);

/// Whether a guess has left any residual larger than it was, beyond rounding.
bool hasDoneHarm(const std::vector<double>& before, const std::vector<double>& after);

/// A column that the cycles hardly changed has only rounding errors to add to the history.
bool isWorthRecording(double residualBefore, double residualAfter);

/// What a guess would cost.
struct GuessCost {
  double applies = 0;  ///< Of the matrix, per column.
  double work = 0;
};

struct Guessing {
  /// How many of the `room` earlier solutions to keep.
  int kept(const Options& options, int capacity, int rightHandSides) const;
  /// What a history of more than `kept` is compressed to.
  int compressedSize(int kept, int capacity) const;
  /// Whether a group should leave its solution. A short one does not while the guess rests.
  bool records(int capacity) const { return backoff.left <= (isShort(lastSteps) ? 1 : capacity); }
  /// After a group whose history was of use, or not, in a sequence of solves that are this long.
  void noteUse(bool wasOfUse, double steps);

  /// The steps that a guess saves up to the tolerance, summed over the columns, if it reduces the
  /// residuals by `ratios`. They are `digits` above their targets.
  double stepsSaved(const std::vector<double>& ratios, const std::vector<double>& digits) const;
  /// Whether that is worth its cost, in applies as well as in time.
  bool pays(const std::vector<double>& ratios, const std::vector<double>& digits,
            const GuessCost& cost) const;

  /// Whether to start from a residual that was not computed here. That saves an apply and risks a
  /// second solve, so it is for short solves, and ends when it has once misled.
  bool takesRisks() const;

  /// The solve had to go back to the user's guess. `isProven` if that was the cure.
  void blame(bool isProven);
  void endSolve(const Tally& tally);

  bool matrixChanges = false;  ///< It did last time, so the images are renewed without a trial.
  bool imagesHeld = false;     ///< A trial has found that it does not.
  bool problemAgreed = false;  ///< The problem's initial residual was once found right.
  bool wasMisled = false;
  double idleGroups = 0;     ///< In a row, in which the history promised nothing.
  double lastSteps = 0;      ///< Of the last solve's longest group.
  double digitsPerStep = 0;  ///< In the last solve that made steps; 0 if that is unknown.
  double workPerStep = 0;    ///< And column.
  Backoff backoff;
};

}  // namespace bgcrodr::detail
