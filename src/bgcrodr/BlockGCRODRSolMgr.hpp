#pragma once

#include <BelosSolverManager.hpp>
#include <Teuchos_GlobalMPISession.hpp>
#include <Teuchos_TimeMonitor.hpp>
#include <complex>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <string>
#include <vector>

#include "bgcrodr/BlockGCRODRIter.hpp"
#include "bgcrodr/Report.hpp"
#include "bgcrodr/Sequences.hpp"
#include "bgcrodr/access/Versions.hpp"
#include "bgcrodr/belos/ColumnOperators.hpp"
#include "bgcrodr/belos/Sequences.hpp"
#include "bgcrodr/belos/SpaceFile.hpp"
#include "bgcrodr/belos/StopTest.hpp"
#include "bgcrodr/solver/Summary.hpp"
#include "bgcrodr/support/Finally.hpp"

namespace bgcrodr {

/// Block GMRES with subspace recycling. Keep one manager for a whole sequence of systems, or give
/// each the same "Sequence Name". Parameters are listed in docs/parameters.md. Calls that touch
/// vectors are collective.
template <class Scalar, class MV, class OP>
class BlockGCRODRSolMgr : public Belos::SolverManager<Scalar, MV, OP> {
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;
  using Test = Belos::StatusTest<Scalar, MV, OP>;
  using Combo = Belos::StatusTestCombo<Scalar, MV, OP>;
  using MVT = Belos::MultiVecTraits<Scalar, MV>;
  using StopTest = detail::StopTest<Scalar, MV, OP>;
  using SequenceState = detail::SequenceState<Scalar, MV, OP>;

 public:
  using MagnitudeType = detail::Real<Scalar>;

  BlockGCRODRSolMgr() = default;
  BlockGCRODRSolMgr(const Teuchos::RCP<Problem>& problem,
                    const Teuchos::RCP<Teuchos::ParameterList>& parameters)
      : problem_(problem) {
    BlockGCRODRSolMgr::setParameters(parameters);
  }

  /// A manager with default parameters and no problem.
  Teuchos::RCP<Belos::SolverManager<Scalar, MV, OP>> clone() const override {
    return Teuchos::rcp(new BlockGCRODRSolMgr);
  }

  void setProblem(const Teuchos::RCP<Problem>& problem) override { problem_ = problem; }
  const Problem& getProblem() const override {
    if (problem_.is_null()) throw std::invalid_argument("Block GCRODR: no problem has been set");
    return *problem_;
  }

  /// Merges into the current parameters. A list with an error changes nothing.
  void setParameters(const Teuchos::RCP<Teuchos::ParameterList>& parameters) override {
    if (parameters.is_null()) return;
    const detail::Settings merged = settings_.mergedTolerantly(*parameters);
    static_cast<void>(userTests_.orThoseOf(merged));  // Throws for a bad description.
    settings_ = merged;
    current_->remove("User Status Tests");
    current_->setParameters(*settings_.toList());
  }
  Teuchos::RCP<const Teuchos::ParameterList> getValidParameters() const override { return valid_; }
  Teuchos::RCP<const Teuchos::ParameterList> getCurrentParameters() const override {
    return current_;
  }

  /// With AND or SEQ the solve goes on until this test passes too. With OR, its passing ends the
  /// solve, as Unconverged if the tolerance is not met. Null removes the test.
  void setUserConvStatusTest(const Teuchos::RCP<Test>& test,
                             const typename Combo::ComboType& combination = Combo::SEQ) override {
    userTests_.convergence = test;
    userTests_.suffices = combination == Combo::OR;
  }
  void setDebugStatusTest(const Teuchos::RCP<Test>& test) override { userTests_.debug = test; }

  void reset(const Belos::ResetType type) override {
    if ((type & Belos::RecycleSubspace) != 0) {
      own_->reset();
      if (!name().empty()) releaseOwnSequence();
    }
    if ((type & Belos::Problem) != 0 && !problem_.is_null()) problem_->setProblem();
  }

  /// Converged means that the recomputed residual of every column meets the tolerance. Otherwise
  /// the report has the reason, and each column of X is the best iterate that was checked.
  Belos::ReturnType solve() override {
    const std::vector<double> tolerances = checkedTolerances();
    const auto printer = Teuchos::rcp(
        new Belos::OutputManager<Scalar>(settings_.options.verbosity, settings_.stream));
    const std::shared_ptr<SequenceState> shared = workspace();
    const detail::Lease lease(shared->isSolving);
    const std::shared_ptr<SequenceState> used = lease.holds() ? shared : own_;
    {
      const auto timing = used->timers(settings_.options.timerLabel).solve.run();
      const detail::Finally letGo([&] { used->unbind(); });
      if (used != own_) used->moveInWith(rhs());
      withHint(*used, [&] { solveAll(used, tolerances, printer); });
    }
    if (!lease.holds()) {
      report_.choices.emplace_back("a sequence of its own: the named one is in another solve");
    }
    printOutcome(*printer);
    return detail::returnCode(report_);
  }

  const Report& getReport() const { return report_; }
  /// Block steps of the last solve, over all groups.
  int getNumIters() const override { return report_.iterations; }
  MagnitudeType achievedTol() const override { return static_cast<MagnitudeType>(achieved_); }
  bool isLOADetected() const override { return report_.reason == Reason::LossOfAccuracy; }

  /// A copy of U, or null if there is none. It belongs to the preconditioned operator.
  Teuchos::RCP<MV> getRecycleSpace() const { return workspace()->copySpace(); }
  /// The Ritz values of the last solve's preconditioned operator on U, by ascending modulus.
  std::vector<std::complex<double>> getRitzValues() const { return workspace()->ritzValues(); }

  /// Replaces the recycle space by the span of `vectors`. An automatic k grows to hold them; a
  /// given k keeps the first k + 1.
  void setRecycleSpace(const MV& vectors) {
    if (hasRhs() && !detail::Rows::of<Scalar>(vectors).matches(detail::Rows::of<Scalar>(rhs()))) {
      throw std::invalid_argument("Block GCRODR: the vectors do not have the problem's rows");
    }
    const Teuchos::RCP<MV> copy = detail::Views<Scalar, MV>::copyOf(vectors);
    detail::requireFinite<Scalar, MV, OP>(*copy, "Block GCRODR: the vectors hold NaN or Inf");
    workspaceFor(vectors)->supply({copy, Teuchos::null, {}}, {});
  }

  /// The file appears whole or not at all.
  void saveRecycleSpace(const std::string& path) const {
    detail::saveSpace(*workspace(), rhs(), path);
  }
  /// Needs the problem, for its rows. A file that does not fit throws and changes nothing.
  void loadRecycleSpace(const std::string& path) { detail::loadSpace(*workspace(), rhs(), path); }

  std::string description() const override {
    return "bgcrodr::BlockGCRODRSolMgr<" + Teuchos::ScalarTraits<Scalar>::name() + ">";
  }

 private:
  const std::string& name() const { return settings_.options.sequenceName; }

  std::shared_ptr<SequenceState> workspaceFor(const MV& like) const {
    if (name().empty()) return own_;
    const detail::Communicator comm = detail::commOf<Scalar>(like);
    if (std::exchange(isResetDue_, false)) detail::releaseSequenceOn(name(), comm);
    return std::static_pointer_cast<SequenceState>(
        detail::findSequence(name(), typeid(SequenceState), comm, [&] {
          // Tpetra's first Clone sets up a pool, which must outlast the sequence's vectors.
          detail::Views<Scalar, MV>::clone(like, 1);
          return std::make_shared<SequenceState>();
        }));
  }
  std::shared_ptr<SequenceState> workspace() const { return hasRhs() ? workspaceFor(rhs()) : own_; }
  bool hasRhs() const { return !problem_.is_null() && !problem_->getRHS().is_null(); }

  // Only a problem tells which ranks are meant. Without one, a sequence of several waits for it.
  void releaseOwnSequence() {
    isResetDue_ = !hasRhs();
    detail::releaseSequenceOn(name(),
                              hasRhs() ? detail::commOf<Scalar>(rhs()) : detail::Communicator());
  }

  const MV& rhs() const {
    if (getProblem().getRHS().is_null()) {
      throw std::invalid_argument("Block GCRODR: the problem has no right-hand side");
    }
    return *problem_->getRHS();
  }

  std::vector<double> checkedTolerances() const {
    const auto require = [](bool condition, const std::string& message) {
      if (!condition) throw std::invalid_argument("Block GCRODR: " + message);
    };
    require(getProblem().isProblemSet(), "call setProblem() on the linear problem before solve()");
    const int count = MVT::GetNumberVecs(rhs());
    require(MVT::GetNumberVecs(*problem_->getLHS()) == count &&
                MVT::GetGlobalLength(*problem_->getLHS()) == MVT::GetGlobalLength(rhs()),
            "the solution and the right-hand side differ in shape");
    const std::vector<double>& given = settings_.options.columnTolerances;
    require(given.empty() || static_cast<int>(given.size()) == count,
            "\"Column Tolerances\" has " + std::to_string(given.size()) + " entries for " +
                std::to_string(count) + " right-hand sides");
    return given.empty() ? std::vector<double>(count, settings_.options.tolerance) : given;
  }

  // A preconditioner that lacks its wrapper may throw, fail, or merely be of no use.
  template <class Solve>
  void withHint(SequenceState& used, Solve solve) {
    std::string hint;
    for (const auto& preconditioner : {problem_->getLeftPrec(), problem_->getRightPrec()}) {
      if (hint.empty() && !preconditioner.is_null()) hint = detail::missingWrapper(*preconditioner);
    }
    if (hint.empty()) return solve();
    try {
      solve();
    } catch (const std::exception& error) {
      throw std::invalid_argument("Block GCRODR: " + hint + "\n" + error.what());
    }
    used.warnOnce(hint, report_);
    if (!report_.message.empty()) report_.message += "; " + hint;
  }

  bool hasOperatorPerColumn(int count) {
    if (count == 1 || !detail::isSubclassed(*problem_)) return false;
    report_.operatorApplies += count;
    return detail::hasOperatorPerColumn(*problem_);
  }

  detail::Settings settingsFor(bool hasUserTest, bool isPerColumn) const {
    detail::Settings settings = settings_;
    detail::Options& options = settings.options;
    // A user's test would trust estimates that single precision has not borne out yet.
    if (hasUserTest && !options.basisPrecision) options.basisPrecision = detail::Precision::Full;
    options.isWatched = hasUserTest || !userTests_.debug.is_null();
    if (isPerColumn) {
      options.blockSize = 1;
      options.operatorUnchanged = false;
    }
    return settings;
  }

  void solveAll(const std::shared_ptr<SequenceState>& used, const std::vector<double>& tolerances,
                const Teuchos::RCP<Belos::OutputManager<Scalar>>& printer) {
    const int count = static_cast<int>(tolerances.size());
    report_ = {};
    achieved_ = 0;
    if (count == 0) return;
    const auto user = userTests_.orThoseOf(settings_);
    const bool isPerColumn = hasOperatorPerColumn(count);
    const detail::Settings settings = settingsFor(!user.convergence.is_null(), isPerColumn);
    used->beginSolve(problem_, settings, count);
    auto& storage = used->storage();
    const auto scope = storage.enter();
    const auto reductionsBefore = storage.columns->reductions();
    const auto stop = Teuchos::rcp(new StopTest(settings_.options, count, user, printer));
    const MV& guess = *problem_->getLHS();
    storage.copies.around(*problem_, [&] {
      for (int first = 0; first < count; first += storage.workspace->shape.width) {
        std::vector<int> columns(std::min(storage.workspace->shape.width, count - first));
        std::iota(columns.begin(), columns.end(), first);
        problem_->setLSIndex(columns);
        if (isPerColumn) used->noteOtherOperator(settings.options);
        solveGroup(used, {&tolerances[first], &tolerances[first] + columns.size()}, stop, settings,
                   guess);
        problem_->setCurrLS();
      }
    });
    used->endSolve(settings.options, report_.reason);
    detail::describeChoices(used->policy(), report_);
    detail::describeWorkspace(storage.workspace->shape, storage.columns->isSketched(),
                              storage.columns->isSingle(), report_);
    for (const detail::Factor factor : detail::kFactors) {
      if (!storage.staging.has(factor)) continue;
      const auto& kernels = storage.staging.kernels(factor);
      detail::addOperator(roleOf(factor), kernels.whyNot,
                          kernels.op != nullptr ? kernels.details : "", report_);
    }
    for (const std::string& name : settings_.foreign)
      used->warnOnce("the parameter \"" + name + "\" is unknown, and has no effect", report_);
    report_.flexible = settings.options.flexible && problem_->isRightPrec();
    report_.threads = storage.threads;
    report_.workspaceBytes = storage.capacity->bytes(storage.workspace->shape);
    report_.operatorApplies += storage.workspace->op.applies() + storage.staging.padding();
    if (reductionsBefore) report_.reductions = *storage.columns->reductions() - *reductionsBefore;
  }

  void solveGroup(const std::shared_ptr<SequenceState>& used, std::vector<double> tolerances,
                  const Teuchos::RCP<StopTest>& stop, const detail::Settings& settings,
                  const MV& guess) {
    BlockGCRODRIter<Scalar, MV, OP> iteration(problem_, stop, settings, used);
    iteration.attach(std::move(tolerances), &guess);
    auto& group = *iteration.group_;
    auto& storage = used->storage();
    stop->watch(group);
    const auto iterate = [&] {
      iteration.iterate();
      return stop->pause();
    };
    if (detail::endsAllGroups(report_.reason)) {
      group.measureOnly();
    } else {
      detail::addOutcome(group.solve(iterate, stop->awaitsUser()), report_);
    }
    const std::vector<double>& norms = iteration.solution_->bestNorms();
    for (const double value : group.targets().relative(norms)) report_.residuals.push_back(value);
    for (const auto& history : group.history()) report_.history.push_back(history);
    report_.iterations += group.iterations();
    report_.cycles += group.cycles();
    if (report_.reason == Reason::Converged && report_.warnings.empty()) {
      storage.scaleCheck.run(*iteration.solution_, group,
                             settings_.options.scaling(problem_->isLeftPrec()), report_);
    }
    if (report_.reason == Reason::Converged && report_.warnings.empty() &&
        !settings_.isScaleChosen && detail::missesStockScale(group, norms, settings_.options)) {
      used->warnOnce(detail::kStockScaleWarning, report_);
    }
    report_.operatorApplies += iteration.solution_->applies() + group.guessApplies();
    achieved_ = std::max(achieved_, group.targets().achieved(norms));
  }

  void printOutcome(Belos::OutputManager<Scalar>& printer) const {
    if (report_.reason != Reason::Converged) {
      printer.stream(Belos::Warnings)
          << "Block GCRODR: " << toString(report_.reason) << ": " << report_.message << '\n';
    }
    // At every verbosity, since the verdict alone would mislead.
    for (const std::string& warning : report_.warnings) {
      if (Teuchos::GlobalMPISession::getRank() > 0) break;
      *settings_.stream << "Block GCRODR: warning: " << warning << '\n';
    }
    for (const auto level : {Belos::FinalSummary, Belos::IterationDetails}) {
      if (!printer.isVerbosity(level)) continue;
      detail::printSummary(report_, printer.stream(level));
      break;
    }
    if (printer.isVerbosity(Belos::TimingDetails)) {
      Teuchos::TimeMonitor::summarize(printer.stream(Belos::TimingDetails));
    }
  }

  Teuchos::RCP<Problem> problem_;
  detail::Settings settings_{sizeof(MagnitudeType) == 4};
  Teuchos::RCP<const Teuchos::ParameterList> valid_ = settings_.toList();
  Teuchos::RCP<Teuchos::ParameterList> current_ = settings_.toList();
  detail::UserTests<Scalar, MV, OP> userTests_;
  std::shared_ptr<SequenceState> own_ = std::make_shared<SequenceState>();
  mutable bool isResetDue_ = false;
  Report report_;
  double achieved_ = 0;
};

}  // namespace bgcrodr
