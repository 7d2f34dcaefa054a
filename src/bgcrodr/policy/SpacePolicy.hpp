#pragma once

#include "bgcrodr/policy/Backoff.hpp"
#include "bgcrodr/policy/Events.hpp"
#include "bgcrodr/policy/SolveLog.hpp"

namespace bgcrodr::detail {

/// Decides how many vectors are recycled, when they are updated, and whether they stay.
class SpacePolicy {
 public:
  /// In fewer steps no small eigenvalue is in the way, and recycling loses.
  static constexpr double kLeastStepsToRecycle = 16;

  explicit SpacePolicy(const SolveLog& solve) : solve_(solve) {}

  /// Whether recycling is turned off beyond the solve in hand.
  bool isTurnedOff() const { return backoff_.left > 1; }

  void beginSolve(bool hasSpace, bool isOperatorUnchanged);
  static bool showsAdjoint(const Probe& probe);
  SpaceFate fateAfter(const Probe& probe);
  void noteCycleWithoutSpace() { age_ = 0; }
  /// `isLight` tells that the cycles are meant to recycle nothing.
  RestartPlan planRestart(const CycleEnd& end, bool isLight);
  /// Steps cost about twice as much from now on, which must not count against the space.
  void noteFullPrecision() { coldWork_ *= 2; }
  bool staysAfterGroup(Reason reason, bool hasSpace);
  /// For a solve that has converged.
  bool staysAfterSolve();

  template <class Visit>
  void forEachLearnt(Visit visit) {
    visit("cold work", coldWork_);
    visit("space age", age_);
    visit("operator changes", operatorChanges_);
    visit("space rest", backoff_.span);
    visit("space rest left", backoff_.left);
  }

 private:
  int vectorsToHandOn(const CycleEnd& end) const;
  int affordableVectors(const CycleEnd& end, bool isLast) const;
  bool hasPaid();

  const SolveLog& solve_;
  double coldWork_ = 0;  ///< Per digit, in the last solve without a space; 0 if there was none.
  double age_ = 0;       ///< Groups that the space has been through, with much this operator.
  bool operatorChanges_ = true;
  Backoff backoff_;
  int skippedUpdates_ = 0;
};

}  // namespace bgcrodr::detail
