#include "bgcrodr/policy/RenewalPolicy.hpp"

#include <algorithm>
#include <cmath>

namespace bgcrodr::detail {
namespace {

// Libraries take 150 to 350 products with the matrix for a factorization or a hierarchy, on meshes
// with one to five unknowns per node.
constexpr double kProductsOfASetUp = 250;
// At each renewal, the excess that is remembered for an age fades by this factor, so that an age
// which once went badly is tried again.
constexpr double kExcessFading = 0.9;
// Age keeps at least this share of the blame for an excess, so that a renewal comes in the end.
constexpr double kLeastBlame = 0.25;
// A solve that gains fewer digits per column tells nothing about its steps per digit.
constexpr double kDigitsForARate = 1;
// A solve stops once the excess of its groups is this share of a set-up, if it has more than a
// set-up to go.
constexpr double kWastedShare = 0.5;
// Forecasts within a cycle are gloomy by about this factor.
constexpr double kTrustInForecast = 0.5;
// Vectors that fill a huge page get it back for a few percent of a step with a multigrid.
constexpr double kBytesOfLongVector = 0x1p21;
// Smoothers and our own factorizations take fewer products than this, and no memory of their own.
constexpr double kProductsOfLargeSetUp = 100;

}  // namespace

void RenewalPolicy::beginSolve(const Freshness& freshness) {
  const double product = solve_.costs.applyMatrix(1);
  const std::optional<double>& stated = solve_.options.setUpCost;
  setUpWork_ =
      stated ? *stated * product : freshness.setUpWork.value_or(kProductsOfASetUp * product);
  freshness_ = freshness;
  hasMatrixChanged_ = !freshness.isMatrixUnchanged && !solve_.options.operatorUnchanged;
  if (!advisesRenewal_ || freshness.isPreconditionerUnchanged) {
    age_ += hasMatrixChanged_ ? 1 : 0;
    return;
  }
  beforeRenewal_ = {stepsPerDigit_, age_ > 0 ? lastStepsPerDigit_ : 0};
  age_ = solves_ = 0;
  stepsPerDigit_ = totalExcess_ = 0;
  for (double& excess : excessAtAge_) excess *= kExcessFading;
}

double RenewalPolicy::excessOf(double columnSteps, double digits) const {
  return stepsPerDigit_ > 0 ? std::max(columnSteps - stepsPerDigit_ * digits, 0.0) * workPerStep_
                            : 0;
}

// The excess is taken to grow in proportion to the age, unless it has been seen to grow faster.
double RenewalPolicy::nextExcess(double excess) const {
  const auto next = static_cast<std::size_t>(age_) + 1;
  const double grown = age_ > 0 && hasMatrixChanged_ ? excess * (age_ + 1) / age_ : excess;
  return std::max(grown,
                  next < excessAtAge_.size() && solves_ == age_ + 1 ? excessAtAge_[next] : 0);
}

// Their work is known, with that of the restarts which the extra steps have brought on.
double RenewalPolicy::excessPerFinishedGroup() const {
  const int finished = solve_.columns - solve_.columnsLeft - solve_.width;
  if (finished <= 0 || excessOf(solve_.columnSteps, solve_.digits) == 0) return 0;
  const double expected = stepsPerDigit_ * solve_.digits * workPerStep_;
  return std::max(penalizedWork() - expected, 0.0) * solve_.width / finished;
}

// Each group that has not begun would have the excess of this one so far, or that of the finished
// ones. This one's rest is then like theirs too.
bool RenewalPolicy::shouldStop(double steps, double stepsAhead) const {
  const int width = solve_.width;
  const double excess = excessOf(steps * width, digitsPerColumn_ * width);
  const double seen = excessPerFinishedGroup();
  const double excessToCome = std::max(excess, seen) * solve_.columnsLeft / width;
  const double rest = excess > 0 ? kTrustInForecast * stepsAhead * width * workPerStep_ : seen;
  return isOld() && std::max(excess, seen) + excessToCome > kWastedShare * setUpWork_ &&
         rest + excessToCome > setUpWork_;
}

// A preconditioner that fails on the very next matrix suggests unrelated matrices. Each then gets
// its own for a while, and is spared the steps that would show it. Those take as long as a set-up
// and a solve together, so a failure counts twice.
void RenewalPolicy::judgeReuse(bool hasConverged) {
  if (age_ != 1 || !hasMatrixChanged_) return;
  hasConverged ? reuse_.succeed() : reuse_.failTwice();
}

// Matrices may grow harder by themselves, as under a rising time step. So age gets less of the
// blame after each renewal that has not taken away half of the excess.
void RenewalPolicy::judgeRenewal(double stepsPerDigit) {
  const auto [fresh, aged] = beforeRenewal_;
  if (aged <= fresh) return;
  const bool hasHelped = stepsPerDigit < (fresh + aged) / 2;
  blame_ = hasHelped ? 1 : std::max(blame_ / 2, kLeastBlame);
}

void RenewalPolicy::endSolve(bool hasConverged) {
  ++solves_;
  judgeReuse(hasConverged);
  // A preconditioner that has failed is not to be tried on the next matrix.
  if (!freshness_.hasPreconditioner || !hasConverged) {
    advisesRenewal_ = freshness_.hasPreconditioner;
    return;
  }
  const double excess = isOld() ? excessOf(solve_.columnSteps, solve_.digits) : 0;
  totalExcess_ += excess;
  if (age_ < static_cast<int>(excessAtAge_.size())) excessAtAge_[age_] = excess;
  advisesRenewal_ = reuse_.isOff() ||
                    blame_ * (nextExcess(excess) - totalExcess_ / solves_) > setUpWork_ / solves_;
  reuse_.countSolve();
  if (solve_.columnSteps == 0 || solve_.digits < kDigitsForARate * solve_.columns) return;
  const double rate = lastStepsPerDigit_ = solve_.columnSteps / solve_.digits;
  if (solves_ == 1) judgeRenewal(rate);
  stepsPerDigit_ = stepsPerDigit_ > 0 ? std::min(stepsPerDigit_, rate) : rate;
  workPerStep_ = penalizedWork() / solve_.columnSteps;
  digitsPerColumn_ = solve_.digits / solve_.columns;
}

// A library's set-up has a peak of memory of its own, on top of all that the solver holds. Stock
// solvers hold nothing then.
bool RenewalPolicy::makesRoomForSetUp(double vectorBytes) const {
  const bool isSetUpLikely =
      hasMatrixChanged_ && (advisesRenewal_ || !freshness_.isPreconditionerUnchanged);
  const bool isLarge =
      freshness_.setUpWork.value_or(HUGE_VAL) > kProductsOfLargeSetUp * solve_.costs.applyMatrix(1);
  return isSetUpLikely && isLarge && vectorBytes >= kBytesOfLongVector;
}

}  // namespace bgcrodr::detail
