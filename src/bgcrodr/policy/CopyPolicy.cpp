#include "bgcrodr/policy/CopyPolicy.hpp"

#include <utility>

namespace bgcrodr::detail {
namespace {

// A copy and its check, in applies of the original. `bench multigrid` measures it.
constexpr double kCopyAndCheck = 2.5;
// A first copy, on fresh pages, takes what it saves in so many steps.
constexpr double kStepsToRepayFirstCopy = 16;
// Fewer steps tell no rate of convergence.
constexpr double kStepsForForecast = 8;

}  // namespace

const char* CopyPolicy::whyNoCopy(const Options& options, int role) const {
  if (options.blockOperators.value_or(!backoffs_[role].isOff())) return nullptr;
  return options.blockOperators ? "\"Block Operators\" is false" : "its last copies did not pay";
}

// Many programs make a new solver for each system, and then a first solve is the only one.
bool CopyPolicy::mayWait(const Options& options, double systems, bool isOneColumn) {
  return systems == 0 && isOneColumn && !options.blockOperators;
}

bool CopyPolicy::hasWaitedEnough(double steps, double stepsAhead) {
  return steps >= kStepsForForecast && stepsAhead >= kStepsToRepayFirstCopy;
}

// A copy is made on trust. Copying is turned off if every solve needs a new one and is too short to
// repay it, or if it keeps failing.
void CopyPolicy::noteSolve(const SolveEnd& end) {
  const bool repaysCopy =
      solve_.columnSteps * CostModel::savingOfCopy(solve_.width) >= kCopyAndCheck;
  for (std::size_t i = 0; i < backoffs_.size(); ++i) {
    const bool wasOff = backoffs_[i].isOff();
    backoffs_[i].countSolve();
    if (wasOff) continue;
    const bool isLoss = !end.wasCopied[i] || (end.wasNew[i] && !repaysCopy);
    backoffs_[i].judge(!(std::exchange(wasNew_[i], end.wasNew[i]) && isLoss));
  }
}

}  // namespace bgcrodr::detail
