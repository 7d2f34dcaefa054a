#pragma once

#include <optional>
#include <vector>

#include "bgcrodr/policy/Backoff.hpp"
#include "bgcrodr/policy/Events.hpp"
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
  double applies = 0;              ///< Of the matrix.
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

  explicit GuessPolicy(const SolveLog& solve) : solve_(solve) {}

  /// The directions that the history should have room for, in a solve of so many columns.
  int wantedHistory(const Options& options, int columns) const;

  void beginSolve() { spent_ = {}; }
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
  void noteGroup(bool hasDrawn, const std::optional<GuessEffect>& taken);

  /// The group has had to start again without its guess. That `mayRecur` if it was the cure.
  void noteMisled(bool mayRecur);
  /// After a group that has converged at its first attempt.
  void noteSuccess();
  /// After a solve that has converged.
  void judgeSolve();

  template <class Visit>
  void forEachLearnt(Visit visit) {
    visit("digits per step", digitsPerStep_);
    visit("work per step", workPerStep_);
    visit("history doublings", doublings_);
    visit("last guess ratio", lastRatio_);
    visit("idle groups", idleGroups_);
    visit("was misled", wasMisled_);
    visit("problem agreed", problemAgreed_);
    visit("images held", imagesHeld_);
    visit("matrix changes", matrixChanges_);
    visit("guess rest", backoff_.span);
    visit("guess rest left", backoff_.left);
  }

 private:
  /// On the guesses of the solve in hand.
  struct Account {
    bool hasGuessed = false;
    bool hasAddedAccuracy = false;
    double stepsSaved = 0;
    double applies = 0;
    double work = 0;
  };

  double stepsSaved(const GuessEffect& guess) const;
  bool repays(double steps, double applies, double work) const;
  int directionsToRenew() const;
  double workWithHistoryOf(int directions) const;
  bool couldHoldAllSources(double coldWork) const;
  bool shouldGrow() const;

  const SolveLog& solve_;
  /// Per column, in the last solve that made steps; 0 if there was none.
  double digitsPerStep_ = 0;
  double workPerStep_ = 0;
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
  bool wasMisled_ = false;
  bool problemAgreed_ = false;
  bool imagesHeld_ = false;
  bool matrixChanges_ = false;
  bool hasMetAdjoint_ = false;
  Backoff backoff_;
  Account spent_;
  bool hasDrawn_ = false;  ///< In the last group.
  bool hasPromised_ = false;
};

}  // namespace bgcrodr::detail
