#pragma once

#include "bgcrodr/policy/Events.hpp"
#include "bgcrodr/policy/SolveLog.hpp"

namespace bgcrodr::detail {

/// A preconditioner in float may add this share of a smooth vector to the residual that it leaves.
/// A V-cycle leaves several times as much.
inline constexpr double kRoundedTolerance = 0.02;

/// Decides when the basis, or a copy of an operator, is kept in float.
class PrecisionPolicy {
 public:
  explicit PrecisionPolicy(const SolveLog& solve) : solve_(solve) {}

  bool mayRoundCopy(const Options& options) const {
    return options.basisPrecision != Precision::Full && !hasFailed_;
  }
  /// Whether the factors of a preconditioner are read as floats, in a solve of one column.
  bool mayRoundFactors(const Options& options, double lastSteps) const;
  /// The same for the matrix. That depends on its *cancellation*: the size of the terms of A x over
  /// that of their sums, b. Rounding the entries changes the residual in proportion to it.
  bool mayRoundMatrix(const Options& options, double lastSteps) const;
  /// Whether to measure the cancellation, after a solve of so many steps.
  bool needsCancellation(double steps) const;
  void noteCancellation(double cancellation) { cancellation_ = cancellation; }
  /// Whether the solve should go on with the exact matrix. The cancellation is then out of date.
  bool blamesMatrix(const Shortfall& shortfall) const;
  void noteExactMatrix() { cancellation_ = 0; }
  /// Whether the basis starts in float. The argument counts the real numbers per vector and rank,
  /// if they could be floats.
  bool startsSingle(std::int64_t shrinkableRows);
  /// Whether a basis in full precision should go on in float.
  bool turnsSingle() const { return mayPay_ && suitsSequence_ && !hasFailed_; }

  void noteFullCycle(const FullCycle& cycle);
  void noteGroup(const GroupEnd& end);
  /// Among many restarts, one more for a refinement costs nothing.
  void noteLightCycles() { suitsSequence_ = true; }
  /// Returns whether this is the first failure.
  bool noteFailure();

  template <class Visit>
  void forEachLearnt(Visit visit) {
    visit("suits single", suitsSequence_);
    visit("single has failed", hasFailed_);
    visit("cancellation", cancellation_);
  }

 private:
  bool suitsRoundedMatrix(const Options& options, double steps) const;

  const SolveLog& solve_;
  bool mayPay_ = false;  ///< In the solve in hand.
  bool suitsSequence_ = false;
  bool hasFailed_ = false;
  double cancellation_ = 0;  ///< 0 if it is unknown.
};

}  // namespace bgcrodr::detail
