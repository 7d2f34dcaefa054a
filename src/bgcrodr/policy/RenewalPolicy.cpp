#include "bgcrodr/policy/RenewalPolicy.hpp"

#include <algorithm>
#include <cmath>

namespace bgcrodr::detail {
namespace {

// A solve that gains fewer digits per column tells nothing about its steps per digit.
constexpr double kDigitsForARate = 1;
// A set-up below this share of a solve is not worth the risk of an old preconditioner.
constexpr double kNegligibleSetUp = 0.05;
// A solve stops no sooner than its excess is this share of a set-up.
constexpr double kWastedShare = 0.1;
// Forecasts within a cycle are gloomy by about this factor.
constexpr double kTrustInForecast = 0.5;
// Vectors that fill a huge page get it back for a few percent of a step with a multigrid.
constexpr double kBytesOfLongVector = 0x1p21;

}  // namespace

void RenewalPolicy::beginSolve(const Freshness& freshness) {
  const CostModel& costs = solve_.costs;
  const std::optional<double>& stated = solve_.options.setUpCost;
  const double ofUser = stated                ? *stated * costs.plainProduct()
                        : freshness.setUpWork ? costs.inScalar(*freshness.setUpWork)
                                              : kProductsOfASetUp * costs.plainProduct();
  setUpWork_ = ofUser + costs.inScalar(freshness.copyWork);
  hasJumped_ = false;
  freshness_ = freshness;
  hasMatrixChanged_ = !freshness.isMatrixUnchanged && !solve_.options.operatorUnchanged;
  if (!advisesRenewal_ || freshness.isPreconditionerUnchanged) {
    age_ += hasMatrixChanged_ ? 1 : 0;
    return;
  }
  age_ = solves_ = 0;
  stepsPerDigit_ = totalExcess_ = 0;
}

PreconditionerAge RenewalPolicy::preconditionerAge() const {
  if (!isOld()) return PreconditionerAge::New;
  return freshness_.isPreconditionerUnchanged ? PreconditionerAge::Old
                                              : PreconditionerAge::PresumedOld;
}

double RenewalPolicy::excessOf(double columnSteps, double digits) const {
  return stepsPerDigit_ > 0 ? std::max(columnSteps - stepsPerDigit_ * digits, 0.0) * workPerStep_
                            : 0;
}

// The excess is taken to grow in proportion to the age.
double RenewalPolicy::nextExcess(double excess) const {
  return age_ > 0 && hasMatrixChanged_ ? excess * (age_ + 1) / age_ : excess;
}

// The work of finished groups is known, with that of the restarts which extra steps have brought
// on.
double RenewalPolicy::excessPerFinishedColumn() const {
  const int finished = solve_.columns - solve_.columnsLeft - solve_.width;
  if (finished <= 0 || excessOf(solve_.columnSteps, solve_.digits) == 0) return 0;
  return std::max(solve_.work - stepsPerDigit_ * solve_.digits * workPerStep_, 0.0) / finished;
}

// The solve must have wasted a part of a set-up, and be about to waste a whole one. Groups that
// have not begun would fare like this one so far, or like the finished ones. After a jump all steps
// count as excess, since a new preconditioner may need hardly any.
bool RenewalPolicy::shouldStop(const Headway& group) const {
  const int width = solve_.width;
  const double trust = hasJumped_ ? 0 : 1;
  // Most of the digits may come late, so the group has time for those of the last solve.
  const double digits = std::max(group.digits, digitsPerColumn_ * width);
  const double own = excessOf(group.steps, trust * digits);
  const double seen = excessPerFinishedColumn() * width;
  const double ofLaterGroups = std::max(own, seen) * solve_.columnsLeft / width;
  const double ofRest =
      own > 0 ? excessOf(kTrustInForecast * group.stepsAhead, trust * group.digitsToGo) : seen;
  return std::max(own, seen) + ofLaterGroups > kWastedShare * setUpWork_ &&
         ofRest + ofLaterGroups > setUpWork_;
}

void RenewalPolicy::endSolve(bool hasConverged) {
  ++solves_;
  const double excess = isOld() ? excessOf(solve_.columnSteps, solve_.digits) : 0;
  if (isOld() && hasMatrixChanged_) {
    reuse_.save(hasConverged ? setUpWork_ : 0);
    reuse_.spend(hasJumped_ && !hasConverged ? solve_.work : excess);
  }
  reuse_.endSolve(setUpWork_ + std::max(solve_.work - excess, 0.0));
  // A preconditioner that has failed is not to be tried on the next matrix.
  if (!freshness_.hasPreconditioner || !hasConverged) {
    advisesRenewal_ = freshness_.hasPreconditioner;
    return;
  }
  totalExcess_ += excess;
  advisesRenewal_ = reuse_.isResting() ||
                    (hasMatrixChanged_ && setUpWork_ < kNegligibleSetUp * solve_.work) ||
                    nextExcess(excess) > (setUpWork_ + totalExcess_) / solves_;
  if (solve_.columnSteps == 0 || solve_.digits < kDigitsForARate * solve_.columns) return;
  const double rate = solve_.columnSteps / solve_.digits;
  stepsPerDigit_ = stepsPerDigit_ > 0 ? std::min(stepsPerDigit_, rate) : rate;
  workPerStep_ = solve_.work / solve_.columnSteps;
  digitsPerColumn_ = solve_.digits / solve_.columns;
}

// The set-up of a hierarchy has a peak of memory of its own, on top of all that the solver holds,
// and so may one that we do not know. Stock solvers hold nothing then.
bool RenewalPolicy::makesRoomForSetUp(double vectorBytes) const {
  const bool isSetUpLikely =
      hasMatrixChanged_ && (advisesRenewal_ || !freshness_.isPreconditionerUnchanged);
  const bool isLarge = freshness_.hasHierarchy || !freshness_.setUpWork;
  return isSetUpLikely && isLarge && vectorBytes >= kBytesOfLongVector;
}

}  // namespace bgcrodr::detail
