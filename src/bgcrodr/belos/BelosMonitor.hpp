#pragma once

#include <BelosOutputManager.hpp>
#include <BelosStatusTestCombo.hpp>
#include <BelosStatusTestMaxIters.hpp>
#include <BelosStatusTestOutputFactory.hpp>
#include <Teuchos_TimeMonitor.hpp>
#include <array>
#include <optional>

#include "bgcrodr/belos/DescribedTests.hpp"
#include "bgcrodr/belos/ProblemMembers.hpp"
#include "bgcrodr/belos/ResidualTest.hpp"
#include "bgcrodr/belos/Settings.hpp"
#include "bgcrodr/interface/Solver.hpp"
#include "bgcrodr/support/FloatingModes.hpp"

namespace bgcrodr::detail {

template <class Scalar, class MV, class OP>
struct UserTests {
  Teuchos::RCP<Belos::StatusTest<Scalar, MV, OP>> convergence;
  bool suffices = false;  ///< It is joined to the residual test by OR, not by AND or SEQ.
  Teuchos::RCP<Belos::StatusTest<Scalar, MV, OP>> debug;

  bool isAwaited() const { return !convergence.is_null() && !suffices; }

  /// Without a convergence test, takes the one that the parameters describe, if any.
  UserTests orThoseOf(const Settings& settings) const {
    if (!convergence.is_null() || settings.userTests.numParams() == 0) return *this;
    return {DescribedTest<Scalar, MV, OP>(settings.userTests).build(),
            settings.options.userCombination == TestCombination::Or, debug};
  }
};

/// Teuchos's timers for a solve and its phases.
struct Timers {
  explicit Timers(const std::string& label)
      : label(label),
        solve(named("SolMgr total solve time")),
        phases{named(" operator and preconditioners"), named(" orthogonalization"),
               named(" restart and recycle space")} {}

  Teuchos::RCP<Teuchos::Time> named(const char* what) const {
    return Teuchos::TimeMonitor::getNewCounter(label + ": BlockGCRODR" + what);
  }

  std::string label;
  Teuchos::RCP<Teuchos::Time> solve;
  std::array<Teuchos::RCP<Teuchos::Time>, 3> phases;
};

/// Shows an iteration to Belos's status tests and output.
template <class Scalar, class MV, class OP>
class BelosMonitor final : public Monitor {
  using Test = Belos::StatusTest<Scalar, MV, OP>;
  using Combo = Belos::StatusTestCombo<Scalar, MV, OP>;
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;

 public:
  BelosMonitor(Belos::Iteration<Scalar, MV, OP>& iteration, Problem& problem,
               const Solver<Native<Scalar>>& solver, const UserTests<Scalar, MV, OP>& user,
               const Timers& timers)
      : iteration_(iteration), problem_(problem), solver_(solver), user_(user), timers_(timers) {}

  /// Prints status lines, if the options ask for them.
  void printTo(const Teuchos::RCP<Belos::OutputManager<Scalar>>& printer, const Options& options,
               int rightHandSides) {
    if (!printer->isVerbosity(Belos::StatusTestDetails) || options.outputFrequency <= 0) return;
    residual_ = Teuchos::rcp(new ResidualTest<Scalar, MV, OP>(options, rightHandSides));
    const auto limit =
        Teuchos::rcp(new Belos::StatusTestMaxIters<Scalar, MV, OP>(options.maxIterations));
    output_ =
        Belos::StatusTestOutputFactory<Scalar, MV, OP>(options.outputStyle)
            .create(printer, Teuchos::rcp(new Combo(Combo::OR, limit, residual_)),
                    options.outputFrequency, Belos::Passed + Belos::Failed + Belos::Undefined);
    output_->setSolverDesc(" Block GCRODR ");
  }

  void beginGroup(const std::vector<std::vector<double>>& history) override {
    history_ = &history;
    if (!output_.is_null()) output_->resetNumCalls();
  }

  // A preconditioner that varies would give a test another iterate than the solver's, so the tests
  // of a flexible solve find none in the problem.
  Advice check(bool estimatesPass) override {
    auto& preconditioner = ProblemMembers<Scalar, MV, OP>::rightPreconditioner(problem_);
    const Substitute<Teuchos::RCP<const OP>> hidden(
        preconditioner, solver_.isFlexible() ? Teuchos::null : preconditioner);
    if (!output_.is_null()) {
      residual_->show(*history_, estimatesPass);
      output_->checkStatus(&iteration_);
    }
    if (passes(user_.debug) || (user_.suffices && passes(user_.convergence))) return Advice::Stop;
    return estimatesPass && (!mustAccept() || passes(user_.convergence)) ? Advice::Accept
                                                                         : Advice::GoOn;
  }
  bool mustAccept() const override { return user_.isAwaited(); }

  void start(Phase phase) override {
    running_[static_cast<int>(phase)].emplace(*timers_.phases[static_cast<int>(phase)]);
  }
  void stop(Phase phase) override { running_[static_cast<int>(phase)].reset(); }

 private:
  bool passes(const Teuchos::RCP<Test>& test) {
    if (test.is_null()) return false;
    const ProgramModes modes;
    return test->checkStatus(&iteration_) == Belos::Passed;
  }

  Belos::Iteration<Scalar, MV, OP>& iteration_;
  Problem& problem_;
  const Solver<Native<Scalar>>& solver_;
  UserTests<Scalar, MV, OP> user_;
  Timers timers_;
  std::array<std::optional<Teuchos::TimeMonitor>, 3> running_;
  Teuchos::RCP<ResidualTest<Scalar, MV, OP>> residual_;
  Teuchos::RCP<Belos::StatusTestOutput<Scalar, MV, OP>> output_;
  const std::vector<std::vector<double>>* history_ = nullptr;
};

}  // namespace bgcrodr::detail
