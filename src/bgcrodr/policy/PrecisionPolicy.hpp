#pragma once

#include "bgcrodr/policy/Events.hpp"
#include "bgcrodr/policy/Ledger.hpp"
#include "bgcrodr/policy/SolveLog.hpp"

namespace bgcrodr::detail {

/// A preconditioner in float may add this share of a smooth vector to the residual that it leaves.
/// A V-cycle leaves several times as much.
inline constexpr double kRoundedTolerance = 0.02;

/// Decides when the basis, or a copy of a preconditioner, is kept in float.
class PrecisionPolicy {
 public:
  explicit PrecisionPolicy(const SolveLog& solve) : solve_(solve) {}

  bool mayRoundCopy(const Options& options) const {
    return options.basisPrecision != Precision::Full && !ledger_.isResting();
  }
  /// Whether the factors of a preconditioner are read as floats, in a solve of one column.
  bool mayRoundFactors(const Options& options, double lastSteps) const;
  /// Whether the basis starts in float. The argument counts the real numbers per vector and rank,
  /// if they could be floats.
  bool startsSingle(std::int64_t shrinkableRows);
  /// Whether a basis in full precision should go on in float.
  bool turnsSingle() const { return mayPay_ && suitsSequence_ && !ledger_.isResting(); }

  void noteFullCycle(const FullCycle& cycle);
  void noteGroup(const GroupEnd& end);
  /// Among many restarts, one more for a refinement costs nothing.
  void noteLightCycles() { suitsSequence_ = true; }
  /// The solve goes on in full precision, after so much work in float.
  void noteFailure(double work);
  void endSolve();

  template <class Visit>
  void forEachLearnt(Visit visit) {
    visit("suits single", suitsSequence_);
    ledger_.forEachLearnt("single", visit);
  }

 private:
  const SolveLog& solve_;
  bool mayPay_ = false;  ///< In the solve in hand.
  bool suitsSequence_ = false;
  Ledger ledger_;
};

}  // namespace bgcrodr::detail
