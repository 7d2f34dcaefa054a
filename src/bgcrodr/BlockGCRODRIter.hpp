#pragma once

#include <BelosIteration.hpp>
#include <BelosStatusTest.hpp>
#include <algorithm>
#include <memory>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bgcrodr/belos/BelosSolution.hpp"
#include "bgcrodr/belos/SequenceState.hpp"
#include "bgcrodr/solver/GroupSolver.hpp"

namespace bgcrodr {

template <class Scalar, class MV, class OP>
class BlockGCRODRSolMgr;

/// One cycle of projected block Arnoldi on the problem's current columns (see setLSIndex).
///
/// Most users want BlockGCRODRSolMgr. Without it, repeat `initialize`, `iterate` and `finishCycle`;
/// the recycle space is carried from each cycle to the next.
template <class Scalar, class MV, class OP>
class BlockGCRODRIter : public Belos::Iteration<Scalar, MV, OP> {
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;
  using Test = Belos::StatusTest<Scalar, MV, OP>;
  using Members = detail::ProblemMembers<Scalar, MV, OP>;
  using SequenceState = detail::SequenceState<Scalar, MV, OP>;

 public:
  using MagnitudeType = detail::Real<Scalar>;

  /// Takes the manager's parameters. When to stop is up to `test`.
  BlockGCRODRIter(const Teuchos::RCP<Problem>& problem, const Teuchos::RCP<Test>& test,
                  const Teuchos::ParameterList& parameters)
      : BlockGCRODRIter(problem, test,
                        detail::Settings(sizeof(MagnitudeType) == 4).merged(parameters),
                        std::make_shared<SequenceState>()) {
    // Both need tolerances, which `test` keeps.
    settings_.options.partialConvergence = false;
    settings_.options.basisPrecision = detail::Precision::Full;
    settings_.options.history = 0;
    settings_.options.isWatched = true;
  }

  /// Computes the residual, rebuilds C = AU, and starts a cycle.
  void initialize() override {
    const std::vector<int>& columns = problem_->getLSIndex();
    if (columns.empty()) throw std::logic_error("BlockGCRODRIter: call setLSIndex first");
    const int count = static_cast<int>(columns.size());
    earlierIterations_ = getNumIters();
    group_.reset();
    Members::mendCurrentViews(*problem_);
    settings_.options.blockSize = std::max(settings_.options.blockSize, count);
    workspace_->beginSolve(problem_, settings_, count);
    const auto scope = workspace_->storage().enter();
    attach(std::vector<double>(count, 0.0), nullptr);
    group_->begin(false);
    group_->startCycle();
  }

  /// Makes steps until the status test passes or the cycle is complete.
  void iterate() override {
    if (!isInitialized()) initialize();
    const auto scope = workspace_->storage().enter();
    while (!testPasses() && group_->cycle().canStep()) group_->step();
  }

  /// Adds the cycle's update to the problem's solution, and updates the recycle space.
  void finishCycle() {
    if (!isInitialized()) return;
    const auto scope = workspace_->storage().enter();
    group_->commitCycle();
    Members::markUpdated(*problem_);
  }

  bool isInitialized() override { return isInCycle(); }
  int getNumIters() const override {
    return earlierIterations_ + (group_ ? group_->iterations() : 0);
  }
  void resetNumIters(int iterations = 0) override {
    earlierIterations_ += iterations - getNumIters();
  }

  /// Fills in the least-squares residual norms, and returns null.
  Teuchos::RCP<const MV> getNativeResiduals(std::vector<MagnitudeType>* norms) const override {
    if (norms == nullptr || !group_) return Teuchos::null;
    const std::vector<double> estimates = group_->cycle().estimates();
    norms->resize(std::max(norms->size(), estimates.size()));
    std::copy(estimates.begin(), estimates.end(), norms->begin());
    return Teuchos::null;
  }

  /// What has not been added to the solution yet, before the right preconditioner of
  /// `getProblem()`. In a flexible solve, a status test finds none there.
  Teuchos::RCP<MV> getCurrentUpdate() const override {
    if (!isInCycle()) return Teuchos::null;
    auto& storage = workspace_->storage();
    const auto scope = storage.enter();
    const detail::Range update =
        storage.workspace->shape.spare().head(group_->cycle().update().count);
    group_->cycle().formUpdate(update);
    const bool isPreconditioned = storage.workspace->shape.flexible && !problem_->isRightPrec();
    storage.columns->store(isPreconditioned ? storage.workspace->shape.z(update) : update);
    using V = detail::Views<Scalar, MV>;
    return V::copyOf(*V::read(storage.staging.front(), {0, update.count}));
  }

  const Problem& getProblem() const override { return *problem_; }
  int getBlockSize() const override {
    return isInCycle() ? group_->width() : settings_.options.blockSize;
  }
  /// Takes effect at the next `initialize`.
  void setBlockSize(int blockSize) override {
    settings_ = settings_.merged(Teuchos::ParameterList().set("Block Size", blockSize));
  }

 private:
  friend class BlockGCRODRSolMgr<Scalar, MV, OP>;

  BlockGCRODRIter(const Teuchos::RCP<Problem>& problem, const Teuchos::RCP<Test>& test,
                  detail::Settings settings, std::shared_ptr<SequenceState> workspace)
      : problem_(problem),
        test_(test),
        settings_(std::move(settings)),
        workspace_(std::move(workspace)) {}

  bool isInCycle() const { return group_ && group_->isInCycle(); }

  // A preconditioner that varies would give a test another iterate than the solver's.
  bool testPasses() {
    auto& preconditioner = Members::rightPreconditioner(*problem_);
    const detail::Substitute<Teuchos::RCP<const OP>> hidden(
        preconditioner,
        workspace_->storage().workspace->shape.flexible ? Teuchos::null : preconditioner);
    return test_->checkStatus(this) == Belos::Passed;
  }

  void attach(std::vector<double> tolerances, const MV* guess) {
    auto& storage = workspace_->storage();
    solution_.emplace(*problem_, storage.staging, *storage.best, guess,
                      settings_.options.isWatched);
    group_.emplace(
        typename detail::GroupSolver<detail::Native<Scalar>>::Sequence{
            *storage.workspace, *storage.recycler, storage.earlier ? &*storage.earlier : nullptr,
            workspace_->policy(), *storage.capacity},
        *solution_, workspace_->timers(settings_.options.timerLabel), settings_.options,
        std::move(tolerances));
  }

  Teuchos::RCP<Problem> problem_;
  Teuchos::RCP<Test> test_;
  detail::Settings settings_;
  std::shared_ptr<SequenceState> workspace_;
  std::optional<detail::BelosSolution<Scalar, MV, OP>> solution_;
  std::optional<detail::GroupSolver<detail::Native<Scalar>>> group_;
  int earlierIterations_ = 0;
};

}  // namespace bgcrodr
