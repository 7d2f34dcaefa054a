#include "bgcrodr/policy/PrecisionPolicy.hpp"

#include <utility>

#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {
namespace {

// Shorter vectors stay in cache, where their precision makes little difference.
constexpr int kLongVectors = 3000;
// After so many cycles a solve is long, and the cycle that a refinement cuts short no longer
// matters.
constexpr int kLongSolveCycles = 2;
// A basis in float gains so many digits without a refinement.
constexpr double kDigitsOfFloat = 5.5;

// A user who sizes the cycles wants them whole, and rounding would spoil a frozen space or a null
// vector. A refinement has another right-hand side to choose vectors by.
bool leavesPrecisionOpen(const Options& options) {
  return !options.basisPrecision && !options.basisType && !options.numBlocks &&
         !options.numRecycled && !options.frozen && !options.followsNullVectors &&
         options.selection != Selection::RightHandSide;
}

}  // namespace

// Factors that leave several steps are far from exact, so rounding their entries costs no step.
bool PrecisionPolicy::mayRoundFactors(const Options& options, double lastSteps) const {
  constexpr double kStepsOfInexactFactors = 8;
  return lastSteps >= kStepsOfInexactFactors && mayRoundCopy(options) &&
         !options.followsNullVectors;
}

bool PrecisionPolicy::startsSingle(std::int64_t shrinkableRows) {
  mayPay_ = shrinkableRows >= kLongVectors &&
            solve_.costs.firstOperatorShare(solve_.width) < kCostly &&
            leavesPrecisionOpen(solve_.options);
  if (turnsSingle())
    solve_.explain("single precision: the last solve had many cycles, or gained few digits");
  return turnsSingle() ||
         (solve_.options.basisPrecision == Precision::Single && !ledger_.isResting());
}

// The forecasts of the first cycles are gloomy, so they must call for more than a long solve.
void PrecisionPolicy::noteFullCycle(const FullCycle& cycle) {
  const int first = startingSizes(solve_.width).steps;
  const bool isLong = cycle.steps >= first && cycle.stepsAhead >= (kLongSolveCycles + 1) * first;
  if (isLong && !std::exchange(suitsSequence_, true) && turnsSingle())
    solve_.explain(
        "single precision from here on: the solve is long, and the basis costs much of it");
}

// A solve that gains few digits needs no refinement, so it loses nothing by single precision.
void PrecisionPolicy::noteGroup(const GroupEnd& end) {
  suitsSequence_ = end.steps > kLongSolveCycles * startingSizes(solve_.width).steps ||
                   (end.steps > 0 && end.digits < kDigitsOfFloat * end.columns);
}

void PrecisionPolicy::noteFailure(double work) {
  solve_.explain("full precision from here on: single precision may be at fault");
  if (!ledger_.isResting()) ledger_.fail(work);
}

void PrecisionPolicy::endSolve() {
  if (solve_.savedByFloat > 0 && !ledger_.isResting()) ledger_.save(solve_.savedByFloat);
  ledger_.endSolve(solve_.work);
}

}  // namespace bgcrodr::detail
