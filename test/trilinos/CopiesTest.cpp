// The operators that the solver copies by itself, against their own applies.
#include <Ifpack2_Preconditioner.hpp>

#include "bgcrodr/Tpetra.hpp"
#include "driver/Multigrid.hpp"
#include "driver/TpetraMatrices.hpp"
#include "gallery/Gallery.hpp"
#include "trilinos/Copying.hpp"
#include "trilinos/Solving.hpp"

#ifdef BGCRODR_HAS_MUELU
#include <MueLu_Hierarchy_decl.hpp>
#include <MueLu_TpetraOperator_decl.hpp>

#include "bgcrodr/adapters/MueLuLevels.hpp"
#endif

namespace bgcrodr::test {
namespace {

using Teuchos::ParameterList;
using Teuchos::RCP;
using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;

class Copies : public testing::Test {
 protected:
  Copies() { b.randomize(); }

  double difference(const OP& original, bool mayRound = false) {
    return copier.difference(original, b, mayRound);
  }

  // Ifpack2 tells six digits of a smoother's settings. All else is copied to rounding.
  static double boundFor(const ParameterList& list) {
    std::ostringstream text;
    text << list;
    const auto has = [&](const char* part) { return text.str().find(part) != std::string::npos; };
    return has("chebyshev") || has("0.6666") ? 5e-5 : 1e-12;
  }

  // Changes a few entries in place, on one rank.
  void changeMatrix() {
    a->resumeFill();
    const auto row = a->getRowMap()->getMinAllGlobalIndex() + 77;
    const double more = 0.5;
    if (a->getRowMap()->isNodeGlobalElement(row)) a->sumIntoGlobalValues(row, 1, &more, &row);
    a->fillComplete();
  }

  void setDiagonal(double value) {
    a->resumeFill();
    const auto& rows = *a->getRowMap();
    for (auto row = rows.getMinGlobalIndex(); row <= rows.getMaxGlobalIndex(); ++row)
      a->replaceGlobalValues(row, 1, &value, &row);
    a->fillComplete();
  }

  RCP<const OP> muelu(ParameterList list) const {
    const auto hierarchy = driver::multigrid(a, list.set("coarse: max size", 60));
    hierarchy.compute();
    return hierarchy.get();
  }

  static ParameterList relaxation(const char* type, int sweeps = 1, double damping = 1) {
    return ParameterList()
        .set("relaxation: type", type)
        .set("relaxation: sweeps", sweeps)
        .set("relaxation: damping factor", damping);
  }
  static ParameterList smoother(const char* type, const ParameterList& parameters = {},
                                const std::string& prefix = "smoother: ") {
    return ParameterList().set(prefix + "type", type).set(prefix + "params", parameters);
  }

  RCP<Tpetra::CrsMatrix<double>> a = Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(
      driver::tpetraMatrix(gallery::convectionDiffusion3d(14, 1)().matrix, world()));
  MV b{a->getRowMap(), 3};
  Copier copier;
  const detail::BlockKernels<double>& kernels = copier.kernels;
};

TEST_F(Copies, OfIfpack2sSmoothersAndFactors) {
  const auto schwarz = [](const char* inner, const ParameterList& parameters) {
    return ParameterList()
        .set("inner preconditioner name", inner)
        .set("inner preconditioner parameters", parameters);
  };
  for (const auto& [name, list] :
       {std::pair("RELAXATION", relaxation("Jacobi")),
        {"RELAXATION", relaxation("Jacobi", 3, 2.0 / 3)},
        {"RELAXATION", relaxation("Gauss-Seidel", 2)},
        {"RELAXATION", relaxation("Gauss-Seidel", 2, 0.9).set("relaxation: backward mode", true)},
        {"RELAXATION", relaxation("Symmetric Gauss-Seidel")},
        {"RELAXATION", relaxation("Symmetric Gauss-Seidel", 2)
                           .set("relaxation: use l1", true)
                           .set("relaxation: l1 eta", 50.0)},
        {"CHEBYSHEV", ParameterList().set("chebyshev: degree", 3)},
        {"ILUT", ParameterList().set("fact: ilut level-of-fill", 2.0)},
        {"SCHWARZ", schwarz("RILUK", {})},
        {"SCHWARZ", schwarz("ILUT", {})},
        {"SCHWARZ", schwarz("RELAXATION", relaxation("Symmetric Gauss-Seidel", 2))}}) {
    EXPECT_LT(difference(*driver::ifpack2Preconditioner(a, name, list)), boundFor(list))
        << name << list << kernels.whyNot;
  }
  EXPECT_EQ(difference(*driver::ifpack2Preconditioner(a, "RELAXATION", relaxation("Richardson"))),
            HUGE_VAL);
  EXPECT_THAT(kernels.whyNot, HasSubstr("no block kernels"));
}

TEST_F(Copies, OfChebyshevOfTheFourthKind) {
  if (TRILINOS_MAJOR_VERSION < 15) GTEST_SKIP() << "this Ifpack2 has the first kind alone";
  const ParameterList list =
      ParameterList().set("chebyshev: degree", 3).set("chebyshev: algorithm", "fourth");
  EXPECT_LT(difference(*driver::ifpack2Preconditioner(a, "CHEBYSHEV", list)), boundFor(list))
      << kernels.whyNot;
}

TEST_F(Copies, OfASmootherFollowItsMatrixAndItsSetUp) {
  const auto original =
      Teuchos::rcp_dynamic_cast<Ifpack2::Preconditioner<double>>(Teuchos::rcp_const_cast<OP>(
          driver::ifpack2Preconditioner(a, "RELAXATION", relaxation("Symmetric Gauss-Seidel"))));
  EXPECT_LT(difference(*original), 1e-13);
  const std::uint64_t edition = kernels.edition;
  EXPECT_LT(difference(*original), 1e-13);
  EXPECT_EQ(kernels.edition, edition);
  changeMatrix();
  EXPECT_LT(difference(*original), 1e-13);
  original->compute();
  EXPECT_LT(difference(*original), 1e-13);
}

TEST_F(Copies, FollowAColumnIndexThatChangesInPlace) {
  EXPECT_LT(difference(*a), 1e-13);
  for (const int entry : {101, 1003}) {
    a->getLocalMatrixHost().graph.entries(entry) = 0;
    EXPECT_LT(difference(*a), 1e-13);
  }
}

// Each matrix has maps and a graph of its own. Only a comparison applies the original.
TEST_F(Copies, OfANewMatrixKeepTheirPlanOnlyInTheOldPattern) {
  int comparisons = 0;
  for (const auto& [points, factor, expected] :
       {std::tuple(7, 1.0, 1), {7, 2.0, 1}, {27, 2.0, 2}, {27, 3.0, 2}}) {
    io::SparseMatrix entries = gallery::laplacian3d(14, points);
    for (double& value : entries.values.real) value *= factor;
    const RCP<const OP> matrix = driver::tpetraMatrix(entries, world());
    detail::Recipe<double> recipe = detail::recipeOf<double>(*matrix);
    recipe.original = [&, original = recipe.original](View<double> x) {
      ++comparisons;
      original(x);
    };
    const int width = static_cast<int>(b.getNumVectors());
    const auto copy = copier.copy.refresh(world(), recipe, detail::Plan::ofWidth(width));
    ASSERT_NE(copy.op, nullptr);
    EXPECT_LT(differenceOf(*copy.op, *matrix, b), 1e-13);
    EXPECT_EQ(comparisons, expected);
  }
}

TEST_F(Copies, AreMadeUnderALocaleWithADecimalComma) {
  struct Comma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  const auto damped = driver::ifpack2Preconditioner(a, "RELAXATION", relaxation("Jacobi", 2, 0.75));
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new Comma));
  const double found = difference(*damped);
  std::locale::global(before);
  EXPECT_LT(found, 1e-12) << kernels.whyNot;
}

TEST_F(Copies, ThatCannotBeMadeKeepTheirTrueReason) {
  const auto diagonal = driver::ifpack2Preconditioner(
      a, "SCHWARZ", ParameterList().set("inner preconditioner name", "DIAGONAL"));
  const auto richardson = driver::ifpack2Preconditioner(a, "RELAXATION", relaxation("Richardson"));
  for (const auto& [m, reason] :
       {std::pair(diagonal, "in its subdomains, it is a Ifpack2::Diagonal"),
        {richardson, "its method"}}) {
    CheckedSolver<MV, OP> solver;
    for (int system = 0; system < 4; ++system) {
      b.randomize();
      EXPECT_THAT(solver.solve(a, m, b).operators[0].reason, HasSubstr(reason));
    }
  }
}

#ifdef BGCRODR_HAS_MUELU
TEST_F(Copies, OfAHierarchyEndWhenItIsToldToScaleItsCorrections) {
  const RCP<const OP> original = muelu({});
  EXPECT_LT(difference(*original), 1e-12);
  dynamic_cast<const MueLu::TpetraOperator<double>&>(*original)
      .GetHierarchy()
      ->SetProlongatorScalingFactor(1.5);
  EXPECT_EQ(difference(*original), HUGE_VAL);
  EXPECT_THAT(kernels.whyNot, HasSubstr("scales the coarse corrections"));
}

TEST_F(Copies, OfAHierarchyStayOutOfFloatBeyondItsRange) {
  // MueLu 16 cannot smooth a prolongation at these scales.
  const ParameterList unsmoothed = ParameterList().set("multigrid algorithm", "unsmoothed");
  for (const double factor : {1e36, 1e-72}) {
    a->resumeFill();
    a->scale(factor);
    a->fillComplete();
    const Report report = CheckedSolver<MV, OP>().solve(a, muelu(unsmoothed), b);
    CheckedSolver<MV, OP> uncopied(Teuchos::ParameterList().set("Block Operators", false));
    EXPECT_NEAR(report.iterations, uncopied.solve(a, muelu(unsmoothed), b).iterations, 1) << factor;
    if (factor > 1) {
      EXPECT_THAT(report.operators[0].details, HasSubstr("full precision"));
    }
  }
}

TEST_F(Copies, OfLikeHierarchiesInFloatAreCheckedNowAndThen) {
  const auto checksOf = [&](const ParameterList& list, bool mayRound) {
    changeMatrix();
    const RCP<const OP> original = muelu(list);
    const auto hierarchy =
        dynamic_cast<const MueLu::TpetraOperator<double>&>(*original).GetHierarchy();
    const auto finest =
        detail::muelu::SmootherView(*hierarchy->GetLevel(0), "PreSmoother").original;
    EXPECT_LT(difference(*original, mayRound), 1e-5);
    const int sweeps = finest->getNumApply();
    difference(*original, mayRound);
    return sweeps / (finest->getNumApply() - sweeps) - 1;
  };
  for (const int checks : {1, 0, 0, 0, 1, 0}) EXPECT_EQ(checksOf({}, true), checks);
  EXPECT_EQ(checksOf(smoother("RELAXATION", relaxation("Gauss-Seidel")), true), 1);
  for (int system = 0; system < 2; ++system) EXPECT_EQ(checksOf({}, false), 1);
}

TEST_F(Copies, OfAHierarchyThatLeavesTheRangeOfFloatUncheckedLoseNoSolve) {
  const ParameterList unsmoothed = ParameterList().set("multigrid algorithm", "unsmoothed");
  for (const double factor : {1e36, 1e50, 1e-50}) {
    CheckedSolver<MV, OP> solver;
    const int steps = solver.solve(a, muelu(unsmoothed), b).iterations;
    for (const double scale : {factor, 1 / factor}) {
      a->resumeFill();
      a->scale(scale);
      a->fillComplete();
      b.randomize();
      EXPECT_LE(solver.solve(a, muelu(unsmoothed), b).iterations, 3 * steps) << scale;
    }
  }
}

// The smoothers keep the first matrix, and the levels take the second.
TEST_F(Copies, OfAReusedHierarchyFollowTheMatrixThatEachSmootherHolds) {
  io::SparseMatrix entries = gallery::laplacian3d(14, 7);
  a = Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(driver::tpetraMatrix(entries, world()));
  for (auto e = entries.starts[500]; e < entries.starts[1500]; ++e) entries.values.real[e] *= 2;
  const auto second =
      Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(driver::tpetraMatrix(entries, world()));
  for (ParameterList list :
       {smoother("CHEBYSHEV", ParameterList().set("chebyshev: degree", 2)), ParameterList()}) {
    const RCP<const OP> m = muelu(list.set("reuse: type", "full"));
    // MueLu seeds the generator anew, so a right-hand side may repeat, and a guess would solve it.
    const ParameterList cold = ParameterList().set("Solution History", 0);
    CheckedSolver<MV, OP> solver(cold);
    CheckedSolver<MV, OP> uncopied(ParameterList(cold).set("Block Operators", false));
    for (const auto& matrix : {a, second, a}) {
      driver::reuseMultigrid(matrix, *m);
      EXPECT_LT(difference(*m), boundFor(list)) << kernels.whyNot;
      MV rhs(b.getMap(), 1);
      rhs.randomize();
      const Report report = solver.solve(matrix, m, rhs);
      EXPECT_THAT(report.operators[0].details, HasSubstr("float"));
      EXPECT_NEAR(report.iterations, uncopied.solve(matrix, m, rhs).iterations, 2);
    }
  }
}

// A hierarchy whose matrix changes before it is first copied. Its smoother has the old diagonal,
// and a copy would divide by the new one.
class Misleading : public Copies {
 protected:
  RCP<const OP> hierarchy(bool misleads) {
    a = Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(
        driver::tpetraMatrix(gallery::convectionDiffusion3d(14, 1)().matrix, world()));
    RCP<const OP> m = muelu(smoother("RELAXATION", relaxation("Jacobi", 1, 0.75)));
    a->resumeFill();
    const auto& rows = *a->getRowMap();
    for (auto row = rows.getMinGlobalIndex(); row <= rows.getMaxGlobalIndex(); ++row) {
      const double tiny = 1e-4 * static_cast<double>(row + 1);
      if (misleads && row % 10 == 0) a->replaceGlobalValues(row, 1, &tiny, &row);
    }
    a->fillComplete();
    return m;
  }

  const RCP<const OP> matrix = a;
};

TEST_F(Misleading, ACopyThatWasTakenOnTrustCostsNoSolve) {
  const RCP<const OP> m = hierarchy(true);
  const RCP<const OP> sound = hierarchy(false);
  CheckedSolver<MV, OP> uncopied(ParameterList().set("Block Operators", false));
  uncopied.solve(matrix, sound, b);
  int steps = 0;
  for (int system = 0; system < 2; ++system) {
    b.randomize();
    steps = std::max(steps, uncopied.solve(matrix, m, b).iterations);
  }
  for (const int limit : {1000, steps + 5}) {
    CheckedSolver<MV, OP> solver(ParameterList().set("Maximum Iterations", limit));
    solver.solve(matrix, sound, b);
    for (int system = 0; system < 2; ++system) {
      b.randomize();
      const Report report = solver.solve(matrix, m, b);
      EXPECT_LE(report.iterations, 1.5 * steps) << limit;
      EXPECT_FALSE(report.operators[0].blockKernels);
      EXPECT_EQ(testing::Value(report.choices, testing::Contains(HasSubstr("its copy gives"))),
                system == 0);
    }
  }
}

TEST_F(Misleading, ACopyThatFailsInBothPrecisionsDoesNotBlameRounding) {
  EXPECT_EQ(difference(*hierarchy(true), true), HUGE_VAL);
  EXPECT_THAT(kernels.whyNot, HasSubstr("another result"));
  EXPECT_LT(difference(*hierarchy(false), true), 1e-5);
  EXPECT_THAT(kernels.details, HasSubstr("stored in float"));
}

TEST_F(Copies, OfAHierarchyTellASetUpThatReusesItsTransfersFromAWholeOne) {
  const auto hierarchy =
      driver::multigrid(a, ParameterList().set("coarse: max size", 60).set("reuse: type", "RP"));
  const auto productsOfSetUp = [&] {
    EXPECT_LT(difference(*hierarchy.get()), 1e-12);
    return world().sum(kernels.setUpEntries) / static_cast<double>(a->getGlobalNumEntries());
  };
  hierarchy.compute();
  const double whole = productsOfSetUp();
  EXPECT_THAT(whole, testing::AllOf(testing::Gt(150), testing::Lt(500)));
  EXPECT_EQ(productsOfSetUp(), whole);
  changeMatrix();
  hierarchy.compute();
  EXPECT_LT(productsOfSetUp(), whole / 2);
}

TEST_F(Copies, OfAHierarchyCountTheFactorizationsOfItsSmoothersInItsSetUp) {
  const auto priceOf = [&](const ParameterList& list) {
    EXPECT_LT(difference(*muelu(list)), 1e-10);
    return world().sum(kernels.setUpEntries);
  };
  EXPECT_GT(priceOf(smoother("RILUK", ParameterList())), 1.5 * priceOf({}));
}

TEST_F(Copies, OfAHierarchyAreSizedByTheEntriesThatTheyHold) {
  const double stored = world().sum(detail::recipeOf<double>(*muelu({})).storedEntries.value_or(0));
  EXPECT_THAT(stored / static_cast<double>(a->getGlobalNumEntries()),
              testing::AllOf(testing::Gt(1), testing::Lt(3.5)));
}

TEST_F(Copies, OfMueLusHierarchies) {
  const ParameterList backward = relaxation("Gauss-Seidel").set("relaxation: backward mode", true);
  for (const ParameterList& list :
       {ParameterList(), ParameterList().set("transpose: use implicit", true),
        ParameterList()
            .set("multigrid algorithm", "unsmoothed")
            .set("smoother: pre or post", "post"),
        smoother("CHEBYSHEV", ParameterList().set("chebyshev: degree", 2)),
        smoother("RELAXATION", relaxation("Gauss-Seidel"), "smoother: pre ")
            .setParameters(smoother("RELAXATION", backward, "smoother: post "))}) {
    const RCP<const OP> original = muelu(list);
    for (const bool mayRound : {true, false}) {
      EXPECT_LT(difference(*original, mayRound), std::max(boundFor(list), mayRound ? 1e-5 : 0))
          << list << kernels.whyNot;
      EXPECT_EQ(kernels.isRounded, mayRound);
      EXPECT_THAT(kernels.details, testing::ContainsRegex("levels 0 to .*coarse solve"));
    }
  }
}

TEST_F(Copies, LeaveToMueLuASmootherWithAnotherDiagonal) {
  const RCP<const OP> original = muelu(
      smoother("CHEBYSHEV", ParameterList().set("chebyshev: use rowsumabs diagonal scaling", true))
          .set("sa: use rowsumabs diagonal scaling", true));
  EXPECT_LT(copier.difference(*original, *b.getVector(0)), 1e-12) << kernels.whyNot;
  EXPECT_THAT(kernels.details, HasSubstr("row sums"));
}

TEST_F(Copies, OfAHierarchyFollowItsMatrixAndDoNotKeepIt) {
  RCP<const OP> original = muelu({});
  EXPECT_LT(difference(*original), 1e-12);
  const std::uint64_t edition = kernels.edition;
  EXPECT_LT(difference(*original), 1e-12);
  EXPECT_EQ(kernels.edition, edition);
  changeMatrix();
  EXPECT_LT(difference(*original), 1e-12);
  original = muelu({});
  EXPECT_LT(difference(*original), 1e-12);
  original = Teuchos::null;
  EXPECT_EQ(a.strong_count(), 1);
}

TEST_F(Copies, TakeTheStepsOfTheOriginalsUnlessTurnedOff) {
  const RCP<const OP> m = muelu({});
  const Report own =
      CheckedSolver<MV, OP>(ParameterList().set("Block Operators", false)).solve(a, m, b);
  for (const OperatorUse& use : own.operators)
    EXPECT_THAT(use.reason, HasSubstr("Block Operators"));
  for (const std::string precision : {"auto", "Full"}) {
    const Report copied =
        CheckedSolver<MV, OP>(ParameterList().set("Basis Precision", precision)).solve(a, m, b);
    for (const OperatorUse& use : copied.operators) EXPECT_TRUE(use.blockKernels) << use.reason;
    EXPECT_EQ(testing::Value(copied.operators[0].details, HasSubstr("float")), precision == "auto");
    EXPECT_NEAR(copied.iterations, own.iterations, 1);
  }
}
#endif

TEST_F(Copies, WaitInAFirstSolveUntilItProvesLong) {
  const auto copies = [](const Report& report) {
    return std::count_if(report.operators.begin(), report.operators.end(),
                         [](const OperatorUse& use) { return use.blockKernels; });
  };
  const auto jacobi = driver::ifpack2Preconditioner(a, "RELAXATION", relaxation("Jacobi"));
  const Report waited = CheckedSolver<MV, OP>().solve(a, jacobi, *b.getVector(0));
  const Report atOnce = CheckedSolver<MV, OP>(ParameterList().set("Block Operators", true))
                            .solve(a, jacobi, *b.getVector(0));
  EXPECT_EQ(copies(waited), 2);
  EXPECT_NEAR(waited.iterations, atOnce.iterations, 1);

  setDiagonal(1e6);
  const auto exact = driver::ifpack2Preconditioner(a, "RELAXATION", relaxation("Jacobi"));
  CheckedSolver<MV, OP> solver;
  EXPECT_EQ(copies(solver.solve(a, exact, *b.getVector(0))), 0);
  for (int system = 0; system < 3; ++system)
    EXPECT_EQ(copies(solver.solve(a, exact, *b.getVector(system))), 2);
  const auto inexact =
      driver::ifpack2Preconditioner(a, "RELAXATION", relaxation("Jacobi", 1, 2.0 / 3));
  EXPECT_EQ(copies(CheckedSolver<MV, OP>().solve(a, inexact, *b.getVector(0))), 1);
}

TEST_F(Copies, AreGivenUpWhereEverySolveIsTooShortForANewOne) {
  CheckedSolver<MV, OP> solver;
  a->resumeFill();
  a->setAllToScalar(0);
  a->fillComplete();
  setDiagonal(1);
  int copies = 0;
  for (int system = 0; system < 12; ++system) {
    changeMatrix();
    copies +=
        solver.solve(a, Teuchos::null, *b.getVector(system % 3)).operators[0].blockKernels ? 1 : 0;
  }
  EXPECT_THAT(copies, testing::AllOf(testing::Ge(2), testing::Le(5)));
}

TEST(SmootherSpec, IsReadFromIfpack2sDescription) {
  EXPECT_EQ(detail::readSmootherSpec("\"Ifpack2::Relaxation\": {Type: Symmetric Gauss-Seidel, "
                                     "sweeps: 2, damping factor: (0.8,0), }"),
            (detail::SmootherSpec{detail::SmootherSpec::Method::Symmetric, 2, 0.8}));
  const std::string chebyshev =
      "Ifpack2::Details::Chebyshev: {degree: 2, lambdaMax: 2, alpha: 20, boost factor: 1.5, "
      "algorithm: ";
  EXPECT_EQ(
      detail::readSmootherSpec(chebyshev + "fourth}"),
      (detail::SmootherSpec{detail::SmootherSpec::Method::ChebyshevOfFourthKind, 2, 1, 0, 0.1, 3}));
  EXPECT_FALSE(detail::readSmootherSpec(chebyshev + "opt_fourth}"));
  for (const char* other : {"Type: MT Gauss-Seidel, sweeps: 1, damping factor: 1,",
                            "Type: Jacobi, sweeps: 0, damping factor: 1,",
                            "Type: Jacobi, sweeps: 1, damping factor: (1,2),", "Type: Jacobi"}) {
    EXPECT_FALSE(detail::readSmootherSpec(std::string("Ifpack2::Relaxation ") + other)) << other;
  }
}

struct RilukWithOtherMembers {
  using row_matrix_type = Tpetra::RowMatrix<double>;
  using crs_matrix_type = Tpetra::CrsMatrix<double>;
  using vec_type = Tpetra::Vector<double>;
};

TEST(Ifpack2Internals, MembersThatHaveChangedAreOutOfReach) {
  EXPECT_EQ(detail::RilukMembers<RilukWithOtherMembers>::of({}).lower, nullptr);
}

}  // namespace
}  // namespace bgcrodr::test
