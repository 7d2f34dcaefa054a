#include "bgcrodr/policy/CopyPolicy.hpp"

namespace bgcrodr::detail {
namespace {

// A first copy, on fresh pages, takes what it saves in so many steps.
constexpr double kStepsToRepayFirstCopy = 16;
// Fewer steps tell no rate of convergence.
constexpr double kStepsForForecast = 8;

}  // namespace

const char* CopyPolicy::whyNoCopy(const Options& options, int role) const {
  if (options.blockOperators.value_or(!copies_[role].ledger.isResting())) return nullptr;
  return options.blockOperators ? "\"Block Operators\" is false" : "its last copies did not pay";
}

// Many programs make a new solver for each system, and then a first solve is the only one.
bool CopyPolicy::mayWait(const Options& options, double systems, bool isOneColumn) {
  return systems == 0 && isOneColumn && !options.blockOperators;
}

bool CopyPolicy::hasWaitedEnough(double steps, double stepsAhead) {
  return steps >= kStepsForForecast && stepsAhead >= kStepsToRepayFirstCopy;
}

// A copy may serve for many solves, so it is booked only when another has taken its place.
void CopyPolicy::endSolve(const SolveEnd& end) {
  const int width = solve_.width;
  for (std::size_t role = 0; role < copies_.size(); ++role) {
    auto& [ledger, saved] = copies_[role];
    const CopyUse& use = end.copies[role];
    if (saved && use.wasTried && use.wasNew) {
      ledger.save(*saved);
      ledger.spend(solve_.costs.inScalar(use.cost.workOfCopy()));
    }
    ledger.endSolve(solve_.work);
    const double saving = use.cost.ofOriginal().at(width) - use.cost.inUse().at(width);
    const double now = use.wasUsed ? solve_.costs.inScalar(saving) * solve_.columnSteps / width : 0;
    saved = use.wasTried ? std::optional((use.wasNew ? 0 : saved.value_or(0)) + now) : std::nullopt;
  }
}

}  // namespace bgcrodr::detail
