#include <Ifpack2_Experimental_RBILUK.hpp>
#include <Ifpack2_Relaxation.hpp>
#include <Tpetra_BlockCrsMatrix.hpp>
#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "Support.hpp"
#include "bgcrodr/Tpetra.hpp"
#include "bgcrodr/operators/Rounding.hpp"
#include "driver/TpetraMatrices.hpp"
#include "gallery/Gallery.hpp"
#include "trilinos/Copying.hpp"
#include "trilinos/Solving.hpp"
#include "trilinos/ViewProperty.hpp"

namespace bgcrodr::test {
namespace {

using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;
using Matrix = Tpetra::CrsMatrix<double>;
using Teuchos::RCP;
using Teuchos::rcp;

// Rows dealt out in turn and in reverse, numbered from 1.
RCP<Matrix> scrambledMatrix(const io::SparseMatrix& a) {
  std::vector<Tpetra::Map<>::global_ordinal_type> rows;
  for (int i = a.rows - world().rank(); i > 0; i -= world().size()) rows.push_back(i);
  auto matrix =
      rcp(new Matrix(rcp(new Tpetra::Map<>(a.rows, rows, 1, Tpetra::getDefaultComm())), 9));
  for (const auto row : rows) {
    for (auto e = a.starts[row - 1]; e < a.starts[row]; ++e) {
      decltype(row) column = a.indices[e] + 1;
      matrix->insertGlobalValues(row, 1, &a.values.real[e], &column);
    }
  }
  matrix->fillComplete();
  return matrix;
}

class OnTpetra : public testing::Test {
 protected:
  OnTpetra() { b->randomize(); }

  // Returns the largest recomputed relative residual.
  double solve(const RCP<const OP>& op, const RCP<const OP>& preconditioner) {
    const auto x = rcp(new MV(b->getMap(), b->getNumVectors()));
    const auto problem = rcp(new Belos::LinearProblem<double, MV, OP>(op, x, b));
    problem->setRightPrec(preconditioner);
    problem->setProblem();
    solver.setProblem(problem);
    EXPECT_EQ(solver.solve(), Belos::Converged);
    MV r(*b, Teuchos::Copy);
    a->apply(*x, r, Teuchos::NO_TRANS, -1, 1);
    double worst = 0;
    for (std::size_t j = 0; j < r.getNumVectors(); ++j) {
      worst = std::max(worst, r.getVector(j)->norm2() / b->getVector(j)->norm2());
    }
    return worst;
  }

  void expectSameApply(const RCP<const OP>& op) {
    const RCP<const OP> fast = accelerate(op);
    auto* block = detail::blockKernelsOf<double>(*fast)->currentKernels({}).op;
    ASSERT_NE(block, nullptr);
    EXPECT_LT(differenceOf(*block, *op, *b), 1e-13);
  }

  RCP<Matrix> a = scrambledMatrix(gallery::doubleGlazing(5)().matrix);
  RCP<MV> b = rcp(new MV(a->getRowMap(), 3));
  BlockGCRODRSolMgr<double, MV, OP> solver;
};

TEST_F(OnTpetra, AStepOnTheGenericPathAllocatesNoVectors) {
  static int allocations = 0;
  b = b->getVectorNonConst(0);
  const auto list = Teuchos::parameterList();
  list->set("Basis Type", "Generic").set("Block Operators", false);
  solver.setParameters(
      Teuchos::rcpFromRef(list->set("Num Blocks", 300).set("Num Recycled Blocks", 0)));
  solve(a, Teuchos::null);
  allocations = 0;
  Kokkos::Tools::Experimental::set_allocate_data_callback(
      [](Kokkos::Tools::SpaceHandle, const char*, const void*, std::uint64_t) { ++allocations; });
  EXPECT_LE(solve(a, Teuchos::null), 1e-8);
  Kokkos::Tools::Experimental::set_allocate_data_callback(nullptr);
  EXPECT_THAT(allocations, testing::AllOf(testing::Gt(0), testing::Lt(solver.getNumIters() / 2)));
}

TEST_F(OnTpetra, BlockOperatorsMatchTheOriginals) {
  expectSameApply(a);
  expectSameApply(driver::ifpack2Preconditioner(a, "RILUK", {}));
  expectSameApply(driver::ifpack2Preconditioner(
      a, "RILUK", Teuchos::ParameterList().set("fact: iluk level-of-fill", 2)));
  expectSameApply(driver::ifpack2Preconditioner(a, "RELAXATION", {}));
}

TEST_F(OnTpetra, OwnIluMatchesIfpack2AlsoAfterNewValues) {
  const auto ours = rcp(new TpetraIlu<>);
  for (int system = 0; system < 2; ++system) {
    ours->compute(*a);
    MV y(*b, Teuchos::Copy);
    driver::ifpack2Preconditioner(a, "RILUK", {})->apply(*b, y);
    const double size = y.getVector(1)->norm2();
    ours->apply(*b, y, Teuchos::NO_TRANS, -2, 2);
    EXPECT_LT(y.getVector(1)->norm2(), 1e-13 * size);
    EXPECT_LE(solve(a, ours), 1e-8);
    EXPECT_TRUE(solver.getReport().operators.at(0).blockKernels);
    Tpetra::Vector<double> weights(a->getRowMap());
    weights.randomize(1, 2);
    a->leftScale(weights);
  }
}

TEST_F(OnTpetra, ColumnMapMayHaveUnusedNumbersOutsideTheDomain) {
  std::vector<Tpetra::Map<>::global_ordinal_type> numbers = {1000000 + world().rank()};
  for (int j = 0; j < detail::localSize(*a->getColMap()); ++j)
    numbers.push_back(a->getColMap()->getGlobalElement(j));
  const auto columns = rcp(new Tpetra::Map<>(-1, numbers, 1, a->getComm()));
  const auto padded = rcp(new Matrix(a->getRowMap(), columns, 9));
  const detail::TpetraRows rows(*a);
  for (int i = 0; i < rows.view().rows; ++i) {
    for (auto e = rows.view().starts[i]; e < rows.view().starts[i + 1]; ++e) {
      const int column = rows.view().columns[e] + 1;
      padded->insertLocalValues(i, 1, rows.view().values + e, &column);
    }
  }
  padded->fillComplete();
  EXPECT_LE(solve(accelerate(padded), Teuchos::null), 1e-8);
  EXPECT_TRUE(solver.getReport().operators.at(0).blockKernels);
}

TEST_F(OnTpetra, SubclassesKeepTheirOwnApply) {
  struct Doubling : Matrix {
    explicit Doubling(const Matrix& half) : Matrix(half, Teuchos::Copy) {
      resumeFill();
      scale(0.5);
      fillComplete();
    }
    void apply(const MV& x, MV& y, Teuchos::ETransp mode, double alpha,
               double beta) const override {
      Matrix::apply(x, y, mode, 2 * alpha, beta);
    }
  };
  const RCP<const OP> doubling = rcp(new Doubling(*a));
  EXPECT_EQ(accelerate(doubling), doubling);
  EXPECT_LE(solve(doubling, Teuchos::null), 1e-8);
  EXPECT_FALSE(solver.getReport().operators.at(0).blockKernels);
  EXPECT_THAT(solver.getReport().operators.at(0).reason, HasSubstr("Doubling"));
}

TEST_F(OnTpetra, IluWhoseFactorsOneRankHidesFallsBackOnAll) {
  using Riluk = Ifpack2::RILUK<Tpetra::RowMatrix<double>>;
  struct Members : Riluk {
    static void dropLower(Riluk& ilu) { ilu.*& Members::L_ = Teuchos::null; }
  };
  const auto ilu = rcp(new Riluk(a.getConst()));
  ilu->compute();
  if (world().rank() == 0) Members::dropLower(*ilu);
  const auto fast = accelerate(ilu);
  const auto kernels = detail::blockKernelsOf<double>(*fast)->currentKernels({});
  EXPECT_EQ(kernels.op, nullptr);
  EXPECT_THAT(kernels.whyNot, HasSubstr("does not hold its factors"));
}

TEST_F(OnTpetra, AcceleratedMatrixFollowsChangesInPlace) {
  const auto fast = accelerate(a);
  const auto ilu = accelerate(driver::ifpack2Preconditioner(a, "RILUK", {}));
  EXPECT_LE(solve(fast, ilu), 1e-8);
  const int cold = solver.getNumIters();
  a->resumeFill();
  a->scale(-3);
  a->fillComplete();
  EXPECT_LE(solve(fast, ilu), 1e-8);
  EXPECT_LT(solver.getNumIters(), cold);
}

TEST_F(OnTpetra, EveryBasisSolvesForColumnsThatAreNotAdjacent) {
  MV wide(b->getMap(), 5);
  wide.randomize();
  b = wide.subViewNonConst(Teuchos::tuple<std::size_t>(4, 0, 2));
  for (const char* basis : {"Generic", "Fused", "Sketched"}) {
    solver.setParameters(Teuchos::parameterList(Teuchos::ParameterList().set("Basis Type", basis)));
    EXPECT_LE(solve(accelerate(a), Teuchos::null), 1e-8);
    EXPECT_EQ(solver.getReport().basis, basis);
  }
}

// Three unknowns per node, coupled within the node and to its neighbours on a ring.
RCP<Tpetra::BlockCrsMatrix<double>> ringOfBlocks() {
  constexpr int kNodes = 200;
  const auto nodes = rcp(new Tpetra::Map<>(kNodes, 0, Tpetra::getDefaultComm()));
  Tpetra::CrsGraph<> graph(nodes, 3);
  for (auto i = nodes->getMinGlobalIndex(); i <= nodes->getMaxGlobalIndex(); ++i) {
    graph.insertGlobalIndices(i, Teuchos::tuple((i + kNodes - 1) % kNodes, i, (i + 1) % kNodes));
  }
  graph.fillComplete();
  auto a = rcp(new Tpetra::BlockCrsMatrix<double>(graph, 3));
  a->setAllToScalar(-0.3);
  const double diagonal[] = {2.1, 0.1, 0, -0.2, 2.1, 0.1, 0, -0.1, 2.1};
  for (int i = 0; i < detail::localSize(*nodes); ++i) {
    const int column = graph.getColMap()->getLocalElement(nodes->getGlobalElement(i));
    a->replaceLocalValues(i, &column, diagonal, 1);
  }
  return a;
}

void shiftFirstBlock(Tpetra::BlockCrsMatrix<double>& a, double more) {
  const double shift[] = {0, more, 0, 0, 0, 0, more, 0, 0};
  const int first = a.getColMap()->getLocalElement(a.getRowMap()->getGlobalElement(0));
  a.sumIntoLocalValues(0, &first, shift, 1);
}

TEST(BlockCrsMatrix, HasItsRelaxationsCopiedAlsoAfterNewValues) {
  const auto a = ringOfBlocks();
  for (const auto& [type, sweeps, damping, isBackward] :
       {std::tuple("Jacobi", 1, 0.8, false),
        {"Jacobi", 3, 1.0, false},
        {"Gauss-Seidel", 2, 1.0, false},
        {"Gauss-Seidel", 1, 1.0, true},
        {"Symmetric Gauss-Seidel", 1, 1.0, false},
        {"Symmetric Gauss-Seidel", 2, 0.9, false}}) {
    SCOPED_TRACE(std::string(type) + " " + std::to_string(sweeps));
    Ifpack2::Relaxation<Tpetra::RowMatrix<double>> relaxation(a);
    relaxation.setParameters(Teuchos::ParameterList()
                                 .set("relaxation: type", type)
                                 .set("relaxation: sweeps", sweeps)
                                 .set("relaxation: damping factor", damping)
                                 .set("relaxation: backward mode", isBackward));
    relaxation.initialize();
    Copier copier;
    for (const double more : {0.0, 0.1}) {
      shiftFirstBlock(*a, more);
      relaxation.compute();
      MV b(a->getRangeMap(), 1);
      b.randomize();
      EXPECT_LT(copier.difference(relaxation, b), 1e-12) << copier.kernels.whyNot;
    }
  }
}

TEST(BlockCrsMatrix, RunsOnBlockKernelsWithItsIluAndOurs) {
  const auto a = ringOfBlocks();
  MV b(a->getRangeMap(), 3);
  b.randomize();
  const Report plain = CheckedSolver<MV, OP>().solve(accelerate(a), Teuchos::null, b);
  EXPECT_EQ(plain.basis, "Fused");
  EXPECT_TRUE(plain.operators[0].blockKernels) << plain.operators[0].reason;

  const auto ilu = rcp(new Ifpack2::Experimental::RBILUK<Tpetra::RowMatrix<double>>(a.getConst()));
  ilu->initialize();
  ilu->compute();
  const TemporaryFolder folder;
  CheckedSolver<MV, OP> solver(Teuchos::ParameterList().set("Dump Folder", folder / "blocks"));
  for (const double more : {0.0, 0.3}) {
    shiftFirstBlock(*a, more);
    ilu->compute();
    b.randomize();
    const Report preconditioned = solver.solve(a, ilu, b);
    EXPECT_LT(preconditioned.iterations, plain.iterations / 2);
    EXPECT_THAT(preconditioned.warnings, testing::IsEmpty());
    for (const OperatorUse& use : preconditioned.operators)
      EXPECT_TRUE(use.blockKernels) << use.reason;
  }
  EXPECT_THAT(contentsOf(folder / "blocks/A_0.mtx"),
              testing::AllOf(HasSubstr("\n600 600 5400\n"), HasSubstr("\n5 4 -0.2\n")));

  MV theirs(b.getMap(), 3);
  MV ours(b.getMap(), 3);
  ilu->apply(b, theirs);
  TpetraIlu<>(*a).apply(b, ours);
  ours.update(-1, theirs, 1);
  EXPECT_LT(ours.getVector(1)->normInf(), 1e-12 * theirs.getVector(1)->normInf());
}

// The entries depend on the `seed`.
void fillScatteredBlocks(Tpetra::BlockCrsMatrix<double>& a, int seed) {
  const int size = a.getBlockSize();
  const auto graph = a.getCrsGraph().getLocalGraphHost();
  std::vector<double> block(static_cast<std::size_t>(size) * size);
  for (int i = 0; i < detail::localSize(*a.getRowMap()); ++i) {
    for (auto b = graph.row_map(i); b < graph.row_map(i + 1); ++b) {
      const int j = graph.entries(b);
      const bool isOwn = a.getColMap()->getGlobalElement(j) == a.getRowMap()->getGlobalElement(i);
      for (int e = 0; e < size * size; ++e)
        block[e] =
            (detail::uniform(seed + e, b) - 0.5) / size + (isOwn && e % (size + 1) == 0 ? 3 : 0);
      a.replaceLocalValues(i, &j, block.data(), 1);
    }
  }
}

// Sizes 1 and 9 go through rows of points.
TEST(BlockCrsMatrix, AndItsIluAreCopiedAtAnySizeForAnyWidthAlsoInFloat) {
  const int count = 400 * world().size();  // Fewer would pass for a grid, which is not rounded.
  const auto nodes = rcp(new Tpetra::Map<>(count, 0, Tpetra::getDefaultComm()));
  Tpetra::CrsGraph<> graph(nodes, 5);
  for (auto i = nodes->getMinGlobalIndex(); i <= nodes->getMaxGlobalIndex(); ++i) {
    const auto near = [&](int k) { return static_cast<decltype(i)>(detail::hash(i, k) % count); };
    graph.insertGlobalIndices(i, Teuchos::tuple(i, near(0), near(1), near(2), near(3)));
  }
  graph.fillComplete();
  for (const int size : {1, 2, 5, 8, 9}) {
    SCOPED_TRACE(size);
    const auto a = rcp(new Tpetra::BlockCrsMatrix<double>(graph, size));
    Ifpack2::Experimental::RBILUK<Tpetra::RowMatrix<double>> ilu(a.getConst());
    ilu.initialize();
    std::array<Copier, 2> copiers;
    for (const int columns : {1, 3, 2, 1}) {
      fillScatteredBlocks(*a, 100 * columns);
      ilu.compute();
      for (const int which : {0, 1}) {
        const OP& original = which == 0 ? static_cast<const OP&>(*a) : ilu;
        MV b(a->getRangeMap(), columns);
        b.randomize();
        ASSERT_LT(copiers[which].difference(original, b), 1e-13) << copiers[which].kernels.whyNot;
        detail::RoundedEntries<double> rounded;
        rounded.hold({copiers[which].kernels.op});
        EXPECT_THAT(differenceOf(rounded, original, *b.getVector(0)),
                    testing::AllOf(testing::Gt(1e-10), testing::Lt(1e-6)));
      }
    }
  }
}

TEST_F(OnTpetra, OwnIluWithFillGivesWhatRilukGives) {
  for (const int level : {1, 3}) {
    MV theirs(b->getMap(), b->getNumVectors());
    MV ours(b->getMap(), b->getNumVectors());
    driver::ifpack2Preconditioner(a, "RILUK",
                                  Teuchos::ParameterList().set("fact: iluk level-of-fill", level))
        ->apply(*b, theirs);
    TpetraIlu<>(*a, level).apply(*b, ours);
    ours.update(-1, theirs, 1);
    EXPECT_LT(ours.getVector(0)->normInf(), 1e-12 * theirs.getVector(0)->normInf());
  }
}

TEST_F(OnTpetra, AnyViews) {
  a = scrambledMatrix(gallery::doubleGlazing(3)().matrix);
  const auto jacobi = driver::ifpack2Preconditioner(a, "RELAXATION", {});
  ViewProperty<MV, OP>(accelerate(a), jacobi, MV(a->getRowMap(), 1)).check(40);
}

TEST_F(OnTpetra, SolutionThatNamesAColumnTwiceIsRefused) {
  MV wide(b->getMap(), 3);
  const auto problem = rcp(new Belos::LinearProblem<double, MV, OP>(
      a, wide.subViewNonConst(Teuchos::tuple<std::size_t>(2, 0, 2)), b));
  problem->setProblem();
  solver.setProblem(problem);
  EXPECT_THAT(errorOf([&] { solver.solve(); }), HasSubstr("column 0 of X shares its memory"));
}

TEST_F(OnTpetra, IterationAloneTakesTheRightScatteredColumn) {
  MV wide(b->getMap(), 6);
  wide.getVectorNonConst(4)->putScalar(1);
  const auto problem = rcp(new Belos::LinearProblem<double, MV, OP>(
      a, wide.subViewNonConst(Teuchos::tuple<std::size_t>(0, 3)),
      wide.subView(Teuchos::tuple<std::size_t>(1, 4))));
  problem->setProblem();
  problem->setLSIndex({1});
  BlockGCRODRIter<double, MV, OP> iteration(problem,
                                            rcp(new Belos::StatusTestMaxIters<double, MV, OP>(300)),
                                            Teuchos::ParameterList().set("Num Blocks", 300));
  iteration.iterate();
  iteration.finishCycle();
  a->apply(*wide.getVector(3), *wide.getVectorNonConst(4), Teuchos::NO_TRANS, -1, 1);
  for (const std::size_t j : {0, 1, 2, 4, 5}) EXPECT_LT(wide.getVector(j)->norm2(), 1e-8) << j;
}

TEST_F(OnTpetra, ImplicitScaleCountsWhereItDoesInStockGmres) {
  const auto x = rcp(new MV(*b, Teuchos::Copy));
  a->apply(*x, *b);
  x->scale(1 + 1e-14);
  for (const char* name : {"Block GMRES", "Pseudoblock GMRES"}) {
    const auto stock =
        Belos::SolverFactory<double, MV, OP>().create(name, Teuchos::parameterList());
    const auto list = Teuchos::parameterList(*stock->getValidParameters());
    list->set("Implicit Residual Scaling", "Norm of RHS");
    const auto problem = rcp(new Belos::LinearProblem<double, MV, OP>(a, x, b));
    problem->setProblem();
    BlockGCRODRSolMgr<double, MV, OP> ours(problem, list);
    EXPECT_EQ(ours.solve(), Belos::Converged) << name;
    EXPECT_EQ(ours.getNumIters(), 0) << name;
    EXPECT_THAT(ours.getReport().warnings, testing::IsEmpty());
  }
}

TEST_F(OnTpetra, TakesEveryParameterOfTheStockSolvers) {
  registerSolver<double, MV, OP>();
  Belos::SolverFactory<double, MV, OP> factory;
  for (const char* name : {"GCRODR", "Block GMRES", "Pseudoblock GMRES", "Block CG",
                           "Pseudoblock CG", "BiCGStab", "TFQMR", "MINRES"}) {
    const auto stock = factory.create(name, Teuchos::parameterList());
    for (const auto& list : {stock->getValidParameters(), stock->getCurrentParameters()}) {
      EXPECT_NO_THROW(factory.create("Block GCRODR", Teuchos::parameterList(*list))) << name;
      solver.setParameters(Teuchos::parameterList(*list));
      EXPECT_LE(solve(a, Teuchos::null),
                solver.getCurrentParameters()->get<double>("Convergence Tolerance"))
          << name;
    }
  }
}

}  // namespace
}  // namespace bgcrodr::test
