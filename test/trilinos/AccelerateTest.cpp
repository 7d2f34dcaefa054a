// What `accelerate` gives to callers other than the solver.
#include <BelosPseudoBlockCGSolMgr.hpp>
#include <BelosPseudoBlockGmresSolMgr.hpp>
#include <Ifpack2_Preconditioner.hpp>

#include "driver/Multigrid.hpp"
#include "driver/TpetraMatrices.hpp"
#include "gallery/Gallery.hpp"
#include "trilinos/Copying.hpp"
#include "trilinos/Solving.hpp"

namespace bgcrodr::test {
namespace {

class Accelerated : public testing::Test {
 protected:
  using List = Teuchos::ParameterList;
  using Vectors = Tpetra::MultiVector<double>;
  using Op = Tpetra::Operator<double>;
  using Operator = Teuchos::RCP<const Op>;

  // A preconditioner of the user's, which the solver cannot see into.
  struct Opaque final : Op {
    explicit Opaque(const Teuchos::RCP<const Op>& inner) : inner(inner) {}
    Teuchos::RCP<const Tpetra::Map<>> getDomainMap() const override { return getRangeMap(); }
    Teuchos::RCP<const Tpetra::Map<>> getRangeMap() const override { return inner->getRangeMap(); }
    void apply(const Vectors& x, Vectors& y, Teuchos::ETransp mode, double alpha,
               double beta) const override {
      inner->apply(x, y, mode, alpha, beta);
      if (after) after(x, y);
    }

    Teuchos::RCP<const Op> inner;
    std::function<void(const Vectors&, Vectors&)> after;
  };

  Accelerated() { b.randomize(); }

  static Ifpack2::Preconditioner<double>& ifpack2(const Operator& m) {
    return dynamic_cast<Ifpack2::Preconditioner<double>&>(const_cast<Op&>(*m));
  }

  void scaleMatrix(double factor) {
    a->resumeFill();
    a->scale(factor);
    a->fillComplete();
  }

  static double gap(const Operator& ours, const Operator& theirs, const Vectors& x,
                    Teuchos::ETransp mode = Teuchos::NO_TRANS, double alpha = 1, double beta = 0) {
    Vectors y(x, Teuchos::Copy);
    Vectors expected(x, Teuchos::Copy);
    ours->apply(x, y, mode, alpha, beta);
    theirs->apply(x, expected, mode, alpha, beta);
    return largestDifference(y, expected);
  }

  template <class Stock>
  double residualOfStock(const Operator& m, double tolerance) {
    const auto x = Teuchos::rcp(new Vectors(b.getMap(), b.getNumVectors()));
    const auto problem =
        Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Op>(a, x, Teuchos::rcpFromRef(b)));
    problem->setRightPrec(m);
    problem->setProblem();
    List list;
    list.set("Convergence Tolerance", tolerance).set("Block Size", 3);
    EXPECT_EQ(Stock(problem, Teuchos::rcpFromRef(list)).solve(), Belos::Converged);
    Vectors product(b, Teuchos::Copy);
    a->apply(*x, product);
    return largestDifference(product, b);
  }

  Teuchos::RCP<Tpetra::CrsMatrix<double>> a = Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(
      driver::tpetraMatrix(gallery::laplacian3d(14, 27), world()));
  Vectors b{a->getRowMap(), 3};
};

TEST_F(Accelerated, APreconditionerRunsOnItsCopyAndFollowsEachSetUp) {
  for (const char* type : {"RILUK", "ILUT", "RELAXATION", "SCHWARZ"}) {
    SCOPED_TRACE(type);
    const Operator m = driver::ifpack2Preconditioner(a, type, {});
    const Operator fast = accelerate(m);
    for (int system = 0; system < 2; ++system) {
      EXPECT_LT(gap(fast, m, *b.getVector(0)), 1e-12);
      EXPECT_LT(gap(fast, m, b), 1e-12);
      const int applies = ifpack2(m).getNumApply();
      Vectors y(b, Teuchos::Copy);
      fast->apply(b, y);
      EXPECT_EQ(ifpack2(m).getNumApply(), applies);
      scaleMatrix(3);
      ifpack2(m).initialize();
      ifpack2(m).compute();
    }
  }
}

// The manual's recipe. Each outer step gains the two digits of an inner solve.
TEST_F(Accelerated, OurSolverServesAsAnInnerSolveOfItself) {
  BlockGCRODRSolMgr<double, Vectors, Op> inner;
  inner.setParameters(Teuchos::rcp(new List(List().set("Convergence Tolerance", 1e-2))));
  const auto m = Teuchos::rcp(new Opaque(a));
  m->after = [&](const Vectors& r, Vectors& z) {
    z.putScalar(0);
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Op>(
        a, Teuchos::rcpFromRef(z), Teuchos::rcpFromRef(r)));
    problem->setProblem();
    inner.setProblem(problem);
    EXPECT_EQ(inner.solve(), Belos::Converged);
  };
  CheckedSolver<Vectors, Op> outer(List().set("Flexible Gmres", true));
  EXPECT_LE(outer.solve(a, m, *b.getVector(0)).iterations, 5);
}

TEST_F(Accelerated, HonoursAlphaBetaAndAnyViews) {
  const Operator m = driver::ifpack2Preconditioner(a, "RILUK", {});
  const Operator fast = accelerate(m);
  Vectors image(b, Teuchos::Copy);
  m->apply(b, image);
  Vectors y(b, Teuchos::Copy);
  Vectors expected(b, Teuchos::Copy);
  fast->apply(b, y, Teuchos::NO_TRANS, -2, 0.5);
  expected.update(-2, image, 0.5);
  EXPECT_LT(largestDifference(y, expected), 1e-13);

  y.putScalar(NAN);
  fast->apply(b, y, Teuchos::NO_TRANS, 3, 0);
  expected.update(3, image, 0);
  EXPECT_LT(largestDifference(y, expected), 1e-13);

  y.assign(b);
  fast->apply(y, y);
  EXPECT_LT(largestDifference(y, image), 1e-13);

  const auto apart = Teuchos::tuple<std::size_t>(2, 0);
  y.putScalar(0);
  fast->apply(*b.subView(apart), *y.subViewNonConst(apart));
  EXPECT_LT(largestDifference(*y.subView(apart), *image.subView(apart)), 1e-13);
  EXPECT_EQ(y.getVector(1)->normInf(), 0);
}

TEST_F(Accelerated, ASmootherThatReadsItsOutputKeepsDoingSo) {
  const Operator m = driver::ifpack2Preconditioner(
      a, "RELAXATION", List().set("relaxation: zero starting solution", false));
  EXPECT_EQ(gap(accelerate(m), m, b), 0);
}

TEST_F(Accelerated, AMatrixIsNeverOutOfDateAndLeavesItsTransposeToTheOriginal) {
  const Operator fast = accelerate(a);
  const Operator jacobi = driver::ifpack2Preconditioner(a, "RELAXATION", {});
  const auto m = Teuchos::rcp(new Opaque(jacobi));
  double worst = 0;
  m->after = [&](const Vectors& x, Vectors& /*y*/) { worst = std::max(worst, gap(fast, a, x)); };
  CheckedSolver<Vectors, Op> solver(List().set("Solution History", 0));
  for (int system = 0; system < 2; ++system) {
    solver.solve(a, m, *b.getVector(system));
    Tpetra::Vector<double> weights(a->getRowMap());
    weights.randomize(1, 2);
    a->leftScale(weights);
    EXPECT_EQ(gap(fast, a, b), 0);
    EXPECT_EQ(gap(fast, a, b, Teuchos::TRANS, 2, -1), 0);
  }
  // The copy sums in another order, which shows that it has served.
  EXPECT_THAT(worst, testing::AllOf(testing::Gt(0), testing::Lt(1e-12)));
}

#ifdef BGCRODR_HAS_MUELU
TEST_F(Accelerated, AHierarchyFollowsEachKindOfReuse) {
  for (const std::string reuse : {"none", "S", "tP", "RP", "full"}) {
    SCOPED_TRACE(reuse);
    const auto hierarchy =
        driver::multigrid(a, List().set("coarse: max size", 50).set("reuse: type", reuse));
    hierarchy.compute();
    const Operator m = hierarchy.get();
    const Operator fast = accelerate(m);
    for (int system = 0; system < 2; ++system) {
      // The entries are read as floats.
      EXPECT_THAT(gap(fast, m, *b.getVector(0)),
                  testing::AllOf(testing::Gt(1e-13), testing::Lt(1e-5)));
      scaleMatrix(1.1);
      driver::reuseMultigrid(a, *m);
    }
  }
}

// MueLu itself ignores alpha and beta. A hierarchy of one level gets no copy.
TEST_F(Accelerated, AHierarchyHonoursAlphaAndBetaWithOrWithoutACopy) {
  a = Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(
      driver::tpetraMatrix(gallery::laplacian3d(8, 7), world()));
  Vectors x(a->getRowMap(), 2);
  x.randomize();
  for (const int coarse : {50, 1000}) {
    const auto hierarchy = driver::multigrid(a, List().set("coarse: max size", coarse));
    hierarchy.compute();
    Vectors y(x, Teuchos::Copy);
    Vectors expected(x, Teuchos::Copy);
    accelerate(hierarchy.get())->apply(x, y, Teuchos::NO_TRANS, -2, 3);
    hierarchy.get()->apply(x, expected);
    expected.update(3, x, -2);
    EXPECT_LT(largestDifference(y, expected), 1e-12);
  }
}

// The first apply, to one column, rounds the entries. The solvers then use several widths.
TEST_F(Accelerated, StockSolversReachATightToleranceAroundAHierarchy) {
  const auto hierarchy = driver::multigrid(a, List().set("coarse: max size", 50));
  hierarchy.compute();
  b.getVectorNonConst(1)->putScalar(1);
  for (const bool startsWithOne : {true, false}) {
    const Operator fast = accelerate(hierarchy.get());
    if (startsWithOne) gap(fast, fast, *b.getVector(0));
    using Gmres = Belos::PseudoBlockGmresSolMgr<double, Vectors, Op>;
    using Cg = Belos::PseudoBlockCGSolMgr<double, Vectors, Op>;
    EXPECT_LT(residualOfStock<Gmres>(fast, 1e-12), 1e-10);
    EXPECT_LT(residualOfStock<Cg>(fast, 1e-12), 1e-10);
  }
}

TEST_F(Accelerated, WithinAUsersPreconditionerItTakesTheStepsOfTheOriginal) {
  const auto hierarchy = driver::multigrid(a, List().set("coarse: max size", 50));
  hierarchy.compute();
  const auto steps = [&](const Operator& part) {
    const Operator m = Teuchos::rcp(new Opaque(part));
    return CheckedSolver<Vectors, Op>().solve(a, m, *b.getVector(0)).iterations;
  };
  EXPECT_NEAR(steps(accelerate(hierarchy.get())), steps(hierarchy.get()), 1);
}
#endif

}  // namespace
}  // namespace bgcrodr::test
