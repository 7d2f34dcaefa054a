#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "bgcrodr/policy/Policy.hpp"
#include "bgcrodr/solver/Storage.hpp"

namespace bgcrodr::detail {

/// What outlives a solve: the storage, the policy, and the sequence's vectors through every change
/// of shape.
template <class Scalar, class MV, class OP>
class SequenceState {
  using MVT = Belos::MultiVecTraits<Scalar, MV>;
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;

 public:
  Storage<Scalar, MV, OP>& storage() { return *storage_; }
  Policy& policy() { return policy_; }
  const Policy& policy() const { return policy_; }
  const Timers& timers(const std::string& label) {
    if (!timers_ || label != label_) timers_ = Timers(label);
    label_ = label;
    return *timers_;
  }

  /// Makes the storage fit a solve of `rightHandSides` columns. Collective.
  void beginSolve(const Teuchos::RCP<Problem>& problem, const Settings& settings,
                  int rightHandSides) {
    const Options& options = settings.options;
    const Rows rows = Rows::of<Scalar>(*problem->getRHS());
    forgetOtherRows(rows);
    ProblemSize size{rows.global,
                     rows.local(),
                     rightHandSides,
                     supplied_,
                     sizeof(Scalar),
                     rows.layout && rows.layout->onHost(),
                     options.flexible && problem->isRightPrec(),
                     rows.comm()};
    fitStaging(*problem->getRHS(), rows, blockWidth(options, size));
    storage_->chooseThreads(options);
    const auto scope = storage_->enter();
    storage_->staging.bind(problem, options,
                           copyWishes(options, problem->isRightPrec() && mayRound(options, size)));
    // X is then made of what the copy gave, and is not preconditioned once more.
    const auto& right = storage_->staging.kernels(Factor::RightPreconditioner);
    size.isFlexible |=
        right.op != nullptr && (right.isRounded || (right.isApproximate && options.isWatched));
    policy_.costs = storage_->staging.costs(static_cast<double>(rows.global), rows.comm().size());
    storage_->capacity.emplace(options, size, storage_->memory, policy_.costs);
    fitWorkspace(settings);
    storage_->recycler->beginSolve(options, storage_->staging.isUnchanged());
    if (storage_->earlier && !storage_->staging.isUnchanged(Factor::Matrix))
      storage_->earlier->outdate();
    const Shape& shape = storage_->workspace->shape;
    const bool canShrink = !right.isRounded && kEpsilon<Scalar> < kEpsilon<float> &&
                           shape.basisType != BasisType::Generic;
    policy_.beginSolve(options,
                       {rightHandSides, shape.width,
                        canShrink ? rows.global / rows.comm().size() * kParts<Native<Scalar>> : 0,
                        storage_->recycler->space().size() > 0});
    if (storage_->staging.isUnchanged())
      policy_.noteSpace(SpaceFate::Keep, storage_->recycler->space().size() > 0);
    changePrecision(*storage_->columns, *storage_->recycler, policy_.precision.wantsSingle());
  }

  /// Within a solve, the next group has an operator of its own.
  void noteOtherOperator(const Options& options) {
    storage_->recycler->beginSolve(options, false);
    if (storage_->earlier) storage_->earlier->outdate();
    policy_.explain("one column at a time: the problem gives each its own operator");
  }

  /// For a named sequence. A type without a layout hides its communicator, which the application
  /// may have freed since the last solve, or may have replaced on some ranks by a smaller one.
  void moveInWith(const MV& like) {
    if (HostAccess<Scalar, MV>::layout(like)) return;
    const bool fits = storage_ && Rows::of<Scalar>(like).looksLike(storage_->rows);
    const bool isAlone = Communicator(MPI_COMM_WORLD).size() == 1;
    if (isAlone ? !fits : voteThrough<Scalar>(like)(!fits)) startAfresh();
    if (storage_) storage_->cloneAnew(like);
  }

  void endSolve(const Options& options, Reason reason) {
    const auto& staging = storage_->staging;
    for (const Factor factor : kFactors) {
      policy_.copying[static_cast<std::size_t>(factor)].endSolve(
          staging.blockOperator(factor) != nullptr, !staging.isUnchanged(factor),
          policy_.tally.columnSteps * CostModel::savingOfCopy(staging.width()));
    }
    if (!policy_.endSolve(options, storage_->staging.width(), reason)) storage_->recycler->drop();
  }

  void reset() {
    supply({}, {});
    // Without a layout a new spread of rows goes unnoticed, so a reset is the way to announce it.
    if (storage_ && !storage_->rows.layout) storage_.reset();
  }

  /// The next solve starts from these.
  void supply(const RecycledState<Scalar, MV>& recycledState, const Policy& policy) {
    pending_ = recycledState;
    policy_ = policy;
    const Teuchos::RCP<const MV> any =
        recycledState.space.is_null() ? recycledState.earlier : recycledState.space;
    suppliedRows_ = any.is_null() ? std::nullopt : std::optional(Rows::of<Scalar>(*any));
    supplied_ = recycledState.space.is_null()
                    ? 0
                    : MVT::GetNumberVecs(*recycledState.space) - 1;  // U has room for k + 1.
  }

  /// A copy of U; null if it is empty.
  Teuchos::RCP<MV> copySpace() const {
    if (pending_)
      return pending_->space.is_null() ? Teuchos::null
                                       : Views<Scalar, MV>::copyOf(*pending_->space);
    return storage_ ? storage_->exportSpace() : Teuchos::null;
  }

  RecycledState<Scalar, MV> recycledState() const {
    if (pending_) return *pending_;
    return storage_ ? storage_->exportAll() : RecycledState<Scalar, MV>();
  }

  Eigenvalues ritzValues() const {
    if (!storage_ || !storage_->workspace || pending_) return {};
    const auto scope = storage_->enter();
    return storage_->recycler->space().ritzValues();
  }

  /// Lets go of the user's problem, which a named sequence would outlive.
  void unbind() {
    if (storage_) storage_->staging.unbind();
  }

  void warnOnce(const std::string& warning, Report& report) {
    if (warnings_.insert(warning).second) report.warnings.push_back(warning);
  }

  std::atomic<bool> isSolving{false};

 private:
  // A preconditioner in float makes the solve flexible, which doubles the workspace.
  bool mayRound(const Options& options, ProblemSize size) const {
    if (options.basisPrecision == Precision::Full || policy_.precision.hasFailed) return false;
    size.isFlexible = true;
    return Capacity(options, size, storage_->memory, policy_.costs)
        .exactly(policy_.growth.of(storage_->staging.width()))
        .has_value();
  }

  // On the left, rounding would show in the residual that is minimized.
  std::array<CopyWish, kFactors.size()> copyWishes(const Options& options, bool mayRound) const {
    std::array<CopyWish, kFactors.size()> wishes;
    for (const Factor factor : kFactors) {
      const auto i = static_cast<std::size_t>(factor);
      if (!options.blockOperators.value_or(policy_.copying[i].isDue())) {
        wishes[i].whyNot =
            options.blockOperators ? "\"Block Operators\" is false" : "its last copies did not pay";
      }
      wishes[i].mayRound = mayRound && factor == Factor::RightPreconditioner;
      wishes[i].memory = storage_->memory;
    }
    return wishes;
  }

  void forgetOtherRows(const Rows& rows) {
    if (!rows.comm().all(storage_ && rows.looksLike(storage_->rows))) startAfresh();
    if (suppliedRows_ && !rows.matches(*std::exchange(suppliedRows_, std::nullopt))) reset();
  }

  // What the user has supplied since the last solve stays.
  void startAfresh() {
    storage_.reset();
    if (!pending_) reset();
  }

  void fitStaging(const MV& like, const Rows& rows, int width) {
    const bool isAtHome = storage_ && storage_->rows.handle() == rows.handle();
    if (isAtHome && storage_->staging.width() == width) return;
    if (storage_ && !isAtHome) storage_->cloneAnew(like);
    pending_ = recycledState();
    storage_.reset();
    storage_ = std::make_unique<Storage<Scalar, MV, OP>>(like, rows, width);
  }

  // An automatic k shrinks no further than the space that is there.
  void fitWorkspace(const Settings& settings) {
    Storage<Scalar, MV, OP>& storage = *storage_;
    Sizes wanted = policy_.growth.of(storage.staging.width());
    if (storage.workspace && !pending_)
      wanted.recycled = std::max(wanted.recycled, storage.recycler->space().size() - 1);
    const Shape shape = storage.capacity->nearest(wanted);
    if (!storage.canBecome(shape) || !reshape(shape)) {
      pending_ = recycledState();
      storage.allocate(shape, timers(settings.options.timerLabel));
    }
    storage.beginSolve(settings);
    if (pending_) storage.import(*std::exchange(pending_, std::nullopt));
  }

  bool reshape(const Shape& shape) {
    Workspace<Native<Scalar>>& workspace = *storage_->workspace;
    if (shape.key() == workspace.shape.key()) return true;
    workspace.basis.truncate(std::min(workspace.basis.size(), storage_->recycler->space().size()));
    if (workspace.shape.sketchRows > 0 && !workspace.columns.isSketched())
      storage_->recycler->space().invalidate();
    return storage_->recycler->reshape(shape);
  }

  Policy policy_;
  std::set<std::string> warnings_;
  std::string label_;
  std::optional<Timers> timers_;
  std::unique_ptr<Storage<Scalar, MV, OP>> storage_;
  std::optional<RecycledState<Scalar, MV>>
      pending_;  ///< Waits to replace the vectors of the storage.
  std::optional<Rows> suppliedRows_;
  int supplied_ = 0;
};

}  // namespace bgcrodr::detail
