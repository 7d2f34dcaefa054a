#pragma once

#include <optional>
#include <vector>

#include "bgcrodr/policy/Events.hpp"
#include "bgcrodr/policy/Ledger.hpp"
#include "bgcrodr/policy/SolveLog.hpp"

namespace bgcrodr::detail {

/// The earlier solutions at the start of a group.
struct HistoryState {
  int size = 0;
  int capacity = 0;
  bool hasMatrixChanged = false;  ///< For certain, since the last solve.
};

struct GuessPlan {
  bool records = false;             ///< The group's solution joins the history.
  bool draws = false;               ///< The history may improve the guess.
  int kept = 0;                     ///< Directions to which the history is compressed first.
  bool skipsResidualCheck = false;  ///< Residuals that were once found right need no check.
};

/// What a guess would gain and cost, or has.
struct GuessEffect {
  std::vector<double> ratios;      ///< Of the residuals after it to those before.
  std::vector<double> digitsToGo;  ///< Before it.
  double applies = 0;              ///< Of the matrix, in a forecast.
  double work = 0;
  /// It meets the tolerance, and a step will follow. That step resolves what has changed since the
  /// earlier solutions, which one from the user's guess would not.
  bool addsAccuracy = false;
};

/// Decides how the initial guess is improved from earlier solutions, and alone remembers how that
/// has gone. solver/Guess.hpp carries out its plans, and tells it what it finds.
class GuessPolicy {
 public:
  /// The steps after a guess that meets the tolerance aim at this share of its residual. A solve
  /// that gains less adds nothing to the history, which would then fall behind a time loop.
  static constexpr double kShareLeftByStep = 0.4;

  /// Images under an earlier matrix are trusted while their error is this factor below the target.
  static constexpr double kMarginOfImages = 10;

  explicit GuessPolicy(const SolveLog& solve) : solve_(solve) {}

  /// The directions that the history should have room for, in a solve of so many columns.
  int wantedHistory(const Options& options, int columns) const;

  GuessPlan planGroup(const HistoryState& history, double lastSteps);
  /// The work of a guess from so many directions, with so many columns to multiply by the matrix.
  double workOf(int directions, int columns, int applies) const;
  /// A forecast is `stale` if it rests on the images under an earlier matrix.
  bool isWorthTaking(GuessEffect forecast, bool isStale = false);

  /// Whether the residuals that the system brings along have been found right.
  bool problemAgreed() const { return problemAgreed_; }
  void noteProblem(bool agrees) { problemAgreed_ = agrees; }
  /// Whether the true residual has been the one that the stored images predicted.
  bool imagesHeld() const { return imagesHeld_; }
  void noteImages(bool haveHeld) { imagesHeld_ = haveHeld; }
  /// Whether the matrix changed last time, so that the images are renewed without a trial.
  bool matrixChanges() const { return matrixChanges_; }
  void noteMatrix(bool hasChanged) { matrixChanges_ = hasChanged; }
  /// Whether the last operator that was probed turned out to be the adjoint of the one before.
  void noteAdjoint(bool isAdjoint) { hasMetAdjoint_ = isAdjoint; }

  /// At the end of a group that has `drawn` on the history or not, with the guess that it took.
  /// `hasTrusted` tells that it has spared the apply for its first residuals.
  void noteGroup(bool hasDrawn, const std::optional<GuessEffect>& taken, bool hasTrusted = false);
  /// A group has had to start again without these aids, after so much work.
  void noteMisled(const Aids& aids, double work);
  /// A group of so much work has ended on a residual that cannot be confirmed. After a guess, such
  /// a group has to be solved twice.
  void noteInexactOperator(double work) { ledger_.fail(work); }
  void endSolve(bool hasConverged);

  template <class Visit>
  void forEachLearnt(Visit visit) {
    visit("digits per step", digitsPerStep_);
    visit("work per step", workPerStep_);
    visit("last work", lastWork_);
    visit("history doublings", doublings_);
    visit("last guess ratio", lastRatio_);
    visit("idle groups", idleGroups_);
    visit("problem agreed", problemAgreed_);
    visit("images held", imagesHeld_);
    visit("matrix changes", matrixChanges_);
    ledger_.forEachLearnt("guess", visit);
    trust_.forEachLearnt("trust", visit);
  }

 private:
  double stepsSaved(const GuessEffect& guess) const;
  double upkeepOf(int columns, int directions) const;
  void bookIdleGroup();
  int directionsToRenew() const;
  double workWithHistoryOf(int directions) const;
  bool couldHoldAllSources(double coldWork) const;
  bool shouldGrow() const;

  const SolveLog& solve_;
  /// Per column, in the last solve that made steps; 0 if there was none.
  double digitsPerStep_ = 0;
  double workPerStep_ = 0;
  double lastWork_ = 0;    ///< Of that whole solve.
  double idleGroups_ = 0;  ///< In a row, in which the history promised nothing.
  double doublings_ = 0;   ///< Of the history's capacity.
  double lastRatio_ = 1;   ///< What the last guess left of the residual, in its worst column.
  /// The mean share of the squared residuals that the history has explained of late, and left over.
  double explained_ = 0;
  double unexplained_ = 0;
  /// Sums over all forecasts: of the history's size, and of the share that it explained.
  double directionsTried_ = 0;
  double sharesExplained_ = 0;
  HistoryState history_;  ///< At the start of the last group.
  bool problemAgreed_ = false;
  bool imagesHeld_ = false;
  bool matrixChanges_ = false;
  bool hasMetAdjoint_ = false;
  Ledger ledger_;
  Ledger trust_;           ///< Of taking a first residual unchecked.
  bool hasDrawn_ = false;  ///< In the last group.
  bool hasPromised_ = false;
};

}  // namespace bgcrodr::detail
