#include "bgcrodr/solver/SequenceSolver.hpp"

#include <numeric>
#include <stdexcept>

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
  beginSolve(system, monitor, options, count);
  const auto scope = storage_->enter();
  const Columns<Scalar>& columns = storage_->workspace().columns;
  const auto reductionsBefore = columns.reductions();
  double achieved = 0;
  storage_->copies().around(system, [&] {
    const int width = storage_->staging().width();
    for (int first = 0; first < count; first += width) {
      achieved = std::max(achieved, solveColumns(system, {first, std::min(width, count - first)},
                                                 tolerances, report));
    }
  });
  endSolve(report);
  if (reductionsBefore) report.reductions = *columns.reductions() - *reductionsBefore;
  return achieved;
}

template <class Scalar>
void SequenceSolver<Scalar>::beginSolve(System<Scalar>& system, Monitor& monitor,
                                        const Options& options, int columns) {
  group_.reset();
  options_ = options;
  options_.flexible = options.flexible && system.has(Factor::RightPreconditioner);
  const Rows rows = Rows::of(system.b());
  if (storage_.followRows(rows)) policy_ = {};
  ProblemSize size{rows.global,       rows.local(),
                   columns,           storage_.suppliedVectors(),
                   sizeof(Scalar),    rows.layout && rows.layout->onHost(),
                   options_.flexible, rows.comm()};
  const int width = blockWidth(options, size);
  storage_.fitStaging(system.b(), rows, width);
  storage_->chooseThreads(options);
  const auto scope = storage_->enter();
  Staging<Scalar>& staging = storage_->staging();
  staging.bind(system, monitor, options.blockSize, copyWishes(size));
  // X is then made of what the copy gave, and is not preconditioned once more.
  const auto& right = staging.kernels(Factor::RightPreconditioner);
  size.isFlexible |=
      right.op != nullptr && (right.isRounded || (right.isApproximate && options.isWatched));
  policy_.costs = staging.costs(rows);
  storage_.fitWorkspace(policy_.growth.of(width),
                        capacity_.emplace(options, size, storage_->memory(), policy_.costs));
  Recycler<Scalar>& recycler = storage_->recycler();
  recycler.beginSolve(options, staging.isUnchanged());
  if (storage_->earlier() != nullptr && !staging.isUnchanged(Factor::Matrix))
    storage_->earlier()->outdate();
  const bool canShrink = !right.isRounded && kEpsilon<Scalar> < kEpsilon<float> &&
                         storage_->workspace().shape.basisType != BasisType::Generic;
  policy_.beginSolve(
      options, {columns, width, canShrink ? rows.global / rows.comm().size() * kParts<Scalar> : 0,
                recycler.space().size() > 0});
  if (staging.isUnchanged()) policy_.noteSpace(SpaceFate::Keep, recycler.space().size() > 0);
  recycler.useSingle(policy_.precision.wantsSingle());
}

// A right preconditioner in float makes the solve flexible, which doubles the workspace. On the
// left, rounding would show in the residual that is minimized.
template <class Scalar>
std::array<CopyWish, kFactors.size()> SequenceSolver<Scalar>::copyWishes(ProblemSize size) const {
  size.isFlexible = true;
  const bool mayRound = options_.basisPrecision != Precision::Full &&
                        !policy_.precision.hasFailed &&
                        Capacity(options_, size, storage_->memory(), policy_.costs)
                            .exactly(policy_.growth.of(storage_->staging().width()));
  std::array<CopyWish, kFactors.size()> wishes;
  for (const Factor factor : kFactors) {
    const auto i = static_cast<std::size_t>(factor);
    if (!options_.blockOperators.value_or(policy_.copying[i].isDue()))
      wishes[i].whyNot =
          options_.blockOperators ? "\"Block Operators\" is false" : "its last copies did not pay";
    wishes[i].mayRound = mayRound && factor == Factor::RightPreconditioner;
    wishes[i].memory = storage_->memory();
  }
  return wishes;
}

template <class Scalar>
double SequenceSolver<Scalar>::solveColumns(System<Scalar>& system, Range columns,
                                            const std::vector<double>& tolerances, Report& report) {
  if (options_.variesByColumn) {
    storage_->recycler().beginSolve(options_, false);
    if (storage_->earlier() != nullptr) storage_->earlier()->outdate();
    policy_.explain("one column at a time: the problem gives each its own operator");
  }
  std::vector<int> numbers(columns.count);
  std::iota(numbers.begin(), numbers.end(), columns.first);
  WorkingCopies<Scalar>& copies = storage_->copies();
  const bool isWatched = options_.isWatched || system.isCustom() || !storage_->staging().isOnHost();
  double achieved = 0;
  try {
    system.enterGroup(copies.x(), copies.b(), columns, isWatched);
    makeGroup(numbers, {tolerances.begin() + columns.first, tolerances.begin() + columns.end()},
              &copies, isWatched);
    achieved = solveGroup(report);
  } catch (...) {
    system.leaveGroup();
    throw;
  }
  system.leaveGroup();
  return achieved;
}

template <class Scalar>
void SequenceSolver<Scalar>::makeGroup(const std::vector<int>& columns,
                                       std::vector<double> tolerances,
                                       WorkingCopies<Scalar>* copies, bool isWatched) {
  Staging<Scalar>& staging = storage_->staging();
  if (staging.system().isCustom()) staging.fixWidth(static_cast<int>(columns.size()));
  solution_.emplace(staging, copies, storage_->best(), columns, isWatched);
  group_.emplace(typename GroupSolver<Scalar>::Sequence{storage_->workspace(), storage_->recycler(),
                                                        storage_->earlier(), policy_, *capacity_},
                 *solution_, options_, std::move(tolerances));
  staging.monitor().beginGroup(group_->history());
}

template <class Scalar>
double SequenceSolver<Scalar>::solveGroup(Report& report) {
  GroupSolver<Scalar>& group = *group_;
  if (endsAllGroups(report.reason)) {
    group.measureOnly();
  } else {
    addOutcome(group.solve(), report);
  }
  const std::vector<double>& norms = solution_->bestNorms();
  for (const double value : group.targets().relative(norms)) report.residuals.push_back(value);
  for (const auto& history : group.history()) report.history.push_back(history);
  report.iterations += group.iterations();
  report.cycles += group.cycles();
  if (report.reason == Reason::Converged && report.warnings.empty())
    scaleCheck_.run(*solution_, group,
                    options_.scaling(storage_->staging().has(Factor::LeftPreconditioner)), report);
  if (report.reason == Reason::Converged && report.warnings.empty() && !options_.isScaleChosen &&
      missesStockScale(group, norms, options_))
    warnOnce(kStockScaleWarning, report);
  report.operatorApplies += solution_->applies() + group.guessApplies();
  return group.targets().achieved(norms);
}

template <class Scalar>
void SequenceSolver<Scalar>::endSolve(Report& report) {
  const Staging<Scalar>& staging = storage_->staging();
  const Workspace<Scalar>& workspace = storage_->workspace();
  for (const Factor factor : kFactors) {
    policy_.copying[static_cast<std::size_t>(factor)].endSolve(
        staging.blockOperator(factor) != nullptr, !staging.isUnchanged(factor),
        policy_.tally.columnSteps * CostModel::savingOfCopy(staging.width()));
    if (!staging.has(factor)) continue;
    const auto& kernels = staging.kernels(factor);
    addOperator(roleOf(factor), kernels.whyNot, kernels.op != nullptr ? kernels.details : "",
                report);
  }
  if (!policy_.endSolve(options_, staging.width(), report.reason)) storage_->recycler().drop();
  describeChoices(policy_, report);
  describeWorkspace(workspace.shape, workspace.columns.isSketched(), workspace.columns.isSingle(),
                    report);
  report.flexible = options_.flexible;
  report.threads = storage_->threads();
  report.workspaceBytes = capacity_->bytes(workspace.shape);
  report.operatorApplies += workspace.op.applies() + staging.padding();
}

template <class Scalar>
void SequenceSolver<Scalar>::beginCycle(System<Scalar>& system, Monitor& monitor,
                                        const Options& options, const std::vector<int>& columns) {
  beginSolve(system, monitor, options, static_cast<int>(columns.size()));
  const auto scope = storage_->enter();
  makeGroup(columns, std::vector<double>(columns.size(), 0.0), nullptr, true);
  group_->begin(false);
  group_->startCycle();
}

template <class Scalar>
void SequenceSolver<Scalar>::iterate() {
  const auto scope = storage_->enter();
  while (storage_->staging().monitor().check(false) != Advice::Stop && group_->cycle().canStep())
    group_->step();
}

template <class Scalar>
void SequenceSolver<Scalar>::finishCycle() {
  const auto scope = storage_->enter();
  group_->commitCycle();
}

template <class Scalar>
std::unique_ptr<Vectors<Scalar>> SequenceSolver<Scalar>::currentUpdate(bool preconditioned) {
  const auto scope = storage_->enter();
  Workspace<Scalar>& workspace = storage_->workspace();
  const Range update = workspace.shape.spare().head(group_->cycle().update().count);
  group_->cycle().formUpdate(update);
  workspace.columns.store(preconditioned ? workspace.shape.z(update) : update);
  std::unique_ptr<Vectors<Scalar>> vectors = workspace.staging.front().clone(update.count);
  vectors->copy(workspace.staging.front(), vectors->all(), 0);
  return vectors;
}

template <class Scalar>
void SequenceSolver<Scalar>::reset() {
  storage_.reset();
  policy_ = {};
}

template <class Scalar>
void SequenceSolver<Scalar>::moveInWith(const Vectors<Scalar>& like) {
  if (storage_.moveInWith(like)) policy_ = {};
}

template <class Scalar>
void SequenceSolver<Scalar>::setSpace(const Vectors<Scalar>& vectors, const Vectors<Scalar>* like) {
  if (like != nullptr && !Rows::of(vectors).matches(Rows::of(*like)))
    throw std::invalid_argument("Block GCRODR: the vectors do not have the problem's rows");
  const std::shared_ptr<Vectors<Scalar>> copy = vectors.duplicate();
  requireFinite(*copy, "Block GCRODR: the vectors hold NaN or Inf");
  storage_.supply({copy, nullptr, {}});
  policy_ = {};
}

template <class Scalar>
void SequenceSolver<Scalar>::save(const std::string& path, const Vectors<Scalar>& like) {
  saveState(path, storage_.state(), {0, policy_.experience, policy_.learnt(), {}}, like);
}

template <class Scalar>
void SequenceSolver<Scalar>::load(const std::string& path, const Vectors<Scalar>& like) {
  const Checkpoint<Scalar> file = loadCheckpoint<Scalar>(path, requireLayout(like));
  storage_.supply(stateOf(file, path, like));
  policy_ = {};
  policy_.experience = file.experience;
  policy_.restore(file.learnt);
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
