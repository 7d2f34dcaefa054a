#pragma once

#include <array>
#include <optional>
#include <utility>

#include "bgcrodr/policy/Backoff.hpp"
#include "bgcrodr/policy/SolveLog.hpp"

namespace bgcrodr::detail {

/// What is known of the operators at the start of a solve.
struct Freshness {
  bool hasPreconditioner = false;
  bool isMatrixUnchanged = false;          ///< For certain, since the last solve.
  bool isPreconditionerUnchanged = false;  ///< Likewise.
  /// What making the preconditioner costs, if its kind is known.
  std::optional<double> setUpWork;
};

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
  /// Whether the preconditioner was made for an earlier matrix.
  bool isOld() const { return age_ > 0; }
  /// Whether a group should stop for a new preconditioner, after so many steps and with a forecast
  /// of those to come.
  bool shouldStop(double steps, double stepsAhead) const;
  void endSolve(bool hasConverged);
  bool advisesRenewal() const { return advisesRenewal_; }
  /// After a solve: whether its cycles' vectors, of so many bytes each, should give back their
  /// pages.
  bool makesRoomForSetUp(double vectorBytes) const;

 private:
  double excessOf(double columnSteps, double digits) const;
  double excessPerFinishedGroup() const;
  double penalizedWork() const { return solve_.costs.penaltyOfBlock(solve_.width) * solve_.work; }
  double nextExcess(double excess) const;
  void judgeReuse(bool hasConverged);
  void judgeRenewal(double stepsPerDigit);

  const SolveLog& solve_;
  double setUpWork_ = 0;
  Freshness freshness_;
  bool hasMatrixChanged_ = false;  ///< For the solve in hand.
  bool advisesRenewal_ = true;
  int age_ = 0;               ///< In matrices.
  double stepsPerDigit_ = 0;  ///< The least since the last renewal, per column; 0 if there is none.
  double workPerStep_ = 0;
  double digitsPerColumn_ = 0;           ///< In the last solve.
  double totalExcess_ = 0;               ///< Since the last renewal.
  int solves_ = 0;                       ///< Likewise.
  std::array<double, 8> excessAtAge_{};  ///< What earlier preconditioners had, faded.
  double lastStepsPerDigit_ = 0;
  /// Steps per digit of the last preconditioner: its least, and its last if it had aged.
  std::pair<double, double> beforeRenewal_;
  double blame_ = 1;  ///< The share of an excess that a renewal is expected to remove.
  Backoff reuse_;
};

}  // namespace bgcrodr::detail
