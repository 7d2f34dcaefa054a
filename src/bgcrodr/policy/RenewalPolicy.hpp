#pragma once

#include "bgcrodr/policy/Events.hpp"
#include "bgcrodr/policy/Ledger.hpp"
#include "bgcrodr/policy/SolveLog.hpp"

namespace bgcrodr::detail {

/// Advises when a new preconditioner will pay. A solve with an old one has an excess: the work of
/// the steps that it needs beyond what a new one needed for as many digits. Renewing is due when
/// the next excess would be above the mean cost per solve since the last renewal, its set-up
/// included.
///
/// The policy cannot see a renewal, so it takes its advice to be followed, unless the
/// preconditioner is known to be unchanged.
class RenewalPolicy {
 public:
  explicit RenewalPolicy(const SolveLog& solve) : solve_(solve) {}

  void beginSolve(const Freshness& freshness);
  /// Whether the preconditioner is known or presumed to have been made for an earlier matrix.
  bool isOld() const { return age_ > 0; }
  PreconditionerAge preconditionerAge() const;
  /// The operator is far from the last one, so past solves no longer tell what a new
  /// preconditioner would need.
  void noteJump() { hasJumped_ = true; }
  /// Whether the group in hand should stop for a new preconditioner. Only if `isOld()`.
  bool shouldStop(const Headway& group) const;
  void endSolve(bool hasConverged);
  bool advisesRenewal() const { return advisesRenewal_; }
  /// After a solve: whether its cycles' vectors, of so many bytes each, should give back their
  /// pages.
  bool makesRoomForSetUp(double vectorBytes) const;

 private:
  double excessOf(double columnSteps, double digits) const;
  double excessPerFinishedColumn() const;
  double nextExcess(double excess) const;

  const SolveLog& solve_;
  double setUpWork_ = 0;
  Freshness freshness_;
  bool hasMatrixChanged_ = false;  ///< For the solve in hand.
  bool hasJumped_ = false;         ///< Likewise.
  bool advisesRenewal_ = true;
  int age_ = 0;               ///< In matrices.
  double stepsPerDigit_ = 0;  ///< The least since the last renewal, per column; 0 if there is none.
  double workPerStep_ = 0;
  double digitsPerColumn_ = 0;  ///< In the last solve.
  double totalExcess_ = 0;      ///< Since the last renewal.
  int solves_ = 0;              ///< Likewise.
  Ledger reuse_;                ///< Of keeping a preconditioner for another matrix.
};

}  // namespace bgcrodr::detail
