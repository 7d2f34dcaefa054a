#pragma once

#include <BelosSolverManager.hpp>
#include <Teuchos_GlobalMPISession.hpp>
#include <Teuchos_TimeMonitor.hpp>
#include <complex>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "bgcrodr/BlockGCRODRIter.hpp"
#include "bgcrodr/Report.hpp"
#include "bgcrodr/Sequences.hpp"
#include "bgcrodr/access/Versions.hpp"
#include "bgcrodr/belos/Environment.hpp"
#include "bgcrodr/belos/Sequences.hpp"

namespace bgcrodr {
namespace detail {

/// At every verbosity, since the verdict alone would mislead.
inline void printWarnings(const Report& report, std::ostream& os) {
  if (Teuchos::GlobalMPISession::getRank() > 0) return;
  for (const std::string& warning : report.warnings)
    os << "Block GCRODR: warning: " << warning << '\n';
}

}  // namespace detail

/// Block GMRES with subspace recycling. Keep one manager for a whole sequence of systems, or give
/// each the same "Sequence Name". Parameters are listed in docs/parameters.md. Calls that touch
/// vectors are collective.
template <class Scalar, class MV, class OP>
class BlockGCRODRSolMgr : public Belos::SolverManager<Scalar, MV, OP> {
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;
  using Test = Belos::StatusTest<Scalar, MV, OP>;
  using Combo = Belos::StatusTestCombo<Scalar, MV, OP>;
  using Solver = detail::Solver<detail::Native<Scalar>>;
  using Lent = detail::BelosVectors<Scalar, MV>;

 public:
  using MagnitudeType = detail::Real<Scalar>;

  BlockGCRODRSolMgr() = default;
  BlockGCRODRSolMgr(const Teuchos::RCP<Problem>& problem,
                    const Teuchos::RCP<Teuchos::ParameterList>& parameters)
      : problem_(problem) {
    BlockGCRODRSolMgr::setParameters(parameters);
  }

  explicit BlockGCRODRSolMgr(detail::NamedAutomatically /*tag*/,
                             const std::optional<detail::Options>& defaults = std::nullopt) {
    if (defaults) settings_.options = *defaults;
    settings_.options.sequenceName = detail::kAutomaticName;
    settings_ = environment_->onTopOf(settings_);
    current_ = settings_.toList();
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

  /// Merges into the current parameters. A list with an error changes nothing. The
  /// environment variable BGCRODR_OPTIONS goes on top.
  void setParameters(const Teuchos::RCP<Teuchos::ParameterList>& parameters) override {
    if (parameters.is_null()) return;
    const detail::Settings merged = environment_->onTopOf(settings_.mergedTolerantly(*parameters));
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
      report_.renewPreconditioner = true;
      if (isNamedAutomatically() && name().empty() && hasRhs()) nameAutomatically();
      if (!settings_.options.sequenceName.empty()) releaseOwnSequence();
    }
    if ((type & Belos::Problem) != 0 && !problem_.is_null()) problem_->setProblem();
  }

  /// Converged means that the recomputed residual of every column meets the tolerance. Otherwise
  /// the report has the reason, and each column of X is the best iterate that was checked.
  Belos::ReturnType solve() override;

  const Report& getReport() const { return report_; }
  /// What the sequence has gained so far, and what has held it back, in a few lines of text.
  std::string getSequenceSummary() const { return solver()->summary(); }
  /// Whether a new preconditioner will pay for the next matrix. Ask before making one. The solver
  /// takes the advice to be followed.
  bool shouldRenewPreconditioner() const {
    const std::string& sequence = name().empty() ? settings_.options.sequenceName : name();
    return sequence.empty() ? report_.renewPreconditioner
                            : bgcrodr::shouldRenewPreconditioner(sequence);
  }
  /// Block steps of the last solve, over all groups.
  int getNumIters() const override { return report_.iterations; }
  MagnitudeType achievedTol() const override { return static_cast<MagnitudeType>(achieved_); }
  bool isLOADetected() const override { return report_.reason == Reason::LossOfAccuracy; }

  /// A copy of U, or null if there is none. It belongs to the preconditioned operator.
  Teuchos::RCP<MV> getRecycleSpace() const { return Lent::handleOf(solver()->copySpace().get()); }
  /// The Ritz values of the last solve's preconditioned operator on U, by ascending modulus.
  std::vector<std::complex<double>> getRitzValues() const { return solver()->ritzValues(); }

  /// Replaces the recycle space by the span of `vectors`. An automatic k grows to hold them; a
  /// given k keeps the first k + 1.
  void setRecycleSpace(const MV& vectors) {
    const std::optional<Lent> like = hasRhs() ? std::optional<Lent>(rhs()) : std::nullopt;
    solverFor(vectors)->setSpace(Lent(vectors), like ? &*like : nullptr);
  }

  /// The file appears whole or not at all.
  void saveRecycleSpace(const std::string& path) const { solver()->save(path, Lent(rhs())); }
  /// Needs the problem, for its rows. A file that does not fit throws and changes nothing.
  void loadRecycleSpace(const std::string& path) { solver()->load(path, Lent(rhs())); }

  std::string description() const override {
    return "bgcrodr::BlockGCRODRSolMgr<" + Teuchos::ScalarTraits<Scalar>::name() + ">";
  }

 private:
  const std::string& name() const {
    return isNamedAutomatically() ? automaticName_ : settings_.options.sequenceName;
  }
  bool isNamedAutomatically() const {
    return settings_.options.sequenceName == detail::kAutomaticName;
  }

  // From what tells an application's systems apart. Collective.
  void nameAutomatically() const {
    std::string kind = std::to_string(Lent(rhs()).globalRows()) + " rows, " +
                       settings_.options.timerLabel + ", " + settings_.listName;
    for (const auto& op :
         {problem_->getOperator(), problem_->getLeftPrec(), problem_->getRightPrec()})
      kind += op.is_null() ? "" : ", " + detail::classOf(*op);
    using Core = detail::Native<Scalar>;
    std::vector<double> sample;
    const auto read = [&](const auto& rows) { sample = detail::sampleOf(rows.local); };
    if (HostAccess<Scalar, MV>::layout(rhs()) && !problem_->getOperator().is_null())
      detail::readRows<Core>(detail::recipeOf<Core>(*problem_->getOperator()), read);
    automaticName_ = detail::automaticName(kind, sample, commOf(rhs()));
  }

  // A single process if the type does not tell. It does not communicate.
  static MPI_Comm commOf(const MV& vectors) {
    const std::optional<RowLayout> layout = HostAccess<Scalar, MV>::layout(vectors);
    return layout ? layout->comm() : MPI_COMM_NULL;
  }

  std::shared_ptr<Solver> solverFor(const MV& like) const {
    if (isNamedAutomatically() && name().empty() && hasRhs()) nameAutomatically();
    if (name().empty()) return own_;
    if (std::exchange(isResetDue_, false)) detail::releaseSequenceOn(name(), commOf(like));
    return std::static_pointer_cast<Solver>(
        detail::findSequence(name(), typeid(BlockGCRODRSolMgr), commOf(like), [&] {
          // Tpetra's first Clone sets up a pool, which must outlast the sequence's vectors.
          Lent(like).clone(1);
          return Solver::make();
        }));
  }
  std::shared_ptr<Solver> solver() const { return hasRhs() ? solverFor(rhs()) : own_; }
  bool hasRhs() const { return !problem_.is_null() && !problem_->getRHS().is_null(); }

  // Only a problem tells which ranks are meant. Without one, a sequence of several waits for it.
  void releaseOwnSequence() {
    isResetDue_ = !hasRhs();
    detail::releaseSequenceOn(name(), hasRhs() ? commOf(rhs()) : MPI_COMM_NULL);
  }

  const MV& rhs() const {
    if (getProblem().getRHS().is_null()) {
      throw std::invalid_argument("Block GCRODR: the problem has no right-hand side");
    }
    return *problem_->getRHS();
  }

  // A preconditioner that lacks its wrapper may throw, fail, or merely be of no use.
  template <class Solve>
  void withHint(Solver& used, Solve solve) {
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

  void solveWith(const std::shared_ptr<Solver>& used,
                 const Teuchos::RCP<Belos::OutputManager<Scalar>>& printer) {
    const auto user = userTests_.orThoseOf(settings_);
    for (const auto& test : {user.convergence, user.debug}) {
      if (!test.is_null()) test->reset();
    }
    BlockGCRODRIter<Scalar, MV, OP> iteration(problem_, settings_, used);
    detail::BelosMonitor<Scalar, MV, OP> monitor(iteration, *problem_, *used, user, *timers_);
    detail::BelosSystem<Scalar, MV, OP> system(*problem_, iteration.settings_);
    const int count = system.b().count();
    monitor.printTo(printer, settings_.options, count);

    detail::Options options = settings_.options;
    options.sequenceName = name();
    // A user's test would trust estimates that single precision has not borne out yet.
    if (!user.convergence.is_null() && !options.basisPrecision)
      options.basisPrecision = detail::Precision::Full;
    options.isWatched = !user.convergence.is_null() || !user.debug.is_null();
    if (count > 1 && system.isCustom()) {
      report_.operatorApplies += count;
      options.variesByColumn = system.variesByColumn();
    }
    if (options.variesByColumn) {
      options.blockSize = 1;
      options.operatorUnchanged = false;
    }
    achieved_ = used->solve(system, monitor, options, report_);
    for (const std::string& name : settings_.foreign)
      used->warnOnce("the parameter \"" + name + "\" is unknown, and has no effect", report_);
  }

  void warnOfSingleUse() {
    const bool startsCold = name().empty() && settings_.options.numRecycled != 0 &&
                            report_.inheritedVectors == 0 && report_.guessVectors == 0;
    if (!singleUse_->isWarningDue(Lent(rhs()).globalRows(), startsCold)) return;
    report_.warnings.emplace_back(
        "the program makes a new solver for each system of this size, so no solve learns from the "
        "last; keep one solver, or give them all one \"Sequence Name\"");
  }

  void printOutcome(Belos::OutputManager<Scalar>& printer) const {
    if (report_.reason != Reason::Converged) {
      printer.stream(Belos::Warnings)
          << "Block GCRODR: " << toString(report_.reason) << ": " << report_.message << '\n';
    }
    detail::printWarnings(report_, *settings_.stream);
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
  std::shared_ptr<const detail::Environment> environment_ = detail::Environment::current();
  bool isEnvironmentChecked_ = false;
  detail::Settings settings_ = environment_->onTopOf(detail::Settings(sizeof(MagnitudeType) == 4));
  Teuchos::RCP<const Teuchos::ParameterList> valid_ =
      detail::Settings(sizeof(MagnitudeType) == 4).toList();
  Teuchos::RCP<Teuchos::ParameterList> current_ = settings_.toList();
  detail::UserTests<Scalar, MV, OP> userTests_;
  std::shared_ptr<Solver> own_ = Solver::make();
  std::shared_ptr<detail::SingleUseWatch> singleUse_ = std::make_shared<detail::SingleUseWatch>();
  std::optional<detail::Timers> timers_;
  mutable std::string automaticName_;
  mutable bool isResetDue_ = false;
  Report report_;
  double achieved_ = 0;
};

// Outside the class, so that a program can take it from the library and need not compile it.
template <class Scalar, class MV, class OP>
Belos::ReturnType BlockGCRODRSolMgr<Scalar, MV, OP>::solve() {
  if (!getProblem().isProblemSet())
    throw std::invalid_argument(
        "Block GCRODR: call setProblem() on the linear problem before solve()");
  if (!isEnvironmentChecked_) environment_->check(commOf(rhs()));
  isEnvironmentChecked_ = true;
  const detail::Options& options = settings_.options;
  const auto printer =
      Teuchos::rcp(new Belos::OutputManager<Scalar>(options.verbosity, settings_.stream));
  if (!timers_ || timers_->label != options.timerLabel) timers_.emplace(options.timerLabel);
  if (isNamedAutomatically()) nameAutomatically();
  const std::shared_ptr<Solver> shared = solverFor(rhs());
  const detail::Lease lease(shared->isTaken);
  const std::shared_ptr<Solver> used = lease.holds() ? shared : own_;
  report_ = {};
  achieved_ = 0;
  {
    const Teuchos::TimeMonitor timing(*timers_->solve);
    if (used != own_) used->rebindCommunicator(Lent(rhs()));
    withHint(*used, [&] { solveWith(used, printer); });
  }
  if (used != own_) detail::noteRenewalAdvice(used.get(), report_.renewPreconditioner);
  if (!lease.holds())
    report_.choices.emplace_back("a sequence of its own: the named one is in another solve");
  if (!environment_->description().empty()) report_.choices.push_back(environment_->description());
  if (isNamedAutomatically())
    report_.choices.push_back("sequence \"" + name() + "\": its last system is most like this one");
  warnOfSingleUse();
  printOutcome(*printer);
  return detail::returnCode(report_);
}

}  // namespace bgcrodr
