#pragma once

#include <BelosIteration.hpp>
#include <BelosStatusTest.hpp>
#include <algorithm>
#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bgcrodr/belos/BelosMonitor.hpp"
#include "bgcrodr/belos/BelosSystem.hpp"
#include "bgcrodr/interface/Solver.hpp"

namespace bgcrodr {

template <class Scalar, class MV, class OP>
class BlockGCRODRSolMgr;

/// One cycle of projected block Arnoldi on the problem's current columns (see setLSIndex).
///
/// Most users want BlockGCRODRSolMgr. Without it, repeat `initialize`, `iterate` and `finishCycle`;
/// the recycle space is carried from each cycle to the next. The fields are not judged.
template <class Scalar, class MV, class OP>
class BlockGCRODRIter : public Belos::Iteration<Scalar, MV, OP> {
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;
  using Test = Belos::StatusTest<Scalar, MV, OP>;
  using Members = detail::ProblemMembers<Scalar, MV, OP>;
  using Solver = detail::Solver<detail::Native<Scalar>>;

 public:
  using MagnitudeType = detail::Real<Scalar>;

  /// Takes the manager's parameters. When to stop is up to `test`.
  BlockGCRODRIter(const Teuchos::RCP<Problem>& problem, const Teuchos::RCP<Test>& test,
                  const Teuchos::ParameterList& parameters)
      : problem_(problem),
        settings_(detail::Settings(sizeof(MagnitudeType) == 4).merged(parameters)),
        solver_(Solver::make()),
        test_(test) {
    // These three need tolerances, which `test` keeps.
    settings_.options.partialConvergence = false;
    settings_.options.basisPrecision = detail::Precision::Full;
    settings_.options.history = 0;
    settings_.options.isWatched = true;
  }

  /// Computes the residual, rebuilds C = AU, and starts a cycle.
  void initialize() override {
    const std::vector<int>& columns = problem_->getLSIndex();
    if (columns.empty()) throw std::logic_error("BlockGCRODRIter: call setLSIndex first");
    earlierIterations_ = getNumIters();
    Members::mendCurrentViews(*problem_);
    detail::Options& options = settings_.options;
    options.blockSize = std::max(options.blockSize, static_cast<int>(columns.size()));
    system_ = std::make_shared<detail::BelosSystem<Scalar, MV, OP>>(*problem_, settings_);
    monitor_ = std::make_shared<detail::BelosMonitor<Scalar, MV, OP>>(
        *this, *problem_, *solver_, detail::UserTests<Scalar, MV, OP>{Teuchos::null, false, test_},
        detail::Timers(options.timerLabel));
    solver_->beginCycle(*system_, *monitor_, options, columns);
  }

  /// Makes steps until the status test passes or the cycle is complete.
  void iterate() override {
    if (!isInitialized()) initialize();
    solver_->iterate();
  }

  /// Adds the cycle's update to the problem's solution, and updates the recycle space.
  void finishCycle() {
    if (!isInitialized()) return;
    solver_->finishCycle();
    Members::markUpdated(*problem_);
  }

  bool isInitialized() override { return solver_->isInCycle(); }
  int getNumIters() const override { return earlierIterations_ + solver_->iterations(); }
  void resetNumIters(int iterations = 0) override {
    earlierIterations_ += iterations - getNumIters();
  }

  /// Fills in the least-squares residual norms, and returns null.
  Teuchos::RCP<const MV> getNativeResiduals(std::vector<MagnitudeType>* norms) const override {
    if (norms == nullptr) return Teuchos::null;
    const std::vector<double> estimates = solver_->estimates();
    norms->resize(std::max(norms->size(), estimates.size()));
    std::copy(estimates.begin(), estimates.end(), norms->begin());
    return Teuchos::null;
  }

  /// What has not been added to the solution yet, before the right preconditioner of
  /// `getProblem()`. In a flexible solve, a status test finds none there.
  Teuchos::RCP<MV> getCurrentUpdate() const override {
    if (!solver_->isInCycle()) return Teuchos::null;
    const auto update = solver_->currentUpdate(solver_->isFlexible() && !problem_->isRightPrec());
    return detail::BelosVectors<Scalar, MV>::handleOf(update.get());
  }

  const Problem& getProblem() const override { return *problem_; }
  int getBlockSize() const override {
    return solver_->isInCycle() ? solver_->width() : settings_.options.blockSize;
  }
  /// Takes effect at the next `initialize`.
  void setBlockSize(int blockSize) override {
    settings_ = settings_.merged(Teuchos::ParameterList().set("Block Size", blockSize));
  }

 private:
  friend class BlockGCRODRSolMgr<Scalar, MV, OP>;

  // What status tests see of a manager's solve.
  BlockGCRODRIter(const Teuchos::RCP<Problem>& problem, detail::Settings settings,
                  std::shared_ptr<Solver> solver)
      : problem_(problem), settings_(std::move(settings)), solver_(std::move(solver)) {}

  Teuchos::RCP<Problem> problem_;
  detail::Settings settings_;
  std::shared_ptr<Solver> solver_;
  // For a cycle that runs alone.
  Teuchos::RCP<Test> test_;
  std::shared_ptr<detail::BelosSystem<Scalar, MV, OP>> system_;
  std::shared_ptr<detail::BelosMonitor<Scalar, MV, OP>> monitor_;
  int earlierIterations_ = 0;
};

}  // namespace bgcrodr
