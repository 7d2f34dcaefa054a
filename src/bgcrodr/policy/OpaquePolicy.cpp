#include "bgcrodr/policy/OpaquePolicy.hpp"

#include <algorithm>
#include <cmath>

namespace bgcrodr::detail {
namespace {

// Nobody pays much for a preconditioner that leaves many steps. One that leaves no more than
// multigrid does is taken to dominate. One that leaves as many as ILU(0) does is taken to cost as
// little.
constexpr double kStepsOfStrong = 20;
constexpr double kCostOfStrong = 110;
constexpr double kStepsOfWeak = 80;
constexpr double kCostOfWeak = 1.5;

}  // namespace

// Between the two, the cost falls as a power of the steps.
double OpaquePolicy::cost(const Options& options, double steps) const {
  if (options.preconditionerCost) return *options.preconditionerCost;
  const double weakness =
      std::log(std::clamp(std::max(steps, mostSteps_), kStepsOfStrong, kStepsOfWeak) /
               kStepsOfStrong) /
      std::log(kStepsOfWeak / kStepsOfStrong);
  return kCostOfStrong * std::pow(kCostOfWeak / kCostOfStrong, weakness);
}

void OpaquePolicy::noteSolve(const SolveLog& solve) {
  mostSteps_ = std::max(mostSteps_, solve.longestGroup);
}

}  // namespace bgcrodr::detail
