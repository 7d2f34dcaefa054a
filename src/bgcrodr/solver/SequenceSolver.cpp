#include "bgcrodr/solver/SequenceSolver.hpp"

#include <numeric>
#include <stdexcept>
#include <utility>

#include "bgcrodr/policy/CopyCheckPolicy.hpp"
#include "bgcrodr/solver/Dump.hpp"
#include "bgcrodr/solver/SpaceFile.hpp"
#include "bgcrodr/solver/Summary.hpp"

namespace bgcrodr::detail {
namespace {

template <class Scalar>
std::vector<double> checkedTolerances(System<Scalar>& system, const Options& options) {
  const int count = system.b().count();
  if (system.x().count() != count || system.x().globalRows() != system.b().globalRows())
    throw std::invalid_argument(
        "Block GCRODR: the solution and the right-hand side differ in shape");
  const std::vector<double>& given = options.columnTolerances;
  if (given.empty() || static_cast<int>(given.size()) == count)
    return given.empty() ? std::vector<double>(count, options.tolerance) : given;
  throw std::invalid_argument("Block GCRODR: \"Column Tolerances\" has " +
                              std::to_string(given.size()) + " entries for " +
                              std::to_string(count) + " right-hand sides");
}

}  // namespace

template <class Scalar>
std::shared_ptr<Solver<Scalar>> Solver<Scalar>::make() {
  return std::make_shared<SequenceSolver<Scalar>>();
}

template <class Scalar>
double SequenceSolver<Scalar>::solve(System<Scalar>& system, Monitor& monitor,
                                     const Options& options, Report& report) {
  const std::vector<double> tolerances = checkedTolerances(system, options);
  const int count = system.b().count();
  if (count == 0) return 0;
  SolveInHand inHand;
  tallied_ = {};
  beginSolve(system, monitor, options, count, true);
  const auto scope = storage_->enter();
  const Columns<Scalar>& columns = storage_->workspace().columns;
  const auto reductionsBefore = columns.reductions();
  WorkingCopies<Scalar>& copies = storage_->copies();
  std::string notDumped;
  copies.around(system, [&] {
    if (!options.dumpFolder.empty())
      notDumped = dumpSystem(system, copies.x(), copies.b(), options);
    tallied_.resumedSteps = copies.resume();
    report.iterations += tallied_.resumedSteps;
    const int width = storage_->staging().width();
    for (int first = 0; first < count; first += width) {
      solveColumns({first, std::min(width, count - first)}, tolerances, report);
    }
    if (report.reason == Reason::OldPreconditioner ||
        (report.reason == Reason::IterationLimit && options.isPiece))
      copies.suspend(system, report.iterations);
  });
  endSolve(report);
  addToTally(report, inHand.seconds());
  if (!notDumped.empty()) report.warnings.push_back(notDumped);
  if (reductionsBefore) report.reductions = *columns.reductions() - *reductionsBefore;
  return achieved_;
}

template <class Scalar>
void SequenceSolver<Scalar>::beginSolve(System<Scalar>& system, Monitor& monitor,
                                        const Options& options, int columns, bool isWhole) {
  group_.reset();
  guessDigits_ = achieved_ = 0;
  options_ = options;
  options_.flexible = options.flexible && system.has(OperatorRole::RightPreconditioner);
  const Rows rows = Rows::of(system.b());
  if (storage_.followRows(rows)) controller_.emplace();
  const ProblemSize size{rows.global,    rows.local(),
                         columns,        storage_.suppliedVectors(),
                         sizeof(Scalar), rows.layout && rows.layout->onHost(),
                         rows.comm(),    controller_->guess.wantedHistory(options, columns)};
  const int width = blockWidth(options, size);
  const Task task{options_, size, width, controller_->sizes.wantedSizes(width), isWhole};
  storage_.fitStaging(system.b(), rows, width);
  storage_->chooseThreads(options);
  const auto scope = storage_->enter();
  bindOperators(system, monitor, task);
  setUp_ = decideSetUp(task, *controller_, *storage_);
  do {
    capacity_.emplace(options, size, storage_->memory() - storage_->staging().copiedBytes(),
                      setUp_.costs, setUp_.isFlexible);
  } while (!storage_.fitWorkspace(task.wanted, *capacity_));
  resumeSequence(task);
}

template <class Scalar>
void SequenceSolver<Scalar>::bindOperators(System<Scalar>& system, Monitor& monitor,
                                           const Task& task) {
  Staging<Scalar>& staging = storage_->staging();
  staging.bind(system, monitor, options_.blockSize,
               copyRequests(task, *controller_, storage_->memory()));
  // A search for null vectors costs as much as a short solve, so they stay while the matrix does.
  const bool isSameMatrix = staging.isUnchanged(OperatorRole::Matrix) || options_.operatorUnchanged;
  if (!(task.isWhole && isSameMatrix && controller_->attempts.removesNullVectors()))
    staging.nullVectors().clear();
  storage_->survey().beginSolve(isSameMatrix);
}

// Tells the recycle space, the history and the policies what has changed since the last solve.
template <class Scalar>
void SequenceSolver<Scalar>::resumeSequence(const Task& task) {
  const Staging<Scalar>& staging = storage_->staging();
  const ProblemSize& size = task.size;
  recycler().beginSolve(options_, staging.isUnchanged());
  if (storage_->earlier() != nullptr && !staging.isUnchanged(OperatorRole::Matrix))
    storage_->earlier()->outdate();
  const bool canShrink = !staging.isRounded() && kEpsilon<Scalar> < kEpsilon<float> &&
                         workspace().shape.basisType != BasisType::Generic;
  const std::int64_t shrinkableRows = canShrink ? size.rows / size.comm.size() * kParts<Scalar> : 0;
  controller_->beginSolve({options_, setUp_.costs, size.rightHandSides, task.width, size.rows,
                           recycler().space().size() > 0, staging.isUnchanged()});
  controller_->renewal.beginSolve(staging.freshness(storage_->rows()));
  recycler().useSingle(controller_->precision.startsSingle(shrinkableRows));
}

template <class Scalar>
void SequenceSolver<Scalar>::solveColumns(Range columns, const std::vector<double>& tolerances,
                                          Report& report) {
  if (options_.variesByColumn) {
    recycler().beginSolve(options_, false);
    storage_->survey().outdate();
    if (storage_->earlier() != nullptr) storage_->earlier()->outdate();
  }
  std::vector<int> numbers(columns.count);
  std::iota(numbers.begin(), numbers.end(), columns.first);
  System<Scalar>& system = storage_->staging().system();
  WorkingCopies<Scalar>& copies = storage_->copies();
  const bool usesViews = options_.isWatched || system.isCustom() || !storage_->staging().isOnHost();
  try {
    system.enterGroup(copies.x(), copies.b(), columns, usesViews);
    makeGroup(numbers, {tolerances.begin() + columns.first, tolerances.begin() + columns.end()},
              &copies, usesViews);
    try {
      if (endsAllGroups(report.reason)) group_->begin();
    } catch (const NonFiniteValue&) {
      // Its residuals are reported as infinite.
    }
    if (!endsAllGroups(report.reason)) addOutcome(solveGroup(), report);
    reportGroup(report);
  } catch (...) {
    system.leaveGroup();
    throw;
  }
  system.leaveGroup();
}

template <class Scalar>
void SequenceSolver<Scalar>::makeGroup(const std::vector<int>& columns,
                                       std::vector<double> tolerances,
                                       WorkingCopies<Scalar>* copies, bool usesViews) {
  Staging<Scalar>& staging = storage_->staging();
  if (staging.system().isCustom()) staging.fixWidth(static_cast<int>(columns.size()));
  resizing_.emplace(workspace(), recycler());
  group_.emplace(*storage_, *capacity_, options_, setUp_.costs, columns, std::move(tolerances),
                 copies, usesViews);
  monitor().beginGroup(group_->history());
}

// An attempt with all that the sequence remembers, and if that goes wrong, others from the user's
// guess.
template <class Scalar>
Outcome SequenceSolver<Scalar>::attemptInTurn() {
  NullVectors<Scalar>& nullVectors = storage_->staging().nullVectors();
  if (controller_->attempts.removesNullVectors() && nullVectors.count() == 0) findsNullVectors();
  Outcome outcome =
      attempt([&] { group_->beginRound(controller_->guess, controller_->lastSteps()); });
  while (true) {
    const AttemptEnd end = group_->attemptEnd(outcome.reason);
    const auto retry = controller_->attempts.next(end, controller_->recovery.diagnosis());
    if (!retry) break;
    if (*retry != Retry::RemovingNullVectors || findsNullVectors())
      outcome = startAgain(*retry, end);
  }
  if (nullVectors.count() > 0)
    controller_->solve().explain(
        "null vectors removed from what the preconditioner gives: it magnifies them");
  return outcome;
}

template <class Scalar>
Outcome SequenceSolver<Scalar>::startAgain(Retry retry, const AttemptEnd& end) {
  Staging<Scalar>& staging = storage_->staging();
  ++tallied_.secondAttempts;
  const Remedy remedy = controller_->beginRetry(retry, end);
  if (retry == Retry::WithoutAids && staging.isUnchecked()) checkCopy();
  if (retry == Retry::KeepingNullVectors) staging.nullVectors().clear();
  if (retry != Retry::WithoutAids && storage_->earlier() != nullptr) storage_->earlier()->clear();
  apply(remedy);
  return attempt([&] { group_->goBack(); });
}

template <class Scalar>
bool SequenceSolver<Scalar>::findsNullVectors() {
  const Staging<Scalar>& staging = storage_->staging();
  return staging.isOnHost() && staging.hasPreconditioner() && group_->solution().findNullVectors();
}

template <class Scalar>
Outcome SequenceSolver<Scalar>::solveInRounds() {
  while (true) {
    const Outcome outcome = attemptInTurn();
    try {
      group_->endCycles(outcome.reason == Reason::Converged);
    } catch (const RanksDiffer&) {
      forgetRanksWork();
    }
    if (const std::optional<Outcome> verdict = group_->judge(outcome)) return *verdict;
    controller_->beginRound();
    group_->countCycles(-1);  // "Maximum Restarts" is not for rounds.
  }
}

template <class Scalar>
Outcome SequenceSolver<Scalar>::solveGroup() {
  controller_->beginGroup(group_->size());
  Outcome outcome = solveInRounds();
  if (!storage_->staging().norm().isPlain()) controller_->solve().explain(group_->describeNorm());
  if (outcome.reason == Reason::Stagnation) {
    const std::string limit = capacity_->describeLimit(workspace().shape);
    if (!limit.empty()) outcome.message += " (" + limit + ")";
  }
  const bool hasFailed = outcome.reason != Reason::Converged &&
                         outcome.reason != Reason::StoppedByUser &&
                         outcome.reason != Reason::OldPreconditioner;
  if (hasFailed && options_.stopsForRenewal && controller_->renewal.isOld())
    outcome = {Reason::OldPreconditioner,
               "the solve has failed with an old preconditioner: " + outcome.message};
  if (!controller_->endGroup(group_->summary(outcome.reason))) recycler().drop();
  return outcome;
}

template <class Scalar>
Outcome SequenceSolver<Scalar>::attempt(const std::function<void()>& begin) {
  try {
    begin();
    return runCycles();
  } catch (const NonFiniteValue& source) {
    group_->salvage();
    recycler().distrust();
    return {Reason::NonFinite, std::string("NaN or Inf in ") + source.what()};
  } catch (const DenseFailure& failure) {
    group_->abandonCycle();
    recycler().drop();
    return {Reason::LossOfAccuracy, failure.what()};
  } catch (const RanksDiffer&) {
    forgetRanksWork();
    return attempt([&] { group_->goBack(); });
  }
}

// Each rank has combined its rows of the long vectors in another way, so none of them is of use.
template <class Scalar>
void SequenceSolver<Scalar>::forgetRanksWork() {
  group_->abandonCycle();
  group_->solution().restoreBest();
  recycler().drop();
  recycler().distrust();
  if (storage_->earlier() != nullptr) storage_->earlier()->clear();
  controller_->solve().explain(
      "all ranks follow rank 0 from here on: their BLAS gave different results");
}

// The one loop. Cycles follow each other on their estimates; only a true residual ends it.
template <class Scalar>
Outcome SequenceSolver<Scalar>::runCycles() {
  if (!group_->owesStep() && group_->isSolved(!monitor().mustAccept())) return {};
  startCycle();
  while (true) {
    Pause pause = makeSteps();
    if (pause == Pause::CycleFull && lengthenCycle()) continue;
    if (pause == Pause::Suggested && estimatesAreIndirect() && group_->missesTargets()) continue;
    pause = restart(pause);
    if (pause == Pause::CycleFull) continue;
    group_->commit();
    group_->allowForRounding();
    if (group_->isSolved(!monitor().mustAccept() || pause == Pause::Suggested)) return {};
    if (const std::optional<Outcome> failure = reconsider(pause)) return *failure;
    startCycle();
  }
}

// Under a left preconditioner M the estimates are those of M r, so the true residual may well miss.
// A new cycle would then lose the basis, and would start from a vector in which M has magnified the
// rounding errors of r.
template <class Scalar>
bool SequenceSolver<Scalar>::estimatesAreIndirect() const {
  return storage_->staging().preconditionsResiduals() && group_->cycle().hasStepped();
}

// From the last true residual, with the sizes, precision and recycle space that are due.
template <class Scalar>
void SequenceSolver<Scalar>::startCycle() {
  resizing_->settle();
  if (turnsSingle()) recycler().useSingle(true);
  group_->loadResiduals();
  const Shape& shape = workspace().shape;
  const std::int64_t appliesBefore = workspace().op.applies();
  if (const std::optional<Probe> probe = recycler().probe()) {
    recycler().settle(controller_->fateAfter(*probe));
    if (setUp_.mayTurnFlexible && controller_->space.needsPreconditionedVectors(*probe))
      turnFlexible();
  }
  recycler().prepare();
  const int k = recycler().space().size();
  const double blocks = static_cast<double>(workspace().op.applies() - appliesBefore) / shape.width;
  group_->countSteps(blocks, shape.width, k / 2.0);
  controller_->beginCycle(k);
  group_->startCycle(nextWidth());
}

// Before a cycle starts, and only if the memory allows it.
template <class Scalar>
void SequenceSolver<Scalar>::turnFlexible() {
  Shape shape = workspace().shape;
  if (std::exchange(shape.flexible, true)) return;
  const Capacity capacity = capacity_->flexible();
  if (!capacity.exactly(shape.sizes()) || !recycler().reshape(shape)) return;
  *capacity_ = capacity;
  controller_->space.noteTurnedFlexible();
}

// A solve that has had to give up its sketch is in no state to take a risk.
template <class Scalar>
bool SequenceSolver<Scalar>::turnsSingle() const {
  const Columns<Scalar>& columns = workspace().columns;
  const bool hasLostSketch = workspace().shape.sketchRows > 0 && !columns.isSketched();
  return controller_->precision.turnsSingle() && !columns.isSingle() && !hasLostSketch;
}

template <class Scalar>
int SequenceSolver<Scalar>::nextWidth() const {
  return controller_->sizes.enlargesBlock(controller_->systems()) ? workspace().shape.width
                                                                  : group_->size();
}

template <class Scalar>
Pause SequenceSolver<Scalar>::makeSteps() {
  for (;; group_->step()) {
    const Advice advice = monitor().check(group_->estimatesPass());
    if (advice != Advice::GoOn) return advice == Advice::Accept ? Pause::Suggested : Pause::User;
    if (suspectsCopy()) checkCopy();
    if (group_->countedSteps() >= options_.maxIterations) return Pause::Limit;
    if (options_.stopsForRenewal && controller_->renewal.isOld() && group_->cycle().hasStepped() &&
        controller_->renewal.shouldStop(group_->headway()))
      return Pause::Renewal;
    if (group_->needsRefinement()) return Pause::Refine;
    if (!group_->cycle().canStep()) return Pause::CycleFull;
    Staging<Scalar>& staging = storage_->staging();
    if (staging.isWaiting() &&
        CopyPolicy::hasWaitedEnough(group_->fullSteps(), group_->stepsAheadSoFar()))
      staging.stopWaiting();
  }
}

template <class Scalar>
bool SequenceSolver<Scalar>::suspectsCopy() const {
  if (!storage_->staging().isUnchecked()) return false;
  const bool isLastCycleFull =
      !group_->cycle().canStep() && group_->cycles() >= options_.maxRestarts;
  return group_->countedSteps() >= options_.maxIterations || isLastCycleFull ||
         CopyCheckPolicy::isOverdue(group_->fullSteps(), group_->stepsAheadSoFar(),
                                    controller_->lastSteps());
}

// The user's limits are meant for the user's preconditioner.
template <class Scalar>
void SequenceSolver<Scalar>::checkCopy() {
  if (storage_->staging().checkCopy()) return;
  group_->forgiveSteps();
  controller_->solve().explain(
      "the preconditioner's own apply from here on: its copy gives another result");
}

// Returns whether a full cycle goes on, with larger sizes, in place of a restart.
template <class Scalar>
bool SequenceSolver<Scalar>::lengthenCycle() {
  if (group_->cycle().isExhausted()) return false;
  for (const Sizes sizes : controller_->sizesAfter(group_->fullCycle())) {
    if (sizes.steps < workspace().shape.steps) {
      resizing_->shrinkTo(capacity_->nearest(sizes));
      return false;
    }
    const std::optional<Shape> shape = resizing_->shapeFor(sizes, *capacity_);
    if (!shape) continue;
    controller_->noteGrowth(
        {sizes, group_->fullSteps(), group_->targets().calibrated(group_->cycle().estimates())});
    if (!resizing_->growTo(*shape)) return false;
    group_->cycle().lengthen();
    return true;
  }
  return false;
}

// Ends a cycle and updates the recycle space. Returns CycleFull if the next one has begun, and else
// why the true residual is due.
template <class Scalar>
Pause SequenceSolver<Scalar>::restart(Pause pause) {
  const Timing timing(monitor(), Phase::Restart);
  if (pause != Pause::Refine) group_->countCycles(1);  // "Maximum Restarts" is not for refinements.
  if (pause == Pause::CycleFull && group_->cycles() > options_.maxRestarts) pause = Pause::Limit;
  const RecycleSpace<Scalar>& space = recycler().space();
  const RestartPlan plan = controller_->planRestart(
      {pause, group_->fullSteps(), group_->stepsAhead(), 1 / group_->cycle().gain(),
       workspace().op.applies(), space.size(), resizing_->recycled()});
  const bool updates = plan.updates && group_->cycle().hasStepped();
  if (!group_->restart(pause == Pause::CycleFull, updates ? recycler().strategy() : nullptr,
                       plan.kept)) {
    apply(controller_->recovery.remedyFor(
        Singularity{workspace().columns.isSingle(), space.leastStretch()}));
    return pause == Pause::Limit || pause == Pause::User || pause == Pause::Renewal
               ? pause
               : Pause::Singular;
  }
  if (pause != Pause::CycleFull) return pause;
  Restarted restarted = group_->restarted();
  restarted.needsReconfiguration =
      turnsSingle() || resizing_->isWaiting() || group_->width() != nextWidth();
  const std::optional<Pause> check = controller_->recovery.progress.reasonToCheck(restarted);
  if (!check) group_->aim();
  return check.value_or(pause);
}

// After a true residual that is not good enough: gives up, or changes something and goes on.
template <class Scalar>
std::optional<Outcome> SequenceSolver<Scalar>::reconsider(Pause pause) {
  // To go on where a single-precision basis promised too much is a refinement, too.
  if (pause == Pause::Suggested && workspace().columns.isSingle()) group_->countCycles(-1);
  const auto tell = [&](Shortfall shortfall) {
    shortfall.limit = limitReached(pause);
    return controller_->remedyFor(shortfall);
  };
  Remedy remedy = tell(group_->shortfall(pause));
  if (remedy.remeasures) remedy = tell(group_->remeasure(pause));
  apply(remedy);
  return remedy.failure;
}

template <class Scalar>
std::optional<Outcome> SequenceSolver<Scalar>::limitReached(Pause pause) const {
  if (pause == Pause::User) return Outcome{Reason::StoppedByUser, "a status test ended the solve"};
  if (pause == Pause::Renewal)
    return Outcome{Reason::OldPreconditioner, "a new preconditioner will finish this solve sooner"};
  if (group_->countedSteps() >= options_.maxIterations)
    return Outcome{Reason::IterationLimit, "\"Maximum Iterations\" was reached"};
  if (group_->cycles() <= options_.maxRestarts) return std::nullopt;
  return Outcome{Reason::IterationLimit, "\"Maximum Restarts\" was reached"};
}

template <class Scalar>
void SequenceSolver<Scalar>::apply(const Remedy& remedy) {
  if (remedy.keepsIterates) group_->keepIterates();
  if (remedy.exactProducts) recycler().useSketch(false);
  if (remedy.ownPreconditioner) storage_->staging().stopRounding();
  if (remedy.rebuilds) recycler().distrust();
  if (remedy.dropsSpace) recycler().drop();
  if (remedy.fullPrecision) recycler().useSingle(false);
  group_->targets().lookAgainSoon(remedy.looksSoon);
  group_->targets().tighten(remedy.tightening);
}

template <class Scalar>
void SequenceSolver<Scalar>::reportGroup(Report& report) {
  Group<Scalar>& group = *group_;
  const Targets& targets = group.plainTargets();
  for (const double value : targets.relative(group.plainNorms())) report.residuals.push_back(value);
  for (const auto& history : group.history()) report.history.push_back(history);
  report.iterations += group.iterations();
  report.cycles += std::max(group.cycles(), 0);
  report.operatorApplies += group.applies();
  achieved_ = std::max(achieved_, targets.achieved(group.plainNorms()));
  if (!group.guess()) return;
  report.guessVectors = std::max(report.guessVectors, group.guess()->directions());
  if (const auto& effect = group.guess()->effect())
    guessDigits_ += digitsGained(std::vector<double>(effect->ratios.size(), 1.0), effect->ratios);
}

template <class Scalar>
void SequenceSolver<Scalar>::endSolve(Report& report) {
  const Staging<Scalar>& staging = storage_->staging();
  SolveEnd end{report.reason};
  for (const OperatorRole role : kRoles) {
    const BlockKernels<Scalar>& kernels = staging.kernels(role);
    end.copies[static_cast<int>(role)] = staging.copyUse(role, storage_->rows());
    if (staging.has(role))
      addOperator(nameOf(role), kernels.whyNot, kernels.op != nullptr ? kernels.details : "",
                  report);
  }
  if (!controller_->endSolve(end)) recycler().drop();
  const Rows& rows = storage_->rows();
  if (controller_->renewal.makesRoomForSetUp(1.0 * sizeof(Scalar) * rows.global /
                                             rows.comm().size()))
    workspace().discardCycle(recycler().space().size());
  report.renewPreconditioner = controller_->renewal.advisesRenewal();
  report.preconditionerApplies = staging.preconditionerApplies();
  report.inheritedVectors = std::max(controller_->solve().inherited, 0);
  report.choices = controller_->solve().choices;
  describeGuess(guessDigits_, report);
  if (options_.variesByColumn)
    report.choices.emplace_back("one column at a time: the problem gives each its own operator");
  describeWorkspace(workspace().shape, workspace().columns.isSketched(),
                    workspace().columns.isSingle(), report);
  describeOrthogonalization(options_, workspace().shape, report);
  report.flexible = options_.flexible;
  report.threads = storage_->threads();
  report.workspaceBytes = capacity_->bytes(workspace().shape);
  report.operatorApplies +=
      workspace().op.applies() + staging.padding() + storage_->survey().applies();
}

// A caller that stops for renewals follows the advice. Its old preconditioner may still seem to
// change, where that reads a matrix which is refilled in place.
template <class Scalar>
void SequenceSolver<Scalar>::addToTally(const Report& report, const SecondsBySpender& seconds) {
  const Staging<Scalar>& staging = storage_->staging();
  for (const OperatorRole role : kRoles) {
    tallied_.whyOwn[static_cast<int>(role)] = staging.advice(role);
    tallied_.hasPreconditionerChanged |=
        role != OperatorRole::Matrix && staging.hasChanged(role) && !options_.stopsForRenewal;
  }
  tallied_.seconds = seconds;
  tallied_.isToBePrinted = options_.printsSequenceSummary && staging.comm().rank() == 0 &&
                           (staging.layout() || Communicator::world().rank() == 0);
  tally_.add(report, tallied_);
}

template <class Scalar>
void SequenceSolver<Scalar>::beginCycle(System<Scalar>& system, Monitor& monitor,
                                        const Options& options, const std::vector<int>& columns) {
  beginSolve(system, monitor, options, static_cast<int>(columns.size()));
  const auto scope = storage_->enter();
  makeGroup(columns, std::vector<double>(columns.size(), 0.0), nullptr, true);
  group_->begin();
  startCycle();
}

template <class Scalar>
void SequenceSolver<Scalar>::iterate() {
  const auto scope = storage_->enter();
  while (monitor().check(false) != Advice::Stop && group_->cycle().canStep()) group_->step();
}

template <class Scalar>
void SequenceSolver<Scalar>::finishCycle() {
  const auto scope = storage_->enter();
  restart(Pause::User);
  group_->commit();
}

template <class Scalar>
std::unique_ptr<Vectors<Scalar>> SequenceSolver<Scalar>::currentUpdate(bool preconditioned) {
  const auto scope = storage_->enter();
  Workspace<Scalar>& workspace = storage_->workspace();
  const Range update = workspace.shape.spare().head(group_->cycle().update().count);
  group_->cycle().formUpdate(update);
  const bool takesZ = preconditioned && workspace.shape.flexible;
  workspace.columns.store(takesZ ? workspace.shape.z(update) : update);
  if (!takesZ) workspace.staging.multiplyBy(&Weights<Scalar>::entering, update.count);
  std::unique_ptr<Vectors<Scalar>> vectors = workspace.staging.front().clone(update.count);
  vectors->copy(workspace.staging.front(), vectors->all(), 0);
  return vectors;
}

template <class Scalar>
void SequenceSolver<Scalar>::reset() {
  tally_.end();
  storage_.reset();
  controller_.emplace();
}

template <class Scalar>
void SequenceSolver<Scalar>::rebindCommunicator(const Vectors<Scalar>& like) {
  if (storage_.rebindCommunicator(like)) controller_.emplace();
}

template <class Scalar>
void SequenceSolver<Scalar>::setSpace(const Vectors<Scalar>& vectors, const Vectors<Scalar>* like) {
  if (like != nullptr && !Rows::of(vectors).matches(Rows::of(*like)))
    throw std::invalid_argument("Block GCRODR: the vectors do not have the problem's rows");
  const std::shared_ptr<Vectors<Scalar>> copy = vectors.duplicate();
  requireFinite(*copy, "Block GCRODR: the vectors hold NaN or Inf");
  storage_.supply({copy, nullptr, {}});
  controller_.emplace();
}

template <class Scalar>
void SequenceSolver<Scalar>::save(const std::string& path, const Vectors<Scalar>& like) {
  saveState(path, storage_.state(), {0, controller_->learnt(), {}}, like);
}

template <class Scalar>
void SequenceSolver<Scalar>::load(const std::string& path, const Vectors<Scalar>& like) {
  const Checkpoint<Scalar> file = loadCheckpoint<Scalar>(path, requireLayout(like));
  storage_.supply(stateOf(file, path, like));
  controller_.emplace(file.learnt);
}

template <class Scalar>
void SequenceSolver<Scalar>::warnOnce(const std::string& warning, Report& report) {
  if (warnings_.insert(warning).second) report.warnings.push_back(warning);
}

#define BGCRODR_INSTANTIATE(S) \
  template class Solver<S>;    \
  template class SequenceSolver<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
