#pragma once

#include "bgcrodr/policy/Events.hpp"
#include "bgcrodr/policy/Ledger.hpp"
#include "bgcrodr/policy/SolveLog.hpp"

namespace bgcrodr::detail {

/// Decides how many vectors are recycled, when they are updated, and whether they stay.
class SpacePolicy {
 public:
  /// In fewer steps no small eigenvalue is in the way, and recycling loses.
  static constexpr double kLeastStepsToRecycle = 16;

  explicit SpacePolicy(const SolveLog& solve) : solve_(solve) {}

  /// Whether recycling is turned off beyond the solve in hand.
  bool isTurnedOff() const { return ledger_.restLeft() > 1; }

  /// Whether the solves should be flexible, and so keep Z = M U along with the space.
  bool keepsPreconditionedVectors() const { return keepsZ_; }
  /// Whether they should from now on. The probe was made without Z, and under a new M.
  bool needsPreconditionedVectors(const Probe& probe) const;
  void noteTurnedFlexible();

  void beginSolve(bool hasSpace, bool isOperatorUnchanged);
  static bool showsAdjoint(const Probe& probe);
  /// Whether the operator maps the space quite differently from the last one.
  static bool showsJump(const Probe& probe);
  SpaceFate fateAfter(const Probe& probe);
  void noteCycleWithoutSpace() { age_ = 0; }
  /// `isLight` tells that the cycles are meant to recycle nothing.
  RestartPlan planRestart(const CycleEnd& end, bool isLight);
  bool staysAfterGroup(Reason reason, bool hasSpace);
  /// For a solve that has converged.
  bool staysAfterSolve(PreconditionerAge preconditioner);

  template <class Visit>
  void forEachLearnt(Visit visit) {
    visit("cold work", coldWork_);
    visit("space age", age_);
    visit("operator changes", operatorChanges_);
    visit("space keeps z", keepsZ_);
    ledger_.forEachLearnt("space", visit);
  }

 private:
  int vectorsToHandOn(const CycleEnd& end) const;
  int affordableVectors(const CycleEnd& end, bool isLast) const;
  void book(PreconditionerAge preconditioner);

  const SolveLog& solve_;
  double coldWork_ = 0;  ///< Per digit, in the last solve without a space; 0 if there was none.
  double age_ = 0;       ///< Groups that the space has been through, with much this operator.
  bool operatorChanges_ = true;
  bool keepsZ_ = false;
  bool hasTurnedFlexible_ = false;  ///< In the solve in hand.
  Ledger ledger_;
  int skippedUpdates_ = 0;
};

}  // namespace bgcrodr::detail
