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
  bool records = false;     ///< The group's solution joins the history.
  bool draws = false;       ///< The history may improve the guess.
  int kept = 0;             ///< Directions to which the history is compressed first.
  bool takesRisks = false;  ///< Residuals that were once found right need no check.
};

/// What a guess would gain and cost, or has.
struct GuessEffect {
  std::vector<double> ratios;      ///< Of the residuals after it to those before.
  std::vector<double> digitsToGo;  ///< Before it.
  double applies = 0;              ///< Of the matrix.
  double work = 0;
};

/// Decides how the initial guess is improved from earlier solutions, and alone remembers how that
/// has gone. solver/Guess.hpp carries out its plans, and tells it what it finds.
class GuessPolicy {
 public:
  explicit GuessPolicy(const SolveLog& solve) : solve_(solve) {}

  /// The directions that the history should have room for, in a solve of so many columns.
  static int wantedHistory(const Options& options, int columns);

  void beginSolve() { spent_ = {}; }
  GuessPlan planGroup(const HistoryState& history, double lastSteps);
  bool isWorthTaking(const GuessEffect& forecast) const;

  /// Whether the residuals that the system brings along have been found right.
  bool problemAgreed() const { return problemAgreed_; }
  void noteProblem(bool agrees) { problemAgreed_ = agrees; }
  /// Whether the true residual has been the one that the stored images predicted.
  bool imagesHeld() const { return imagesHeld_; }
  void noteImages(bool haveHeld) { imagesHeld_ = haveHeld; }
  /// Whether the matrix changed last time, so that the images are renewed without a trial.
  bool matrixChanges() const { return matrixChanges_; }
  void noteMatrix(bool hasChanged) { matrixChanges_ = hasChanged; }
  /// At the end of a group that has `drawn` on the history or not, with the guess that it took.
  void noteGroup(bool hasDrawn, const std::optional<GuessEffect>& taken);

  /// The group has had to start again without its guess, and that may have been the `cure`.
  void noteMisled(bool wasCured);
  /// After a group that has converged at its first attempt.
  void noteSuccess();
  /// After a solve that has converged.
  void judgeSolve();

  template <class Visit>
  void forEachLearnt(Visit visit) {
    visit("digits per step", digitsPerStep_);
    visit("work per step", workPerStep_);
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
    double stepsSaved = 0;
    double applies = 0;
    double work = 0;
  };

  double stepsSaved(const GuessEffect& guess) const;

  const SolveLog& solve_;
  double digitsPerStep_ =
      0;  ///< Per column, in the last solve that made steps; 0 if there was none.
  double workPerStep_ = 0;
  double idleGroups_ = 0;  ///< In a row, in which the history promised nothing.
  bool wasMisled_ = false;
  bool problemAgreed_ = false;
  bool imagesHeld_ = false;
  bool matrixChanges_ = false;
  Backoff backoff_;
  Account spent_;
  bool hasDrawn_ = false;  ///< In the last group.
  bool hasTaken_ = false;
};

}  // namespace bgcrodr::detail
