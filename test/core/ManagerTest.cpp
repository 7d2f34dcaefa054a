// The Belos contract.
#include <BelosStatusTestGenResNorm.hpp>
#include <Teuchos_TimeMonitor.hpp>

#include "core/Harness.hpp"

namespace bgcrodr::test {
namespace {

using H = Harness<double>;
using ResNorm = Belos::StatusTestGenResNorm<double, H::MV, H::OP>;
using Combo = Belos::StatusTestCombo<double, H::MV, H::OP>;

class Manager : public testing::Test {
 protected:
  Manager() { h.a = generalMatrix(100); }

  static Teuchos::RCP<ResNorm> explicitTest(double tolerance) {
    auto test = Teuchos::rcp(new ResNorm(tolerance));
    test->defineResForm(ResNorm::Explicit, Belos::TwoNorm);
    test->defineScaleForm(Belos::NormOfRHS, Belos::TwoNorm);
    return test;
  }
  double worst() const { return detail::largest(h.relativeResiduals()); }

  H h{{{"Num Blocks", "8"}, {"Num Recycled Blocks", "6"}}};
  const Matrix<double> b = randomMatrix(100, 2, 2);
};

TEST_F(Manager, FactoryKnowsTheNameForAUsersOwnTypes) {
  registerSolver<double, H::MV, H::OP>();
  registerSolver<double, H::MV, H::OP>();
  Belos::SolverFactory<double, H::MV, H::OP> factory;
  EXPECT_THAT(factory.supportedSolverNames().toVector(),
              testing::Contains("Block GCRODR").Times(1));
  const auto solver = factory.create("bLoCk gcrodr", toList({{"Block Size", "3"}}));
  EXPECT_EQ(solver->getCurrentParameters()->get<int>("Block Size"), 3);
  EXPECT_EQ(solver->clone()->getCurrentParameters()->get<int>("Block Size"), 8);
  h.pose(b);
  solver->setProblem(h.problem);
  EXPECT_EQ(solver->solve(), Belos::Converged);
  EXPECT_LE(worst(), 1e-8);
}

TEST_F(Manager, ParametersMergeAndConvert) {
  const auto list = Teuchos::parameterList();
  list->set("Convergence Tolerance", 1).set("Block Size", 3.0).set("Output Style", Belos::Brief);
  list->set("Verbosity", "Warnings + Belos::FinalSummary").set("Flexible Gmres", "TRUE");
  h.manager.setParameters(list);
  h.manager.setParameters(Teuchos::null);
  const auto current = h.manager.getCurrentParameters();
  EXPECT_EQ(current->get<double>("Convergence Tolerance"), 1.0);
  EXPECT_EQ(current->get<int>("Block Size"), 3);
  EXPECT_EQ(current->get<int>("Verbosity"), Belos::Warnings + Belos::FinalSummary);
  EXPECT_EQ(current->get<int>("Num Blocks"), 8);
  EXPECT_TRUE(current->get<bool>("Flexible Gmres"));
  h.manager.setParameters(Teuchos::parameterList(*h.manager.getValidParameters()));
  EXPECT_EQ(current->get<std::string>("Num Blocks"), "auto");
}

TEST_F(Manager, BadParameterIsNamedAndChangesNothing) {
  EXPECT_THAT(errorOf([] {
                H(Parameters{{"Num Blcks", "3"}}).set({});
              }),
              HasSubstr("\"Num Blcks\"; did you mean \"Num Blocks\""));
  const auto errorFor = [&](const std::string& name, const std::string& value) {
    return errorOf([&] { h.set({{"Absolute Tolerance", "1"}, {name, value}}); });
  };
  EXPECT_THAT(errorFor("Num Blocks", "0"),
              HasSubstr("\"Num Blocks\" is \"0\" but must be an integer from 1"));
  EXPECT_THAT(errorFor("Block Size", "2.5"), HasSubstr("an integer from 1"));
  EXPECT_THAT(errorFor("Num Recycled Blocks", "-1"), HasSubstr("an integer from 0"));
  EXPECT_THAT(errorFor("Convergence Tolerance", "nan"), HasSubstr("a number from 0"));
  EXPECT_THAT(errorFor("Orthogonalization", "DKGS"), HasSubstr("did you mean \"DGKS\""));
  EXPECT_THAT(errorFor("Tolerance", "1"), HasSubstr("\"Convergence Tolerance\"?"));
  EXPECT_EQ(h.manager.getCurrentParameters()->get<double>("Absolute Tolerance"), 0);
  EXPECT_TRUE(h.solves(b));
}

TEST_F(Manager, MisuseIsNamed) {
  EXPECT_THAT(errorOf([&] { h.manager.solve(); }), HasSubstr("no problem"));
  h.pose(b);
  h.problem->setOperator(h.problem->getOperator());
  EXPECT_THAT(errorOf([&] { h.manager.solve(); }), HasSubstr("setProblem()"));
  h.set({{"Column Tolerances", "{1e-3}"}});
  EXPECT_THAT(errorOf([&] { h.solve(b); }), HasSubstr("1 entries for 2 right-hand sides"));
}

TEST_F(Manager, BothResets) {
  ASSERT_TRUE(h.solves(b));
  const int cold = h.manager.getNumIters();
  h.manager.reset(Belos::Problem);
  EXPECT_LT(normOf(H::gather(*h.problem->getInitResVec())), 1e-6);
  ASSERT_TRUE(h.solves(b));
  EXPECT_LT(h.manager.getNumIters(), 0.8 * cold);
  h.manager.reset(static_cast<Belos::ResetType>(Belos::Problem | Belos::RecycleSubspace));
  EXPECT_LT(normOf(H::gather(*h.problem->getInitResVec())), 1e-6);
  EXPECT_TRUE(h.manager.getRecycleSpace().is_null());
  ASSERT_TRUE(h.solves(b));
  EXPECT_EQ(h.manager.getNumIters(), cold);
}

TEST_F(Manager, GroupsShareTheSpaceAndTheReportCoversThemAll) {
  h.set({{"Block Size", "2"}});
  ASSERT_TRUE(h.solves(randomMatrix(100, 5, 3)));
  const auto& history = h.report().history;
  ASSERT_EQ(history.size(), 5U);
  EXPECT_LT(history[2].size(), history[0].size());
  EXPECT_EQ(history[0].size() + history[2].size() + history[4].size() - 3, h.manager.getNumIters());
  EXPECT_THAT(h.report().residuals,
              testing::Pointwise(testing::DoubleNear(1e-13), h.relativeResiduals()));
  EXPECT_NEAR(h.manager.achievedTol(), worst(), 1e-13);
}

TEST_F(Manager, TrueResidualDecidesOnEverySide) {
  std::vector<double> factors(100);
  for (int i = 0; i < 100; ++i) factors[i] = i % 7 == 0 ? 1e-4 : 1;
  h.a = h.a.scaledRows(detail::reciprocals(factors));
  h.left = [&](const Matrix<double>& v) { return v.scaledRows(factors); };
  EXPECT_TRUE(h.solves(b));
  h.right = [&](const Matrix<double>& v) { return times(3, v); };
  EXPECT_TRUE(h.solves(b));
}

TEST_F(Manager, ResidualScalings) {
  const Matrix<double> far = times(1e4, randomMatrix(100, 2, 3));
  h.set({{"Implicit Residual Scaling", "Norm of Initial Residual"}});
  EXPECT_EQ(h.solve(b, far), Reason::Converged);
  EXPECT_GT(worst(), 1e-6);
  EXPECT_LE(normOf(h.residual()), 1e-8 * normOf(b - h.a * far));
  h.set({{"Explicit Residual Scaling", "None"}});
  EXPECT_EQ(h.solve(times(1e4, b)), Reason::Converged);
  EXPECT_LE(normOf(h.residual()), 1.1e-8);
}

TEST_F(Manager, UserTestJoinsTheResidualTest) {
  h.right = [&](const Matrix<double>& v) { return times(3, v); };
  h.hasExplicitTest = true;
  h.set({{"Convergence Tolerance", "1"}});
  h.manager.setUserConvStatusTest(explicitTest(1e-10));
  EXPECT_TRUE(h.solves(b, 1e-10));
  h.set({{"Convergence Tolerance", "1e-8"}});
  h.manager.setUserConvStatusTest(explicitTest(1e-3), Combo::OR);
  EXPECT_EQ(h.solve(b), Reason::StoppedByUser);
  EXPECT_LE(worst(), 1e-3);
  EXPECT_GT(worst(), 1e-6);
}

TEST_F(Manager, UserTestSeesTheIterateOfAFlexibleSolve) {
  h.right = [calls = 0](const Matrix<double>& v) mutable { return times(1 + ++calls % 3, v); };
  h.hasExplicitTest = true;
  h.set({{"Flexible GCRODR", "true"}, {"Keep Hessenberg", "true"}, {"Convergence Tolerance", "1"}});
  h.manager.setUserConvStatusTest(explicitTest(1e-10));
  EXPECT_TRUE(h.solves(b, 1e-10));
  EXPECT_GT(worst(), 1e-11);
  EXPECT_TRUE(h.report().flexible);
  EXPECT_TRUE(h.problem->isRightPrec());
}

TEST_F(Manager, TestsAndScaleFromPseudoblockParameters) {
  h.hasExplicitTest = true;
  const auto list = toList(
      {{"Implicit Residual Scaling", "User Provided"}, {"User Defined Residual Scaling", "1e4"}});
  h.manager.setParameters(list);
  EXPECT_EQ(h.solve(b), Reason::Converged);
  EXPECT_THAT(normOf(h.residual()), testing::AllOf(testing::Le(1e-4), testing::Gt(1e-6)));
  list->sublist("User Status Tests")
      .set("Test Type", "ResidualNorm")
      .set("Convergence Tolerance", 1e-10);
  h.manager.setParameters(list);
  EXPECT_TRUE(h.solves(b, 1e-10));
  list->sublist("User Status Tests").set("Test Type", "Residual");
  EXPECT_THAT(errorOf([&] { h.manager.setParameters(list); }),
              HasSubstr("\"Residual\" is invalid"));
}

TEST_F(Manager, TheReportNamesAnOrthogonalizationThatStandsIn) {
  for (const auto& [basis, method, choice] : {std::tuple("Generic", "TSQR", "ICGS"),
                                              {"Generic", "Simple", "IMGS"},
                                              {"Fused", "DGKS", "our own"}}) {
    h.set({{"Basis Type", basis}, {"Orthogonalization", method}});
    EXPECT_TRUE(h.solves(b));
    EXPECT_THAT(h.report().choices, testing::Contains(testing::StartsWith(choice)));
  }
}

TEST_F(Manager, OutputStylesAndTimers) {
  for (const auto& [style, line] :
       Parameters{{"General", "residual [ 1 ]"}, {"Brief", "Iter "}, {"User", "Iter "}}) {
    const auto stream = Teuchos::rcp(new std::ostringstream);
    const auto list = toList({{"Verbosity", "StatusTestDetails + FinalSummary"},
                              {"Output Frequency", "5"},
                              {"Output Style", style},
                              {"Timer Label", style}});
    h.manager.setParameters(
        Teuchos::rcpFromRef(list->set<Teuchos::RCP<std::ostream>>("Output Stream", stream)));
    EXPECT_TRUE(h.solves(b));
    if (world().rank() == 0) {
      EXPECT_THAT(stream->str(), testing::AllOf(HasSubstr(line), HasSubstr("converged after")));
    }
    EXPECT_EQ(Teuchos::TimeMonitor::lookupCounter(style + ": BlockGCRODRSolMgr total solve time")
                  ->numCalls(),
              1);
  }
}

TEST_F(Manager, IterationWorksWithoutAManager) {
  h.pose(b);
  h.problem->setLSIndex({0, 1});
  const auto test = explicitTest(1e-9);
  BlockGCRODRIter<double, H::MV, H::OP> iteration(h.problem, test, *toList({{"Num Blocks", "6"}}));
  EXPECT_FALSE(iteration.isInitialized());
  EXPECT_TRUE(iteration.getCurrentUpdate().is_null());
  iteration.initialize();
  iteration.iterate();
  EXPECT_EQ(iteration.getNumIters(), 6);
  std::vector<double> norms;
  iteration.getNativeResiduals(&norms);
  EXPECT_THAT(norms,
              testing::Pointwise(testing::DoubleNear(1e-12),
                                 columnNorms(b - h.a * H::gather(*iteration.getCurrentUpdate()))));
  while (test->getStatus() != Belos::Passed && iteration.getNumIters() < 200) {
    iteration.finishCycle();
    iteration.iterate();
  }
  iteration.finishCycle();
  EXPECT_LE(worst(), 1.02e-9);
}

// The enumeration stands in for that of a later Belos.
TEST_F(Manager, ReturnCodeNamesTheCauseWhereBelosCan) {
  enum class Later {
    Converged,
    Unconverged,
    MaxItersReached,
    MaxRestartsReached,
    NaNDetected,
    LossOfAccuracyDetected
  };
  const auto code = [&](const Parameters& parameters, const Matrix<double>& rhs) {
    h.manager.reset(Belos::RecycleSubspace);
    h.set(parameters);
    h.solve(rhs);
    return detail::returnCode<Later>(h.report());
  };
  EXPECT_EQ(code({}, b), Later::Converged);
  EXPECT_EQ(code({}, times(NAN, b)), Later::NaNDetected);
  EXPECT_EQ(code({{"Num Blocks", "2"}, {"Maximum Restarts", "1"}}, b), Later::MaxRestartsReached);
  EXPECT_EQ(code({{"Maximum Iterations", "1"}}, b), Later::MaxItersReached);
  EXPECT_TRUE(detail::returnCode(h.report()) == Belos::Unconverged);
}

TEST_F(Manager, TheFirstListMayHoldTheApplicationsOwnEntries) {
  H own(Parameters{{"number of equations", "3"}});
  own.a = h.a;
  EXPECT_TRUE(own.solves(b));
  EXPECT_THAT(own.report().warnings, testing::ElementsAre(HasSubstr("\"number of equations\"")));
  own.set({{"number of equations", "4"}});
  EXPECT_TRUE(own.solves(b));
  EXPECT_THAT(own.report().warnings, testing::IsEmpty());
  EXPECT_THAT(errorOf([&] { own.set({{"mesh file", "a"}}); }), HasSubstr("unknown parameter"));
  for (const char* slip : {"Tolerance", "Max Iters", "num_blocks", "Convergance Tolerence"}) {
    EXPECT_THAT(errorOf([&] { H(Parameters{{slip, "1"}}).set({}); }), HasSubstr("did you mean"));
  }
}

}  // namespace
}  // namespace bgcrodr::test
