#include "bgcrodr/Stratimikos.hpp"

#include <BelosThyraAdapter.hpp>
#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Thyra_DefaultIdentityLinearOp.hpp>
#include <Thyra_DefaultPreconditioner.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_MultiVectorStdOps.hpp>
#include <Thyra_PreconditionerFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_VectorStdOps.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "Support.hpp"
#include "bgcrodr/Config.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "bgcrodr/support/Numbers.hpp"
#include "driver/Multigrid.hpp"
#include "driver/TpetraMatrices.hpp"
#include "gallery/Gallery.hpp"
#include "trilinos/Solving.hpp"
#include "trilinos/ViewProperty.hpp"

#if BGCRODR_HAS_EPETRA && __has_include(<Thyra_EpetraLinearOp.hpp>)
#define BGCRODR_HAS_THYRA_EPETRA
#include <Thyra_EpetraLinearOp.hpp>

#include "bgcrodr/Epetra.hpp"
#include "driver/EpetraMatrices.hpp"
#endif

#ifdef BGCRODR_HAS_MUELU
#include <Thyra_MueLuPreconditionerFactory.hpp>
#endif

namespace bgcrodr::test {
namespace {

using Teuchos::RCP;
using Op = RCP<const Thyra::LinearOpBase<double>>;
using Criteria = Thyra::SolveCriteria<double>;

class TwoNorm final : public Thyra::ReductionFunctional<double> {
  double reduceImpl(const Thyra::VectorBase<double>& v) const override { return Thyra::norm_2(v); }
  bool isCompatibleImpl(const Thyra::VectorBase<double>& /*v*/) const override { return true; }
};

class ThroughStratimikos : public testing::Test {
 protected:
  void build(const char* preconditioner) {
    Stratimikos::DefaultLinearSolverBuilder builder;
    addToStratimikos(builder);
    list->set("Linear Solver Type", "Block GCRODR").set("Preconditioner Type", preconditioner);
    builder.setParameterList(list);
    factory = builder.createLinearSolveStrategy("");
    factory->setVerbLevel(Teuchos::VERB_NONE);
    op = factory->createOp();
  }

  Op nextTpetraMatrix() {
    return Thyra::createConstLinearOp(
        RCP<const Tpetra::Operator<double>>(driver::tpetraMatrix(source().matrix, world())));
  }

  // Returns the recomputed relative residual.
  double solve(const Op& a, const Criteria* criteria = nullptr, double guess = 0) {
    const auto b = Thyra::createMember(a->range());
    const auto x = Thyra::createMember(a->domain());
    Thyra::assign(b.ptr(), 1.0);
    Thyra::assign(x.ptr(), guess);
    status = op->solve(Thyra::NOTRANS, *b, x.ptr(), Teuchos::ptr(criteria));
    const double size = Thyra::norm_2(*b);
    a->apply(Thyra::NOTRANS, *x, b.ptr(), -1, 1);
    return Thyra::norm_2(*b) / size;
  }
  // (I - div k(u) grad) u = rhs with insulated ends, from u. All ranks have both vectors whole.
  void solveRod(const std::vector<double>& rhs, std::vector<double>& u) {
    const int n = static_cast<int>(u.size());
    io::SparseMatrix entries;
    entries.rows = entries.cols = n;
    entries.starts = {0};
    for (int i = 0; i < n; ++i) {
      const auto k = [&](int j) { return j < 0 || j == n ? 0 : 4 + 2 * (u[i] + u[j] - 600); };
      for (int j = std::max(i - 1, 0); j <= std::min(i + 1, n - 1); ++j) {
        entries.indices.push_back(j);
        entries.values.real.push_back(j == i ? 1 + k(i - 1) + k(i + 1) : -k(j));
      }
      entries.starts.push_back(static_cast<std::int64_t>(entries.indices.size()));
    }
    const RCP<const Tpetra::Operator<double>> a = driver::tpetraMatrix(entries, world());
    const auto& rows = *a->getRangeMap();
    const auto b = Teuchos::rcp(new Tpetra::Vector<double>(a->getRangeMap()));
    const auto x = Teuchos::rcp(new Tpetra::Vector<double>(a->getRangeMap()));
    for (auto i = rows.getMinGlobalIndex(); i <= rows.getMaxGlobalIndex(); ++i) {
      b->replaceGlobalValue(i, rhs[i]);
      x->replaceGlobalValue(i, u[i]);
    }
    Thyra::initializeOp(*factory, Thyra::createConstLinearOp(a), op.ptr());
    op->solve(Thyra::NOTRANS, *Thyra::createVector(b), Thyra::createVector(x).ptr());
    u.assign(n, 0.0);
    const Teuchos::ArrayRCP<const double> own = x->getData();
    std::copy(own.begin(), own.end(), u.begin() + rows.getMinGlobalIndex());
    world().sum(u.data(), u.size());
  }

  int iterations() const { return status.extraParameters->get<int>("Iteration Count"); }
  std::string basis() const {
    return status.extraParameters->get<std::string>("Block GCRODR/Basis");
  }
  Teuchos::ParameterList& ours() {
    return list->sublist("Linear Solver Types").sublist("Block GCRODR");
  }

  gallery::Source source = gallery::doubleGlazing(5);
  RCP<Teuchos::ParameterList> list = Teuchos::parameterList();
  RCP<Thyra::LinearOpWithSolveFactoryBase<double>> factory;
  RCP<Thyra::LinearOpWithSolveBase<double>> op;
  Thyra::SolveStatus<double> status;
};

TEST_F(ThroughStratimikos, SpaceSurvivesReinitializationOnTheTunedPath) {
  build("None");
  int cold = 0;
  for (int system = 0; system < 2; ++system) {
    const Op a = nextTpetraMatrix();
    Thyra::initializeOp(*factory, a, op.ptr());
    EXPECT_LE(solve(a), 1e-8);
    EXPECT_EQ(basis(), "Fused");
    if (system == 0) cold = iterations();
    Thyra::uninitializeOp(*factory, op.ptr());
  }
  EXPECT_LT(iterations(), 0.8 * cold);
}

TEST_F(ThroughStratimikos, WrappedMatrixAndIluRunOnBlockKernels) {
  ours().set("Solution History", 0);  // b is always the same.
  build("None");
  const auto matrix = driver::tpetraMatrix(source().matrix, world());
  const Op a = Thyra::createConstLinearOp(RCP<const Tpetra::Operator<double>>(matrix));
  const auto schwarz = Teuchos::ParameterList()
                           .set("inner preconditioner name", "RILUK")
                           .set("schwarz: overlap level", 1);
  const std::array<Op, 2> both = {
      Thyra::createConstLinearOp(driver::ifpack2Preconditioner(matrix, "RILUK", {})),
      Thyra::createConstLinearOp(driver::ifpack2Preconditioner(matrix, "SCHWARZ", schwarz))};
  for (const Op& ilu : {both[0], both[0], both[1]}) {
    Thyra::initializePreconditionedOp<double>(*factory, a, Thyra::rightPrec(ilu), op.ptr());
    EXPECT_LE(solve(a), 1e-8);
    EXPECT_EQ(status.extraParameters->get<int>("Block GCRODR/Block Operators"), 2);
    auto& changed = const_cast<Tpetra::CrsMatrix<double>&>(*matrix);
    changed.resumeFill();
    changed.scale(-2);
    changed.fillComplete();
  }
}

#ifdef BGCRODR_HAS_MUELU
RCP<Thyra::PreconditionerFactoryBase<double>> quietMueLu() {
  using Map = Tpetra::Map<>;
  const auto muelu =
      Teuchos::rcp(new Thyra::MueLuPreconditionerFactory<double, Map::local_ordinal_type,
                                                         Map::global_ordinal_type, Map::node_type>);
  muelu->setParameterList(
      Teuchos::parameterList(Teuchos::ParameterList().set("verbosity", "none")));
  return muelu;
}

TEST_F(ThroughStratimikos, WrappedMultigridRunsOnBlockKernels) {
  ours().set("Block Operators", true);
  build("None");
  const auto matrix = Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(
      driver::tpetraMatrix(gallery::convectionDiffusion3d(14, 1)().matrix, world()));
  const Op a = Thyra::createConstLinearOp(RCP<const Tpetra::Operator<double>>(matrix));
  const auto hierarchy = driver::multigrid(matrix, {});
  const auto muelu = quietMueLu();
  for (int system = 0; system < 2; ++system) {
    hierarchy.compute();
    const Op wrapped = Thyra::createConstLinearOp(hierarchy.get());
    for (const Op& m : {wrapped, Thyra::prec<double>(*muelu, a)->getUnspecifiedPrecOp()}) {
      Thyra::initializePreconditionedOp<double>(*factory, a, Thyra::rightPrec(m), op.ptr());
      EXPECT_LE(solve(a), 1e-8);
      EXPECT_EQ(status.extraParameters->get<int>("Block GCRODR/Block Operators"), 2);
    }
  }
}
#endif

// The sequence is left for the end of the program to free.
TEST_F(ThroughStratimikos, NewOperatorsCarryOnANamedSequence) {
  ours().set("Sequence Name", "newton").set("Solution History", 0);
  std::vector<int> steps;
  for (int system = 0; system < 2; ++system) {
    build("None");
    const Op a = nextTpetraMatrix();
    Thyra::initializeOp(*factory, a, op.ptr());
    EXPECT_LE(solve(a), 1e-8);
    steps.push_back(iterations());
  }
  EXPECT_LT(steps[1], 0.8 * steps[0]);
}

TEST_F(ThroughStratimikos, CriteriaHoldForOneSolveOnly) {
  ours().set("Solution History", 0);  // b is always the same.
  ours().set("Convergence Tolerance", "1e-6");
  build("None");
  const Op a = nextTpetraMatrix();
  Thyra::initializeOp(*factory, a, op.ptr());
  Criteria criteria({Thyra::SOLVE_MEASURE_NORM_RESIDUAL, Thyra::SOLVE_MEASURE_NORM_RHS}, 1e-11);
  EXPECT_LE(solve(a, &criteria), 1e-11);

  criteria.solveMeasureType.denominator = Thyra::SOLVE_MEASURE_ONE;
  criteria.numeratorReductionFunc = Teuchos::rcp(new TwoNorm);
  criteria.requestedTol = 1e-9;
  EXPECT_LE(solve(a, &criteria) * 31, 1.01e-9);  // |b| = 31
  EXPECT_EQ(status.solveStatus, Thyra::SOLVE_STATUS_CONVERGED);

  criteria.extraParameters =
      Teuchos::parameterList(Teuchos::ParameterList().set("Maximum Iterations", 3));
  solve(a, &criteria);
  EXPECT_EQ(status.solveStatus, Thyra::SOLVE_STATUS_UNCONVERGED);
  EXPECT_EQ(iterations(), 3);
  EXPECT_THAT(solve(a), testing::AllOf(testing::Le(1e-6), testing::Gt(1e-9)));
}

TEST_F(ThroughStratimikos, TakesTheBelosFactorysListStreamAndVerbosity) {
  ours().set("Solver Type", "Block GMRES").set("Convergence Test Frequency", 1);
  ours()
      .sublist("Solver Types")
      .sublist("Block GMRES")
      .set("Verbosity", 8)
      .set("Convergence Tolerance", 1e-11);
  build("None");
  const Op a = nextTpetraMatrix();
  for (const auto level : {Teuchos::VERB_NONE, Teuchos::VERB_DEFAULT, Teuchos::VERB_LOW}) {
    const auto stream = Teuchos::rcp(new std::ostringstream);
    factory->setOStream(Teuchos::fancyOStream(stream));
    factory->setVerbLevel(level);
    Thyra::initializeOp(*factory, a, op.ptr());
    EXPECT_LE(solve(a), 1e-11);
    EXPECT_EQ(stream->str().find("converged after") != std::string::npos,
              level != Teuchos::VERB_NONE && world().rank() == 0);
  }
}

TEST_F(ThroughStratimikos, TheEnvironmentsSummaryIsPrintedAtEveryVerbosity) {
  setenv("BGCRODR_OPTIONS", "Verbosity=FinalSummary", 1);
  build("None");
  unsetenv("BGCRODR_OPTIONS");
  const auto stream = Teuchos::rcp(new std::ostringstream);
  factory->setOStream(Teuchos::fancyOStream(stream));
  const Op a = nextTpetraMatrix();
  Thyra::initializeOp(*factory, a, op.ptr());
  EXPECT_LE(solve(a), 1e-8);
  EXPECT_EQ(stream->str().find("converged after") != std::string::npos, world().rank() == 0);
}

TEST_F(ThroughStratimikos, TheBelosSublistAppliesWhereItStandsUnlessOursSaysOtherwise) {
  list->sublist("Linear Solver Types")
      .sublist("Belos")
      .set("Solver Type", "Block GMRES")
      .sublist("Solver Types")
      .sublist("Block GMRES")
      .set("Convergence Tolerance", 1e-4);
  const Op a = nextTpetraMatrix();
  const auto residual = [&] {
    build("None");
    Thyra::initializeOp(*factory, a, op.ptr());
    return solve(a);
  };
  EXPECT_THAT(residual(), testing::AllOf(testing::Le(1e-4), testing::Gt(1e-6)));
  ours().set("Convergence Tolerance", 1e-10);
  EXPECT_LE(residual(), 1e-10);
}

TEST_F(ThroughStratimikos, LeftPreconditionerLeavesTheScaleAlone) {
  build("None");
  const Op a = nextTpetraMatrix();
  const Op half = Thyra::scale(0.5, Thyra::identity(a->range()));
  Thyra::initializePreconditionedOp<double>(*factory, a, Thyra::leftPrec(half), op.ptr());
  const Criteria defaults;
  EXPECT_LE(solve(a, &defaults, 1e4), 1e-8);
}

using ThyraViews = ViewProperty<Thyra::MultiVectorBase<double>, Thyra::LinearOpBase<double>>;

TEST_F(ThroughStratimikos, AnyViews) {
  source = gallery::doubleGlazing(3);
  const Op a = nextTpetraMatrix();
  ThyraViews(a, Thyra::scale(0.5, Thyra::identity(a->range())),
             *Thyra::createMembers(a->range(), 1))
      .check(25);
}

TEST_F(ThroughStratimikos, MisspeltParameterIsNamed) {
  ours().set("Num Bloks", 3);
  EXPECT_THAT(errorOf([&] { build("None"); }), HasSubstr("did you mean \"Num Blocks\""));
}

#ifdef BGCRODR_HAS_THYRA_EPETRA
TEST_F(ThroughStratimikos, ShippedListForEpetraSolves) {
  list = Teuchos::getParametersFromXmlFile(BGCRODR_SOURCE_DIR "/xml-params/stratimikos.xml");
  ASSERT_EQ(list->get<std::string>("Linear Solver Type"), "Block GCRODR");
  const std::string preconditioner = list->get<std::string>("Preconditioner Type");
  build(preconditioner.c_str());
  const Op a = Thyra::epetraLinearOp(driver::epetraMatrix(source().matrix, world()));
  Thyra::initializeOp(*factory, a, op.ptr());
  EXPECT_LE(solve(a), 1e-8);
}

TEST_F(ThroughStratimikos, IfpackAndMultigridOnEpetra) {
  const Op a = Thyra::epetraLinearOp(driver::epetraMatrix(source().matrix, world()));
  int plain = 0;
  for (const char* preconditioner : {"None", "Ifpack", "ML"}) {
    build(preconditioner);
    Thyra::initializeOp(*factory, a, op.ptr());
    EXPECT_LE(solve(a), 1e-8) << preconditioner;
    EXPECT_EQ(basis(), "Fused");
    EXPECT_TRUE(plain == 0 || iterations() < plain / 2) << preconditioner << ' ' << iterations();
    plain = std::max(plain, iterations());
    Thyra::initializeAndReuseOp(*factory, a, op.ptr());
    EXPECT_LE(solve(a), 1e-8) << preconditioner;
    EXPECT_EQ(status.extraParameters->get<int>("Block GCRODR/Block Operators"),
              preconditioner == std::string("Ifpack") ? 2 : 1);
  }
}

TEST_F(ThroughStratimikos, MlBehindItsWrapperHasTheTrueReason) {
  const auto matrix = driver::epetraMatrix(source().matrix, world());
  build("ML");
  const auto m =
      Thyra::prec<double>(*factory->getPreconditionerFactory(), Thyra::epetraLinearOp(matrix));
  const auto& wrapper = dynamic_cast<const Thyra::EpetraLinearOp&>(*m->getUnspecifiedPrecOp());
  const auto ml = Teuchos::rcp(
      new Belos::EpetraPrecOp(Teuchos::rcp_const_cast<Epetra_Operator>(wrapper.epetra_op())));
  Epetra_MultiVector b(matrix->RowMap(), 1);
  b.PutScalar(1);
  const Report report = CheckedSolver<Epetra_MultiVector, Epetra_Operator>().solve(matrix, ml, b);
  EXPECT_THAT(report.operators[0].reason, HasSubstr("ML_Epetra::MultiLevelPreconditioner"));
}
#endif

TEST_F(ThroughStratimikos, WarningsArePrintedOnceAtEveryVerbosity) {
  for (const auto level : {Teuchos::VERB_DEFAULT, Teuchos::VERB_LOW}) {
    list->sublist("Linear Solver Types")
        .sublist("Block GCRODR")
        .set("Dump Folder", "/dev/null/" + toString(level));
    build("None");
    const auto text = Teuchos::rcp(new std::ostringstream);
    factory->setOStream(Teuchos::fancyOStream(text));
    factory->setVerbLevel(level);
    const Op a = nextTpetraMatrix();
    Thyra::initializeOp(*factory, a, op.ptr());
    EXPECT_LE(solve(a), 1e-8);
    const std::string warning = "warning: no systems are written";
    EXPECT_EQ(text->str().find(warning) != std::string::npos, world().rank() == 0);
    EXPECT_EQ(text->str().find(warning), text->str().rfind(warning));
  }
}

TEST_F(ThroughStratimikos, OurIluHasANameALevelAndAnOverlap) {
  const Op a = nextTpetraMatrix();
  std::vector<int> steps;
  for (const auto& [level, overlap] : {std::pair(0, 0), {2, 0}, {2, 2}}) {
    list->sublist("Preconditioner Types")
        .sublist("bgcrodr ILU")
        .set("Level of Fill", level)
        .set("Overlap", overlap);
    build("bgcrodr ILU");
    Thyra::initializeOp(*factory, a, op.ptr());
    EXPECT_LE(solve(a), 1e-8);
    EXPECT_GE(status.extraParameters->get<int>("Block GCRODR/Block Operators"), 1);
    steps.push_back(iterations());
  }
  EXPECT_LT(steps[1], steps[0]);
  if (world().size() > 1) {
    EXPECT_LT(steps[2], steps[1]);
  }
}

// Implicit Euler for u' = div (k(u) grad u) + s on a rod, with three Picard steps per time step.
TEST_F(ThroughStratimikos, ANonlinearHeatEquationFrom300KelvinWarmsAsWithStock) {
  constexpr int kPoints = 200;
  const auto riseWith = [&](const char* solver, double tolerance) {
    Stratimikos::DefaultLinearSolverBuilder builder;
    addToStratimikos(builder);
    const auto own = Teuchos::parameterList();
    own->set("Linear Solver Type", solver).set("Preconditioner Type", "None");
    Teuchos::ParameterList& stock = own->sublist("Linear Solver Types").sublist(solver);
    stock.set("Solver Type", "Pseudo Block GMRES");
    stock.sublist("Solver Types")
        .sublist("Pseudo Block GMRES")
        .set("Convergence Tolerance", tolerance);
    builder.setParameterList(own);
    factory = builder.createLinearSolveStrategy("");
    factory->setVerbLevel(Teuchos::VERB_NONE);
    op = factory->createOp();
    std::vector<double> u(kPoints, 300.0);
    for (int step = 0; step < 30; ++step) {
      std::vector<double> rhs = u;
      for (int i = 0; i < kPoints; ++i)
        rhs[i] += 0.02 * std::exp(-0.01 * std::pow(i - 60 - step, 2));
      for (int picard = 0; picard < 3; ++picard) solveRod(rhs, u);
    }
    for (double& value : u) value -= 300;
    return u;
  };
  const std::vector<double> exact = riseWith("Belos", 1e-9);
  const auto errorOf = [&](std::vector<double> rise) {
    for (int i = 0; i < kPoints; ++i) rise[i] -= exact[i];
    return detail::euclidean(rise) / detail::euclidean(exact);
  };
  EXPECT_LT(errorOf(riseWith("Block GCRODR", 1e-4)), 10 * errorOf(riseWith("Belos", 1e-4)));
}

// The first two matrices are alike. The third has their rows scaled at random.
class RenewalInStratimikos : public ThroughStratimikos {
 protected:
  RenewalInStratimikos() { ours().set("Maximum Iterations", 150).set("Solution History", 0); }

  Op matrix(int system) {
    io::SparseMatrix scaled = entries;
    for (int i = 0; i < scaled.rows; ++i) {
      for (auto e = scaled.starts[i]; e < scaled.starts[i + 1]; ++e)
        scaled.values.real[e] *=
            std::exp((system == 2 ? 9 : 1e-3 * system) * detail::uniform(1, i));
    }
    return Thyra::createConstLinearOp(
        RCP<const Tpetra::Operator<double>>(driver::tpetraMatrix(scaled, world())));
  }
  bool isNew() const {
    return status.extraParameters->get<bool>("Block GCRODR/New Preconditioner");
  }

  io::SparseMatrix entries = source().matrix;
  Criteria criteria{{Thyra::SOLVE_MEASURE_NORM_RESIDUAL, Thyra::SOLVE_MEASURE_NORM_INIT_RESIDUAL},
                    1e-8};
};

TEST_F(RenewalInStratimikos, HappensWhenItPaysAndLosesNoSystem) {
  for (const bool isThyrasTest : {false, true}) {
    if (isThyrasTest) criteria.numeratorReductionFunc = Teuchos::rcp(new TwoNorm);
    build("bgcrodr ILU");
    for (int system = 0; system < 3; ++system) {
      const Op a = matrix(system);
      Thyra::initializeOp(*factory, a, op.ptr());
      const double residual = solve(a, &criteria);
      EXPECT_THAT(residual, testing::AllOf(testing::Le(1e-8), testing::Gt(1e-12)));
      EXPECT_NEAR(status.achievedTol / residual, 1, 0.01);  // The second attempt keeps the scale.
      EXPECT_EQ(isNew(), system != 1);
    }
  }
}

TEST_F(RenewalInStratimikos, AlsoForACallerThatUsesTheFactoryItselfAsNoxDoes) {
  build("bgcrodr ILU");
  const auto preconditioners = factory->getPreconditionerFactory();
  const auto m = preconditioners->createPrec();
  for (int system = 0; system < 3; ++system) {
    const Op a = matrix(system);
    Thyra::initializePrec(*preconditioners, a, m.ptr());
    Thyra::initializePreconditionedOp<double>(*factory, a, m, op.ptr());
    EXPECT_LE(solve(a, &criteria), 1e-8);
    EXPECT_EQ(isNew(), system != 1);
  }
}

// An old hierarchy is right up to a factor, but its sweeps would diverge on the new entries.
TEST_F(RenewalInStratimikos, AnOldPreconditionerNeverReadsAMatrixThatIsRefilledInPlace) {
  const auto run = [&](const Op& a, const std::function<void()>& refill) {
    std::vector<int> steps;
    for (int system = 0; system < 4; ++system) {
      Thyra::initializeOp(*factory, a, op.ptr());
      EXPECT_LE(solve(a), 1e-8);
      EXPECT_EQ(isNew(), system < 2);
      steps.push_back(iterations());
      refill();
    }
    EXPECT_LE(steps.back(), steps.front());
  };
  const io::SparseMatrix laplacian = gallery::laplacian3d(14, 7);
#ifdef BGCRODR_HAS_THYRA_EPETRA
  const auto epetra = driver::epetraMatrix(laplacian, world());
  build("ML");
  run(Thyra::epetraLinearOp(epetra), [&] { epetra->Scale(3); });
#endif
#ifdef BGCRODR_HAS_MUELU
  const auto tpetra =
      Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(driver::tpetraMatrix(laplacian, world()));
  build("None");
  factory->setPreconditionerFactory(quietMueLu(), "MueLu");
  run(Thyra::createConstLinearOp(RCP<const Tpetra::Operator<double>>(tpetra)), [&] {
    tpetra->resumeFill();
    tpetra->scale(3);
    tpetra->fillComplete();
  });
#endif
}

TEST_F(RenewalInStratimikos, AnyoneElseGetsThePreconditionerOfTheLastMatrix) {
  build("bgcrodr ILU");
  const auto preconditioners = factory->getPreconditionerFactory();
  const auto m = Thyra::prec<double>(*preconditioners, matrix(0));
  Thyra::initializePreconditionedOp<double>(*factory, matrix(0), m, op.ptr());
  solve(matrix(0));
  Thyra::initializePrec(*preconditioners, matrix(2), m.ptr());
  const auto x = Thyra::createMember(op->range());
  x->assign(1.0);
  const auto y = x->clone_v();
  m->getUnspecifiedPrecOp()->apply(Thyra::NOTRANS, *x, y.ptr(), 1, 0);
  Thyra::prec<double>(*preconditioners, matrix(2))
      ->getUnspecifiedPrecOp()
      ->apply(Thyra::NOTRANS, *x, y.ptr(), -1, 1);
  EXPECT_EQ(y->norm_inf(), 0);
}

TEST_F(RenewalInStratimikos, IsNotPutOffIfTheListSaysSoOrTheMatrixIsOnlyLent) {
  for (const bool isLent : {true, false}) {
    if (!isLent) ours().set("Renew Preconditioner When It Pays", false);
    build("bgcrodr ILU");
    for (int system = 0; system < 2; ++system) {
      const Op a = matrix(system);
      Thyra::initializeOp<double>(*factory, isLent ? Teuchos::rcpFromRef(*a) : a, op.ptr());
      EXPECT_LE(solve(a), 1e-8);
      EXPECT_TRUE(isNew());
      Thyra::uninitializeOp(*factory, op.ptr());
    }
  }
}

}  // namespace
}  // namespace bgcrodr::test
