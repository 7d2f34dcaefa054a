#include "bgcrodr/policy/Controller.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <utility>

#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {

template <class M, class Visit>
void Controller::forEachLearnt(M& memory, Visit visit) {
  visit("systems", memory.systems);
  visit("cycles", memory.cycles);
  visit("steps factor", memory.stepsFactor);
  visit("recycled factor", memory.recycledFactor);
  visit("last steps", memory.lastSteps);
  visit("digits per step", memory.digitsPerStep);
  visit("work per step", memory.workPerStep);
  visit("cold work", memory.coldWork);
  visit("space age", memory.spaceAge);
  visit("idle groups", memory.idleGroups);
  visit("operator changes", memory.operatorChanges);
  visit("suits single", memory.suitsSingle);
  visit("single has failed", memory.singleHasFailed);
  visit("was misled", memory.wasMisled);
  visit("problem agreed", memory.findings.problemAgreed);
  visit("images held", memory.findings.imagesHeld);
  visit("matrix changes", memory.findings.matrixChanges);
  visit("space rest", memory.space.span);
  visit("space rest left", memory.space.left);
  visit("guess rest", memory.guess.span);
  visit("guess rest left", memory.guess.left);
}

Controller::Controller(const Learnt& learnt) {
  forEachLearnt(memory_, [&](const char* name, auto& field) {
    const auto found = learnt.find(name);
    if (found != learnt.end() && std::isfinite(found->second) && found->second >= 0)
      field = static_cast<std::decay_t<decltype(field)>>(found->second);
  });
  for (double* factor : {&memory_.stepsFactor, &memory_.recycledFactor})
    *factor = *factor > 0 ? std::min<double>(*factor, kStockSteps) : 1;
}

Controller::Learnt Controller::learnt() const {
  Learnt numbers;
  forEachLearnt(memory_, [&](const char* name, double value) { numbers[name] = value; });
  return numbers;
}

void Controller::Rest::judge(bool hasPaid) {
  left = span = hasPaid ? 0 : std::min(2 * span + 1, kLongestRest);
}

void Controller::explain(const std::string& choice) {
  if (std::find(choices_.begin(), choices_.end(), choice) == choices_.end())
    choices_.push_back(choice);
}

Setup Controller::plan(const Outlook& outlook) const {
  const Options& options = outlook.options;
  Setup setup{sizes(outlook.width),
              {},
              options.basisPrecision != Precision::Full && !memory_.singleHasFailed};
  // Many programs make a new solver for each system, and then a first solve is the only one.
  setup.mayWait = memory_.systems == 0 && outlook.isOneColumn && !options.blockOperators;
  for (std::size_t i = 0; i < setup.whyNoCopy.size(); ++i) {
    if (options.blockOperators.value_or(!memory_.copies[i].isOn())) continue;
    setup.whyNoCopy[i] =
        options.blockOperators ? "\"Block Operators\" is false" : "its last copies did not pay";
  }
  return setup;
}

bool Controller::plan(const SolveStart& start) {
  options_ = start.options;
  costs_ = start.costs;
  width_ = start.width;
  rows_ = start.rows;
  tally_ = {};
  tally_.columnsLeft = columns_ = start.columns;
  choices_.clear();
  if (memory_.systems == 0 && !start.hasSpace && options_.sequenceName.empty())
    explain("nothing to recycle: this manager is new; keep it, or set \"Sequence Name\"");
  if (start.isUnchanged) memory_.operatorChanges = false;
  if (start.isUnchanged && start.hasSpace)
    explain("recycle space kept as it is: the operator has not changed");
  const double share = costs_.firstOperatorShare(width_);
  if (share >= kDominant)
    explain("few applies before cheap steps: the operator dominates, or its cost is unknown");
  singleMayPay_ =
      start.shrinkableRows >= kLongVectors && share < kCostly && leavesPrecisionOpen(options_);
  if (singlePays()) explain("single precision: the last solve was long, or gained few digits");
  return singlePays() || (options_.basisPrecision == Precision::Single && !memory_.singleHasFailed);
}

// A first copy, on fresh pages, takes what it saves in one or two short solves. The first steps
// tell no rate.
bool Controller::plan(const Wait& wait) {
  return wait.steps >= kShortSolve / 2 && wait.stepsAhead >= kShortSolve;
}

bool Controller::plan(const GroupEnd& end) {
  tally_.longestGroup = std::max(tally_.longestGroup, end.steps);
  tally_.columnSteps += end.columnSteps;
  tally_.digits += end.digits;
  tally_.work += end.work;
  memory_.findings = end.findings;
  if (end.guess) {
    tally_.hasGuessed = true;
    tally_.stepsSaved += stepsSaved(*end.guess);
    tally_.guessApplies += end.guess->applies;
    // Keeping the history takes a dozen passes over the group's vectors.
    tally_.guessWork += end.guess->work + costs_.pass(end.columns, 12.0 * end.columns, false);
  }
  if (blamed_ && blamed_->start) {
    memory_.wasMisled = true;
    memory_.guess.judge(false);
    // Going back was the cure, so the guess is not tried again soon.
    if (end.reason == Reason::Converged && !recovery_.hasMetTrouble())
      memory_.guess.left = 3 * kLongestRest;
  } else if (end.reason == Reason::Converged && end.findings.draws && !options_.history) {
    // A short solve feels those passes. A smooth sequence has something to offer by its third
    // solve.
    memory_.idleGroups = end.guess ? 0 : memory_.idleGroups + 1;
    if (memory_.idleGroups >= 3 && tally_.longestGroup < kShortSolve) {
      memory_.idleGroups = 0;
      for (int failures = 0; failures < 2; ++failures) memory_.guess.judge(false);
    }
  }
  // A solve that gains few digits needs no refinement, so it loses nothing by single precision.
  memory_.suitsSingle = end.steps > kLongSolveCycles * startingSizes(width_).steps ||
                        (end.steps > 0 && end.digits < kDigitsOfFloat * end.columns);
  memory_.spaceAge = end.hasSpace ? memory_.spaceAge + 1 : 0;
  // After a failure the space may hold a null vector. A user who sets k and stops solves early
  // means to go on with it.
  if (end.reason == Reason::IterationLimit) return options_.numRecycled.has_value();
  return end.reason != Reason::Stagnation && end.reason != Reason::LossOfAccuracy;
}

bool Controller::plan(const SolveEnd& end) {
  ++memory_.systems;
  // A copy is made on trust, and rests if every solve needs a new one and is too short to repay it.
  const bool repaysCopy = tally_.columnSteps * CostModel::savingOfCopy(width_) >= kCopyAndProof;
  for (std::size_t i = 0; i < end.wasNew.size(); ++i) {
    const bool wasResting = memory_.copies[i].isOn();
    memory_.copies[i].pass();
    if (wasResting) continue;
    const bool isLoss = !end.wasCopied[i] || (end.wasNew[i] && !repaysCopy);
    memory_.copies[i].judge(!(std::exchange(memory_.wasNew[i], end.wasNew[i]) && isLoss));
  }
  if (end.reason != Reason::Converged) return true;
  judgeGuess();
  const bool keepsSpace = options_.numRecycled || options_.frozen || spaceHasPaid();
  if (!keepsSpace) explain("no recycle space next time: the last one cost more than it saved");
  chooseNextSizes();
  return keepsSpace;
}

Remedy Controller::plan(const Shortfall& shortfall) { return noted(recovery_.answer(shortfall)); }

// The one way back: from the user's guess, in full precision, and with nothing from earlier solves.
std::optional<Remedy> Controller::plan(const AttemptEnd& end) {
  if (blamed_ || !recovery_.blamesAids(end)) return std::nullopt;
  blamed_ = end.aids;
  recovery_ = Recovery(options_, memory_.lastSteps);
  trials_ = GrowthTrials(rows_, options_.maxIterations);
  explain("started again from the given guess: the first attempt went wrong");
  Remedy plain;
  plain.dropsSpace = true;
  plain.fullPrecision = end.aids.precision || end.aids.copy;
  plain.exactProducts = end.isSketched;
  return noted(plain);
}

Remedy Controller::noted(Remedy remedy) {
  if (remedy.exactProducts)
    explain("exact inner products from here on: the sketch may be at fault");
  if (remedy.fullPrecision) explain("full precision from here on: single precision failed");
  // Work in full precision must not count against the space, so the yardstick is converted too.
  if (remedy.fullPrecision && !std::exchange(memory_.singleHasFailed, true)) memory_.coldWork *= 2;
  return remedy;
}

}  // namespace bgcrodr::detail
