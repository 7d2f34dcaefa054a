#include "bgcrodr/solver/GroupSolver.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "bgcrodr/policy/Singularity.hpp"

namespace bgcrodr::detail {

template <class Scalar>
GroupSolver<Scalar>::GroupSolver(const Sequence& sequence, Solution<Scalar>& solution,
                                 Options options, std::vector<double> tolerances)
    : workspace_(sequence.workspace),
      recycler_(sequence.recycler),
      policy_(sequence.policy),
      solution_(solution),
      monitor_(workspace_.staging.monitor()),
      options_(std::move(options)),
      tolerances_(std::move(tolerances)),
      cycle_(workspace_, recycler_.space(), options_.followsNullVectors),
      guess_(sequence.earlier, solution, policy_, options_),
      sizing_(workspace_, recycler_, policy_, sequence.capacity),
      targets_(options_, Scaling::None, tolerances_, std::vector<double>(size(), 1.0),
               std::vector<double>(size(), 1.0)),
      progress_(options_.maxIterations),
      history_(size()),
      width_(wantedWidth()) {}

template <class Scalar>
Outcome GroupSolver<Scalar>::solve() {
  policy_.tally.columnsLeft -= size();
  const double digitsBefore = policy_.tally.digits;
  Outcome outcome = guarded([&] {
    beginFromMemory();
    return improve();
  });
  if (recovery_.goesBack(outcome)) outcome = solvePlainly();
  conclude(outcome);
  policy_.precision.endGroup(fullSteps_, (policy_.tally.digits - digitsBefore) / size());
  policy_.pace.begin(recycler_.space().size() > 0);
  if (dropsSpaceAfter(outcome.reason, options_)) dropSpace();
  return outcome;
}

template <class Scalar>
Outcome GroupSolver<Scalar>::guarded(const std::function<Outcome()>& attempt) {
  try {
    return attempt();
  } catch (const NonFiniteValue& source) {
    salvage();
    return {Reason::NonFinite, std::string("NaN or Inf in ") + source.what()};
  } catch (const DenseFailure& failure) {
    inCycle_ = false;
    dropSpace();
    return {Reason::LossOfAccuracy, failure.what()};
  }
}

template <class Scalar>
void GroupSolver<Scalar>::beginFromMemory() {
  Guessing& rules = policy_.guessing;
  const bool mayTrust = rules.takesRisks() && scaling() != Scaling::InitialResidual;
  begin(mayTrust && rules.problemAgreed);
  const auto isTrusted = [&] { return residuals_.plain != solution_.bestNorms(); };
  if (isTrusted() && targets_.areMetBy(residuals_.plain)) begin(false);
  isStartUnchecked_ = isTrusted();
  if (mayTrust && !rules.problemAgreed && residuals_.plain != solution_.rhsNorms())
    rules.problemAgreed = solution_.problemAgrees(residuals_.plain);
  if (!targets_.areMetBy(residuals_.plain))
    residuals_.plain = guess_.improve(residuals_.plain, targets_);
  recovery_.aids.start = isStartUnchecked_ || guess_.hasMoved();
  start_ = residuals_.plain;
}

// The one way back: from the user's guess, in full precision, and with nothing from earlier solves.
template <class Scalar>
Outcome GroupSolver<Scalar>::solvePlainly() {
  const Aids aids = std::exchange(recovery_, {}).aids;
  policy_.explain("started again from the given guess: the first attempt went wrong");
  guess_.forget();
  dropSpace();
  Remedy plain;
  plain.fullPrecision = aids.precision || aids.copy;
  workspace_.staging.stopRounding();
  plain.exactProducts = workspace_.columns.isSketched();
  apply(plain);
  progress_ = Progress(options_.maxIterations);
  targets_.relax();
  Outcome outcome = guarded([&] {
    goBack();
    start_ = residuals_.plain;
    return improve();
  });
  if (aids.start)
    policy_.guessing.blame(outcome.reason == Reason::Converged && !recovery_.hasMetTrouble());
  return outcome;
}

template <class Scalar>
void GroupSolver<Scalar>::goBack() {
  residuals_ = {solution_.goBack(targets_.openColumns(solution_.bestNorms())), {}};
  isStartUnchecked_ = false;
}

template <class Scalar>
void GroupSolver<Scalar>::conclude(Outcome& outcome) {
  if (outcome.reason == Reason::Stagnation) outcome.message += " (" + sizing_.describeLimit() + ")";
  if (outcome.reason == Reason::Converged) {
    policy_.tally.digits += digitsGained(start_, residuals_.plain);
    guess_.record(residuals_.plain);
  } else if (isStartUnchecked_) {
    guarded([&] {  // The user's guess may be the best iterate.
      goBack();
      return outcome;
    });
  }
  solution_.restoreBest();
}

template <class Scalar>
Outcome GroupSolver<Scalar>::improve() {
  const auto isSolved = [&](bool userAgrees) {
    return (userAgrees || largest(solution_.bestNorms()) == 0) &&
           targets_.areMetBy(solution_.bestNorms());
  };
  if (isSolved(!monitor_.mustAccept())) return {};
  while (true) {
    startCycle();
    const Pause pause = runCycles();
    const std::vector<double> bestBefore = solution_.bestNorms();
    commit();
    if (isSolved(!monitor_.mustAccept() || pause == Pause::Suggested)) return {};
    if (const std::optional<Outcome> failure = reconsider(pause, bestBefore)) return *failure;
  }
}

template <class Scalar>
void GroupSolver<Scalar>::measureOnly() {
  try {
    begin(false);
  } catch (const NonFiniteValue&) {
    // The norms stay infinite.
  }
}

template <class Scalar>
void GroupSolver<Scalar>::begin(bool mayTrust) {
  residuals_ = {solution_.begin(mayTrust), {}};
  targets_ = Targets(options_, scaling(), tolerances_, solution_.rhsNorms(), residuals_.plain);
  history_.assign(size(), {});
  recordHistory(residuals_.plain);
}

template <class Scalar>
void GroupSolver<Scalar>::startCycle() {
  if (residuals_.preconditioned.empty())
    residuals_.preconditioned = solution_.precondition(residuals_.plain);
  sizing_.settle();
  if (wantsSingle()) {
    recycler_.useSingle(true);
    policy_.explain(
        "single precision from here on: the solve is long, and the basis costs much of it");
  }
  workspace_.columns.load(
      workspace_.shape.update().head(size()));  // The rebuild needs the staging block.
  recovery_.aids.precision |= workspace_.columns.isSingle();
  recovery_.aids.copy |= workspace_.staging.isRounded();
  recovery_.aids.space |= recycler_.hasInherited();
  checkedAt_ = fullSteps_;
  prepareSpace();
  width_ = wantedWidth();
  cycle_.start(size(), width_);
  inCycle_ = true;
  targets_.calibrate(residuals_);
  updateThresholds(std::vector<double>(size(), 1.0));
}

template <class Scalar>
void GroupSolver<Scalar>::prepareSpace() {
  const std::int64_t before = workspace_.op.applies();
  const std::optional<Probe> probe = recycler_.prepare();
  const int k = recycler_.space().size();
  const int width = workspace_.shape.width;
  const double blocks = static_cast<double>(workspace_.op.applies() - before) / width;
  policy_.tally.work += blocks * policy_.costs.step(width, k / 2.0, workspace_.columns.isSketched(),
                                                    workspace_.columns.isSingle());
  if (k == 0 || (probe && !isStillMature(*probe))) policy_.pace.begin(false);
  if (policy_.tally.longestGroup == 0) policy_.tally.inherited = k;
  if (probe) policy_.noteSpace(k == 0 ? SpaceFate::Drop : judgeSpace(*probe), true);
}

template <class Scalar>
void GroupSolver<Scalar>::step() {
  const int before = cycle_.relation().columns();
  cycle_.step();
  ++iterations_;
  const std::vector<double> estimates = cycle_.estimates();
  recordHistory(targets_.calibrated(estimates));
  distances_.push_back(targets_.distance(estimates));
  const int width = cycle_.relation().columns() - before;
  fullSteps_ += static_cast<double>(width) / width_;
  policy_.tally.columnSteps += width;
  policy_.tally.longestGroup = std::max(policy_.tally.longestGroup, fullSteps_);
  policy_.tally.work += policy_.costs.step(width, before, workspace_.columns.isSketched(),
                                           workspace_.columns.isSingle());
}

template <class Scalar>
Pause GroupSolver<Scalar>::makeSteps() {
  for (;; step()) {
    const Advice advice = monitor_.check(targets_.areSuggestedBy(cycle_.estimates()));
    if (advice != Advice::GoOn) return advice == Advice::Accept ? Pause::Suggested : Pause::User;
    if (isAtLimit()) return Pause::Limit;
    if (needsRefinement()) return Pause::Refine;
    if (!cycle_.canStep()) return Pause::CycleFull;
  }
}

template <class Scalar>
Pause GroupSolver<Scalar>::runCycles() {
  while (true) {
    Pause pause = makeSteps();
    if (pause == Pause::CycleFull && lengthenCycle()) continue;
    if (pause != Pause::Refine) ++cycles_;  // A user's limit is not for those.
    if (cycles_ > options_.maxRestarts && pause == Pause::CycleFull) pause = Pause::Limit;
    if (!restart(pause) && pause != Pause::Limit && pause != Pause::User) {
      return Pause::Singular;
    }
    if (pause != Pause::CycleFull) return pause;
    if (const std::optional<Pause> interruption = review()) return *interruption;
  }
}

template <class Scalar>
bool GroupSolver<Scalar>::isLight() const {
  const double ahead = cycle_.canStep() ? 0 : std::max(stepsAhead(), 0.0);
  return policy_.growth.isLight() && !options_.numBlocks && !options_.numRecycled &&
         staysLight(fullSteps_ + ahead);
}

// At the end of a full cycle, a forecast from the rate of its second half.
template <class Scalar>
double GroupSolver<Scalar>::stepsAhead() const {
  const double logGain = lateLogGain(distances_);
  return logGain > 0 ? workspace_.shape.steps * distances_.back() / logGain : HUGE_VAL;
}

template <class Scalar>
bool GroupSolver<Scalar>::lengthenCycle() {
  const double logGain = lateLogGain(distances_);
  policy_.precision.review(fullSteps_, stepsAhead());
  if (options_.numBlocks || cycle_.isExhausted() || isLight() || !sizing_.grow(logGain, fullSteps_))
    return false;
  cycle_.lengthen();
  progress_.forgive(fullSteps_, targets_.calibrated(cycle_.estimates()));
  return true;
}

template <class Scalar>
bool GroupSolver<Scalar>::restart(Pause pause) {
  const Timing timing(monitor_, Phase::Restart);
  const bool goesOn = pause == Pause::CycleFull;
  int count = goesOn || pause == Pause::Refine ? sizing_.recycled() : handedOn();
  if (recycler_.space().size() == 0 && isLight()) count = 0;
  // A space with room to spare takes what it can get, and the last update of a group is for the
  // next operator.
  const bool maySkip = count > 0 && count <= recycler_.space().size() &&
                       (goesOn || !policy_.payback.operatorChanges);
  const bool updates =
      cycle_.hasStepped() && (!maySkip || policy_.pace.wantsUpdate(options_, cycle_.gain()));
  ++policy_.experience.cycles;
  if (updates && count > 0) {
    policy_.tally.work +=
        policy_.costs.update(count, cycle_.relation().columns(), workspace_.columns.isSingle());
  }
  const Strategy<Scalar>* strategy = updates ? recycler_.strategy() : nullptr;
  if (goesOn ? cycle_.restart(strategy, count) : cycle_.finish(strategy, count)) return true;
  const std::vector<double>& stretches = recycler_.space().diagonal();
  Remedy remedy;
  remedy.dropSpace =
      !workspace_.columns.isSingle() && spaceRepeatsTheBasis(stretches, workspace_.op.norm());
  apply(remedy.dropSpace ? remedy : recovery_.answerSingularity(workspace_.columns.isSingle()));
  return false;
}

template <class Scalar>
int GroupSolver<Scalar>::handedOn() {
  policy_.experience.peakApplies =
      std::max(policy_.experience.peakApplies, workspace_.op.applies());
  const int capacity = sizing_.recycled();
  return policy_.payback.handedOn(options_, policy_.tally, workspace_.op.applies(), capacity);
}

// Decides whether the next cycle may go on from the estimates alone.
template <class Scalar>
std::optional<Pause> GroupSolver<Scalar>::review() {
  const std::vector<double> estimates = cycle_.estimates();
  std::vector<double> distortion = cycle_.euclideanEstimates();
  for (int j = 0; j < size(); ++j)
    distortion[j] = estimates[j] > 0 ? distortion[j] / estimates[j] : 1;
  const std::vector<double> norms = targets_.calibrated(estimates);
  const std::optional<Pause> pause = reasonToCheck(
      {cycle_.isExhausted(), largest(distortion),
       progress_.record(fullSteps_, norms, targets_.openColumns(norms), distances_.back()),
       wantedWidth() != width_ || wantsSingle() || sizing_.isUnsettled(), cycles_,
       fullSteps_ - checkedAt_});
  if (!pause) updateThresholds(distortion);
  return pause;
}

template <class Scalar>
void GroupSolver<Scalar>::commitCycle() {
  restart(Pause::User);
  commit();
}

template <class Scalar>
void GroupSolver<Scalar>::commit() {
  inCycle_ = false;
  const bool flexible = workspace_.shape.flexible;
  workspace_.columns.store(flexible ? workspace_.shape.z(cycle_.update()) : cycle_.update());
  residuals_ = {solution_.advance(!flexible), {}};
}

// Keeps the steps that were made before an operator failed, if their residual can be computed.
template <class Scalar>
void GroupSolver<Scalar>::salvage() {
  try {
    if (std::exchange(inCycle_, false)) {
      cycle_.finish(nullptr, 0);
      commit();
    }
  } catch (const NonFiniteValue&) {
    // X is still the last iterate that was checked.
  }
  recycler_.distrust();
}

// After a recomputed residual that is not good enough: gives up, or changes something and goes on.
template <class Scalar>
std::optional<Outcome> GroupSolver<Scalar>::reconsider(Pause pause,
                                                       const std::vector<double>& bestBefore) {
  if (options_.followsNullVectors && pause == Pause::Singular && !workspace_.columns.isSingle()) {
    keepIterates(targets_.openColumns(solution_.bestNorms()));
    return recovery_.followNullVector();
  }
  residuals_.preconditioned = solution_.precondition(residuals_.plain);
  Shortfall shortfall = observe(pause, bestBefore);
  // To go on where a single-precision basis promised too much is a refinement, too.
  if (pause == Pause::Suggested && workspace_.columns.isSingle()) --cycles_;
  std::optional<Outcome> limit = limitReached(pause);
  if (!limit && recovery_.suspectsTheStart(shortfall)) return Outcome{Reason::LossOfAccuracy, {}};
  if (shortfall.hasGap && !shortfall.isRounding && findsNoise()) {
    shortfall = observe(pause, bestBefore);
    if (pause == Pause::Suggested && !targets_.isNoiseInTheWay()) return recovery_.blameOperator();
  }
  if (limit) return limit;
  const Remedy remedy = recovery_.answer(shortfall);
  apply(remedy);
  return remedy.failure;
}

template <class Scalar>
std::optional<Outcome> GroupSolver<Scalar>::limitReached(Pause pause) const {
  if (pause == Pause::User) return Outcome{Reason::StoppedByUser, "a status test ended the solve"};
  if (isAtLimit()) return Outcome{Reason::IterationLimit, "\"Maximum Iterations\" was reached"};
  if (cycles_ <= options_.maxRestarts) return std::nullopt;
  return Outcome{Reason::IterationLimit, "\"Maximum Restarts\" was reached"};
}

// If the operator is inexact, a recomputed residual does not tell the better of two iterates.
template <class Scalar>
bool GroupSolver<Scalar>::findsNoise() {
  const std::vector<int> open = targets_.openColumns(solution_.bestNorms());
  const auto [norms, noise] =
      solution_.remeasure(!workspace_.staging.has(Factor::LeftPreconditioner));
  const bool isFound = isNoise(open, residuals_.plain, noise);
  residuals_ = {norms, solution_.precondition(norms)};
  if (isFound) keepIterates(open);
  return isFound;
}

template <class Scalar>
void GroupSolver<Scalar>::keepIterates(const std::vector<int>& columns) {
  solution_.keepIterates(columns);
  isStartUnchecked_ = false;  // The user's guess is no rival any more.
}

template <class Scalar>
Shortfall GroupSolver<Scalar>::observe(Pause pause, const std::vector<double>& bestBefore) const {
  const std::vector<double>& best = solution_.bestNorms();
  const std::vector<int> open = targets_.openColumns(best);
  Shortfall shortfall;
  shortfall.pause = pause;
  shortfall.hasGap = pause != Pause::Singular && pause != Pause::Distorted &&
                     anyImproved(targets_.openColumns(bestBefore), residuals_.preconditioned,
                                 targets_.aboveNoise(cycle_.estimates()), 1 / kResidualGap);
  shortfall.ratio = leastRatio(open, bestBefore, best);
  const std::vector<double> growth = ratios(residuals_.plain, best);
  for (const int j : open) shortfall.growth = std::max(shortfall.growth, growth[j]);
  shortfall.digitsToGo = largest(targets_.digitsToGo(best));
  shortfall.isSingle = workspace_.columns.isSingle();
  shortfall.isNoiseInTheWay = targets_.isNoiseInTheWay();
  shortfall.isSketched = workspace_.columns.isSketched();
  shortfall.isRounding = targets_.areAtRoundingLevel(residuals_.plain);
  shortfall.steps = fullSteps_ - checkedAt_;
  shortfall.isBrief = isShort(std::min(fullSteps_, policy_.guessing.lastSteps));
  return shortfall;
}

template <class Scalar>
void GroupSolver<Scalar>::apply(const Remedy& remedy) {
  if (remedy.exactProducts) {
    recycler_.useSketch(false);
    policy_.explain("exact inner products from here on: the sketch may be at fault");
  }
  if (remedy.rebuild || remedy.exactProducts) recycler_.distrust();
  if (remedy.dropSpace) dropSpace();
  if (remedy.fullPrecision) {
    policy_.precision.hasFailed = true;
    policy_.explain("full precision from here on: single precision failed");
    recycler_.useSingle(false);
  }
  if (remedy.forgetProgress) progress_.forgive(fullSteps_, residuals_.plain);
  targets_.lookAgainSoon(remedy.looksSoon);
  targets_.tighten(remedy.tightening);
}

template <class Scalar>
void GroupSolver<Scalar>::dropSpace() {
  recycler_.drop();
  policy_.pace.begin(false);
}

// A solve that has had to give up its sketch is in no state to take a risk.
template <class Scalar>
bool GroupSolver<Scalar>::wantsSingle() const {
  return policy_.precision.findsItPays() && !workspace_.columns.isSingle() &&
         workspace_.columns.isSketched() == (workspace_.shape.sketchRows > 0);
}

template <class Scalar>
void GroupSolver<Scalar>::updateThresholds(const std::vector<double>& distortion) {
  const Columns<Scalar>& columns = workspace_.columns;
  std::vector<double> sizes = residuals_.preconditioned;
  for (int j = 0; j < size(); ++j) sizes[j] += workspace_.op.norm() * cycle_.updateSizes()[j];
  targets_.setThresholds({sizes, columns.isSketched() ? distortion : std::vector<double>(),
                          kEpsilon<Scalar>, std::numeric_limits<Real<Scalar>>::min(),
                          columns.isSingle() ? columns.epsilon() : 0});
  distances_ = {targets_.distance(cycle_.estimates())};
  if (options_.partialConvergence && width_ == size()) cycle_.setThresholds(targets_.thresholds());
}

template <class Scalar>
void GroupSolver<Scalar>::recordHistory(const std::vector<double>& norms) {
  const std::vector<double> relative = targets_.relative(norms);
  for (int j = 0; j < size(); ++j) history_[j].push_back(relative[j]);
}

template <class Scalar>
int GroupSolver<Scalar>::wantedWidth() const {
  return wantsEnlargement(options_, policy_.experience) ? workspace_.shape.width : size();
}

#define BGCRODR_INSTANTIATE(S) template class GroupSolver<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
