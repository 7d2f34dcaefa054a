#include "bgcrodr/solver/Group.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "bgcrodr/policy/Rounding.hpp"
#include "bgcrodr/solver/FieldJudge.hpp"
#include "bgcrodr/solver/PreconditionedJudge.hpp"

namespace bgcrodr::detail {
namespace {

// Inverse iteration wants no small residual, and a preconditioner that varies defines no norm.
template <class Scalar>
std::unique_ptr<Judge<Scalar>> makeJudge(Storage<Scalar>& storage, const Capacity& capacity,
                                         const Options& options, Solution<Scalar>& solution) {
  Staging<Scalar>& staging = storage.staging();
  const auto changeNorm = [&](Norm<Scalar> norm) { storage.changeNorm(std::move(norm), capacity); };
  if (staging.isOnHost() && !options.followsNullVectors)
    return std::make_unique<FieldJudge<Scalar>>(staging, solution, storage.survey(), changeNorm);
  return std::make_unique<PreconditionedJudge<Scalar>>(
      staging, solution, changeNorm,
      staging.hasPreconditioner() && !options.flexible && !options.followsNullVectors);
}

}  // namespace

template <class Scalar>
Group<Scalar>::Group(Storage<Scalar>& storage, const Capacity& capacity, const Options& options,
                     const CostModel& costs, const std::vector<int>& columns,
                     std::vector<double> tolerances, WorkingCopies<Scalar>* copies, bool usesViews)
    : workspace_(storage.workspace()),
      recycler_(storage.recycler()),
      earlier_(storage.earlier()),
      options_(options),
      costs_(costs),
      tolerances_(std::move(tolerances)),
      solution_(storage.staging(), copies, storage.best(), columns, usesViews),
      cycle_(workspace_, storage.recycler().space(), options.followsNullVectors),
      judge_(makeJudge(storage, capacity, options, solution_)),
      targets_(options, Scaling::None, tolerances_, std::vector<double>(size(), 1.0),
               std::vector<double>(size(), 1.0), kEpsilon<Scalar>),
      history_(size()),
      width_(size()) {}

template <class Scalar>
void Group<Scalar>::begin() {
  aimFrom(solution_.begin(false));
}

template <class Scalar>
void Group<Scalar>::aimFrom(const std::vector<double>& norms) {
  residuals_ = {norms, {}};
  targets_ =
      Targets(options_, scaling(), tolerances_, solution_.rhsNorms(), norms, kEpsilon<Scalar>);
  history_.assign(size(), {});
  recordHistory(norms);
}

template <class Scalar>
void Group<Scalar>::beginRound(GuessPolicy& policy, double lastSteps) {
  const bool hasMatrixChanged = workspace_.staging.hasChanged(OperatorRole::Matrix);
  guess_.emplace(earlier_, solution_, policy, hasMatrixChanged, lastSteps);
  if (judge_->hasBegun()) {
    residuals_ = {guess_->checkedResiduals(), {}};
  } else {
    setScales();
  }
  targets_ = judge_->beginRound(residuals_.plain);
  start_ = residuals_.plain = guess_->improve(residuals_.plain, targets_);
  aids_.guess = guess_->effect().has_value();
  aids_.trust = guess_->hasTrusted();
  owesStep_ = guess_->effect() && guess_->effect()->addsAccuracy;
  if (owesStep_)
    targets_.wishFor(products(start_, std::vector(size(), GuessPolicy::kShareLeftByStep)));
}

// From the user's guess. A solve that goes on with a suspended one keeps the scales of that.
template <class Scalar>
void Group<Scalar>::setScales() {
  judge_->prepare();
  if (options_.followsNullVectors) solution_.measureMatrix();
  aimFrom(guess_->firstResiduals(solution_.isResumed() || scaling() == Scaling::InitialResidual ||
                                 scaling() == Scaling::Smaller));
  if (guess_->isUnchecked() && targets_.areMetBy(residuals_.plain))
    aimFrom(guess_->checkedResiduals());
  if (solution_.isResumed()) aimFrom(solution_.residualsOfOrigin());
  judge_->begin(targets_);
  if (solution_.isResumed()) residuals_ = {guess_->checkedResiduals(), {}};
}

template <class Scalar>
void Group<Scalar>::goBack() {
  guess_->forget();
  aids_ = {};
  owesStep_ = false;
  targets_.relax();
  returnToUsersGuess();
  start_ = residuals_.plain;
}

template <class Scalar>
void Group<Scalar>::returnToUsersGuess() {
  residuals_ = {solution_.goBack(targets_.openColumns(solution_.bestNorms())), {}};
  guess_->noteChecked();
}

template <class Scalar>
void Group<Scalar>::loadResiduals() {
  if (residuals_.preconditioned.empty())
    residuals_.preconditioned = solution_.precondition(residuals_.plain);
  workspace_.columns.load(workspace_.shape.update().head(size()));
  aids_.precision |= workspace_.columns.isSingle();
  aids_.copy |= workspace_.staging.isRounded();
  aids_.space |= recycler_.hasInherited();
  checkedAt_ = fullSteps_;
  bestBefore_ = solution_.bestNorms();
}

template <class Scalar>
void Group<Scalar>::startCycle(int width) {
  width_ = width;
  cycle_.start(size(), width);
  isInCycle_ = true;
  targets_.calibrate(residuals_);
  hasUpdatedX_ = false;
  distortion_.assign(size(), 1.0);
  aim();
}

template <class Scalar>
void Group<Scalar>::step() {
  const int before = cycle_.relation().columns();
  cycle_.step();
  ++iterations_;
  if (std::exchange(owesStep_, false)) steerByThresholds();
  const std::vector<double> estimates = cycle_.estimates();
  recordHistory(targets_.calibrated(estimates));
  distances_.push_back(targets_.distance(estimates));
  const int width = cycle_.relation().columns() - before;
  fullSteps_ += static_cast<double>(width) / width_;
  columnSteps_ += width;
  countSteps(1, width, before);
}

// `workIn(isSingle)` is the work of a move in either precision of the basis.
template <class Scalar>
template <class Work>
void Group<Scalar>::count(Work workIn) {
  const double work = workIn(workspace_.columns.isSingle());
  work_ += work;
  savedByFloat_ += workIn(false) - work;
}

template <class Scalar>
void Group<Scalar>::countSteps(double steps, int width, double vectors) {
  count([&](bool isSingle) {
    return steps * costs_.step(width, vectors, workspace_.columns.isSketched(), isSingle);
  });
}

template <class Scalar>
bool Group<Scalar>::restart(bool goesOn, const Strategy<Scalar>* strategy, int kept) {
  targets_.wishFor({});
  if (strategy != nullptr && kept > 0)
    count(
        [&](bool isSingle) { return costs_.update(kept, cycle_.relation().columns(), isSingle); });
  return goesOn ? cycle_.restart(strategy, kept) : cycle_.finish(strategy, kept);
}

template <class Scalar>
bool Group<Scalar>::missesTargets() {
  if (cycle_.isExhausted()) return false;
  const bool isFlexible = workspace_.shape.flexible;
  const Range update = workspace_.shape.spare().head(size());
  cycle_.formUpdate(update);
  workspace_.columns.store(isFlexible ? workspace_.shape.z(update) : update);
  const std::vector<double> norms = solution_.tryToAdvance(!isFlexible, targets_);
  hasUpdatedX_ = targets_.areMetBy(norms);
  if (hasUpdatedX_) {
    residuals_ = {norms, {}};
    return false;
  }
  targets_.recalibrate(norms, cycle_.estimates());
  aim();
  return !estimatesPass();
}

template <class Scalar>
void Group<Scalar>::commit() {
  isInCycle_ = owesStep_ = false;
  if (hasUpdatedX_) return;
  const bool isFlexible = workspace_.shape.flexible;
  workspace_.columns.store(isFlexible ? workspace_.shape.z(cycle_.update()) : cycle_.update());
  residuals_ = {solution_.advance(!isFlexible), {}};
}

template <class Scalar>
void Group<Scalar>::salvage() {
  if (!std::exchange(isInCycle_, false)) return;
  try {
    cycle_.finish(nullptr, 0);
    commit();
  } catch (const NonFiniteValue&) {
    // X is still the last iterate that was checked.
  }
}

template <class Scalar>
void Group<Scalar>::allowForRounding() {
  if (!targets_.areMetBy(solution_.bestNorms()) && targets_.roundingMayExcuse(residuals_.plain))
    targets_.allowRounding(solution_.measureRounding());
}

template <class Scalar>
void Group<Scalar>::endCycles(bool solved) {
  guess_->report();
  guessApplies_ += guess_->applies();
  if (solved) digits_ += digitsGained(start_, residuals_.plain);
  if (solved) guess_->record(residuals_.plain);
  try {
    if (!solved && guess_->isUnchecked()) returnToUsersGuess();  // It may be the best iterate.
  } catch (const NonFiniteValue&) {
    // It is not.
  }
  solution_.restoreBest();
}

template <class Scalar>
std::optional<Outcome> Group<Scalar>::judge(const Outcome& outcome) {
  return judge_->hasBegun() ? judge_->endRound(outcome, targets_) : outcome;
}

template <class Scalar>
std::vector<double> Group<Scalar>::plainEstimates() const {
  if (!workspace_.staging.norm().weights) return cycle_.estimates();
  std::vector<double> estimates = targets_.calibrated(cycle_.estimates());
  for (double& estimate : estimates) estimate *= judge_->plainOverWorking();
  return estimates;
}

template <class Scalar>
bool Group<Scalar>::isSolved(bool isAccepted) const {
  return (isAccepted || largest(solution_.bestNorms()) == 0) &&
         targets_.areMetBy(solution_.bestNorms());
}

// The logarithm of what the cycle would gain at the rate of its second half. The first half
// flatters: it removes what the restart let in.
template <class Scalar>
double Group<Scalar>::lateLogGain() const {
  const int steps = static_cast<int>(distances_.size()) - 1;
  const int middle = steps / 2;
  return steps > 0 ? (distances_[middle] - distances_.back()) * steps / (steps - middle) : 0;
}

// The steps to the target at that rate, if the cycle so far counts as `steps`.
template <class Scalar>
double Group<Scalar>::forecast(int steps) const {
  const double logGain = lateLogGain();
  return logGain > 0 ? std::max(steps * distances_.back() / logGain, 0.0) : HUGE_VAL;
}

template <class Scalar>
double Group<Scalar>::stepsAhead() const {
  return cycle_.canStep() ? 0 : forecast(workspace_.shape.steps);
}

template <class Scalar>
double Group<Scalar>::stepsAheadSoFar() const {
  return forecast(static_cast<int>(distances_.size()) - 1);
}

template <class Scalar>
FullCycle Group<Scalar>::fullCycle() const {
  const Shape& shape = workspace_.shape;
  return {shape.sizes(),
          lateLogGain(),
          costs_.operatorShare(shape.width, shape.sizes(), workspace_.columns.isSketched(),
                               workspace_.columns.isSingle()),
          fullSteps_,
          stepsAhead(),
          work_,
          distances_.back(),
          recycler_.space().size()};
}

template <class Scalar>
Restarted Group<Scalar>::restarted() {
  const std::vector<double> estimates = cycle_.estimates();
  distortion_ = cycle_.euclideanEstimates();
  for (int j = 0; j < size(); ++j)
    distortion_[j] = estimates[j] > 0 ? distortion_[j] / estimates[j] : 1;
  const std::vector<double> norms = targets_.calibrated(estimates);
  return {fullSteps_,
          fullSteps_ - checkedAt_,
          norms,
          targets_.openColumns(norms),
          distances_.back(),
          largest(distortion_),
          cycle_.isExhausted()};
}

template <class Scalar>
Shortfall Group<Scalar>::shortfall(Pause pause) {
  if (residuals_.preconditioned.empty())
    residuals_.preconditioned = solution_.precondition(residuals_.plain);
  const std::vector<double>& best = solution_.bestNorms();
  Shortfall found{pause,   aids_, {}, residuals_.plain, fullSteps_, fullSteps_ - checkedAt_,
                  HUGE_VAL};
  for (const int j : targets_.openColumns(best)) {
    if (bestBefore_[j] > 0) found.ratio = std::min(found.ratio, best[j] / bestBefore_[j]);
    if (best[j] > 0) found.growth = std::max(found.growth, residuals_.plain[j] / best[j]);
  }
  found.work = work_;
  found.digitsToGo = largest(targets_.digitsToGo(best));
  found.hasGap = pause != Pause::Singular && pause != Pause::Distorted &&
                 anyImproved(targets_.openColumns(bestBefore_), residuals_.preconditioned,
                             targets_.aboveNoise(cycle_.estimates()), 1 / kResidualGap);
  found.isRounding = targets_.areAtRoundingLevel(residuals_.plain);
  found.isSketched = workspace_.columns.isSketched();
  found.isSingle = workspace_.columns.isSingle();
  found.isBelowFloatAccuracy = targets_.isBelowFloatAccuracy();
  found.hasPreconditioner = workspace_.staging.hasPreconditioner();
  found.needsFixedPreconditioner = !workspace_.staging.head().empty() && !workspace_.shape.flexible;
  if (!options_.followsNullVectors) return found;
  const std::vector<double> nullness = solution_.nullness();
  double worst = 0;
  for (const int j : targets_.openColumns(best)) worst = std::max(worst, nullness[j]);
  found.nullDigits = worst > 0 ? std::log(worst) / std::log(kEpsilon<Scalar>) : 1;
  return found;
}

// If the two computations differ by much of the residual, it does not tell the better of two
// iterates.
template <class Scalar>
Shortfall Group<Scalar>::remeasure(Pause pause) {
  constexpr double kMuch = 0.3;
  Shortfall found = shortfall(pause);
  const std::vector<int> open = targets_.openColumns(solution_.bestNorms());
  const Remeasured again = solution_.remeasure(!workspace_.staging.preconditionsResiduals());
  const bool isInexact = anyImproved(open, again.noise, residuals_.plain, 1 / kMuch);
  residuals_ = {again.norms, solution_.precondition(again.norms)};
  if (isInexact) {
    keepIterates();
    found = shortfall(pause);
  }
  found.isInexact = isInexact;
  return found;
}

template <class Scalar>
void Group<Scalar>::keepIterates() {
  solution_.keepIterates(targets_.openColumns(solution_.bestNorms()));
  guess_->noteChecked();  // The user's guess is no rival any more.
}

template <class Scalar>
GroupEnd Group<Scalar>::summary(Reason reason) const {
  const double logGain = distances_.empty() ? 0 : distances_.front() - distances_.back();
  return {reason,
          size(),
          fullSteps_,
          columnSteps_,
          reason == Reason::Converged ? digits_ : 0,
          work_,
          recycler_.space().size() > 0,
          logGain > 0 ? lateLogGain() / logGain : 1,
          savedByFloat_};
}

template <class Scalar>
AttemptEnd Group<Scalar>::attemptEnd(Reason reason) const {
  return {reason, aids_, workspace_.columns.isSketched(),
          workspace_.staging.nullVectors().count() > 0, work_};
}

template <class Scalar>
Headway Group<Scalar>::headway() const {
  const std::vector<double> norms = targets_.calibrated(cycle_.estimates());
  Headway headway{columnSteps_, digits_ + digitsGained(start_, norms), size() * stepsAheadSoFar()};
  for (const double digits : targets_.digitsToGo(norms))
    headway.digitsToGo += std::max(digits, 0.0);
  return headway;
}

template <class Scalar>
void Group<Scalar>::updateThresholds(const std::vector<double>& distortion) {
  const Columns<Scalar>& columns = workspace_.columns;
  std::vector<double> sizes = residuals_.preconditioned;
  for (int j = 0; j < size(); ++j) sizes[j] += workspace_.op.norm() * cycle_.updateSizes()[j];
  targets_.setThresholds({sizes, columns.isSketched() ? distortion : std::vector<double>(),
                          kEpsilon<Scalar>, std::numeric_limits<Real<Scalar>>::min(),
                          columns.isSingle() ? columns.epsilon() : 0});
  distances_ = {targets_.distance(cycle_.estimates())};
  if (!owesStep_) steerByThresholds();
}

template <class Scalar>
void Group<Scalar>::steerByThresholds() {
  if (options_.partialConvergence && width_ == size()) cycle_.setThresholds(targets_.thresholds());
}

template <class Scalar>
void Group<Scalar>::recordHistory(const std::vector<double>& norms) {
  const std::vector<double> relative = targets_.relative(norms);
  for (int j = 0; j < size(); ++j)
    history_[j].push_back(solution_.rests(j) ? history_[j].back() : relative[j]);
}

#define BGCRODR_INSTANTIATE(S) template class Group<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
