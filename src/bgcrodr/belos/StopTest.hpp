#pragma once

#include <BelosOutputManager.hpp>
#include <BelosStatusTestCombo.hpp>
#include <BelosStatusTestMaxIters.hpp>
#include <BelosStatusTestOutputFactory.hpp>

#include "bgcrodr/belos/DescribedTests.hpp"
#include "bgcrodr/belos/ResidualTest.hpp"
#include "bgcrodr/belos/Settings.hpp"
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

/// The manager's status test. It passes when steps should stop, and remembers why.
template <class Scalar, class MV, class OP>
class StopTest final : public Belos::StatusTest<Scalar, MV, OP> {
  using Test = Belos::StatusTest<Scalar, MV, OP>;
  using Combo = Belos::StatusTestCombo<Scalar, MV, OP>;

 public:
  StopTest(const Options& options, int rightHandSides, const UserTests<Scalar, MV, OP>& user,
           const Teuchos::RCP<Belos::OutputManager<Scalar>>& printer)
      : user_(user),
        residual_(Teuchos::rcp(new ResidualTest<Scalar, MV, OP>(options, rightHandSides))) {
    for (const auto& test : {user.convergence, user.debug}) {
      if (!test.is_null()) test->reset();
    }
    if (!printer->isVerbosity(Belos::StatusTestDetails) || options.outputFrequency <= 0) return;
    const auto limit =
        Teuchos::rcp(new Belos::StatusTestMaxIters<Scalar, MV, OP>(options.maxIterations));
    output_ =
        Belos::StatusTestOutputFactory<Scalar, MV, OP>(options.outputStyle)
            .create(printer, Teuchos::rcp(new Combo(Combo::OR, limit, residual_)),
                    options.outputFrequency, Belos::Passed + Belos::Failed + Belos::Undefined);
    output_->setSolverDesc(" Block GCRODR ");
  }

  void watch(const GroupSolver<Native<Scalar>>& group) {
    group_ = &group;
    residual_->watch(group);
    if (!output_.is_null()) output_->resetNumCalls();
  }

  Belos::StatusType checkStatus(Belos::Iteration<Scalar, MV, OP>* iteration) override {
    const auto passes = [&](const Teuchos::RCP<Test>& test) {
      if (test.is_null()) return false;
      const ProgramModes modes;
      return test->checkStatus(iteration) == Belos::Passed;
    };
    if (!output_.is_null()) output_->checkStatus(iteration);
    const bool stopped = passes(user_.debug) || (user_.suffices && passes(user_.convergence));
    if (residual_->checkStatus(iteration) == Belos::Passed && !stopped &&
        (!user_.isAwaited() || passes(user_.convergence))) {
      pause_ = Pause::Suggested;
    } else if (stopped) {
      pause_ = Pause::User;
    } else if (group_->isAtLimit()) {
      pause_ = Pause::Limit;
    } else {
      pause_ = group_->needsRefinement() ? Pause::Refine : Pause::CycleFull;
    }
    return getStatus();
  }

  bool awaitsUser() const { return user_.isAwaited(); }
  Pause pause() const { return pause_; }
  Belos::StatusType getStatus() const override {
    return pause_ == Pause::CycleFull ? Belos::Failed : Belos::Passed;
  }
  void reset() override { pause_ = Pause::CycleFull; }
  void print(std::ostream& os, int indent) const override { residual_->print(os, indent); }

 private:
  UserTests<Scalar, MV, OP> user_;
  Teuchos::RCP<ResidualTest<Scalar, MV, OP>> residual_;
  Teuchos::RCP<Belos::StatusTestOutput<Scalar, MV, OP>> output_;
  const GroupSolver<Native<Scalar>>* group_ = nullptr;
  Pause pause_ = Pause::CycleFull;
};

}  // namespace bgcrodr::detail
