// The preconditioners that parallel applications ship, against their own applies.
#include <Ifpack2_Preconditioner.hpp>
#include <Tpetra_BlockCrsMatrix.hpp>
#include <Tpetra_Core.hpp>

#include "driver/Multigrid.hpp"
#include "driver/TpetraMatrices.hpp"
#include "gallery/Gallery.hpp"
#include "trilinos/Copying.hpp"
#include "trilinos/Solving.hpp"

namespace bgcrodr::test {
namespace {

// From three ranks on, every third has no rows.
class InParallel : public testing::Test {
 protected:
  using List = Teuchos::ParameterList;
  using Vectors = Tpetra::MultiVector<double>;
  using Operator = Teuchos::RCP<const Tpetra::Operator<double>>;

  InParallel() { b.randomize(); }

  static Teuchos::RCP<const Tpetra::Map<>> mapWithGaps(int count) {
    const auto firstOf = [&](int rank) {
      return count * (rank - rank / 3) / (ranks() - ranks() / 3);
    };
    const int rank = world().rank();
    return Teuchos::rcp(
        new Tpetra::Map<>(count, firstOf(rank + 1) - firstOf(rank), 0, Tpetra::getDefaultComm()));
  }
  static int ranks() { return world().size(); }

  static Teuchos::RCP<Tpetra::CrsMatrix<double>> spread(const io::SparseMatrix& entries) {
    const auto matrix = Teuchos::rcp(new Tpetra::CrsMatrix<double>(mapWithGaps(entries.rows), 27));
    for (const std::int64_t row : detail::globalNumbers(*matrix->getRowMap())) {
      for (auto e = entries.starts[row]; e < entries.starts[row + 1]; ++e) {
        const Tpetra::Map<>::global_ordinal_type column = entries.indices[e];
        matrix->insertGlobalValues(row, 1, &entries.values.real[e], &column);
      }
    }
    matrix->fillComplete();
    return matrix;
  }

  void scaleRows() {
    Tpetra::Vector<double> weights(a->getRowMap());
    weights.randomize(1, 2);
    a->leftScale(weights);
  }

  static List schwarz(int overlap, const char* solver = "RILUK", const List& parameters = {}) {
    return List()
        .set("schwarz: overlap level", overlap)
        .set("inner preconditioner name", solver)
        .set("inner preconditioner parameters", parameters);
  }
  static List filled(int level) { return List().set("fact: iluk level-of-fill", level); }

  // On a block, and on one column in its own layout.
  void expectCopy(const Operator& original, double bound, bool mayRound = false) {
    EXPECT_LT(copier.difference(*original, *b.getVector(0), mayRound), bound)
        << copier.kernels.whyNot;
    EXPECT_LT(copier.difference(*original, b, mayRound), bound) << copier.kernels.whyNot;
  }

  void expectTheStepsOfTheOriginal(const Operator& m) {
    using Solver = CheckedSolver<Vectors, Tpetra::Operator<double>>;
    const Report own = Solver(List().set("Block Operators", false)).solve(a, m, *b.getVector(1));
    const Report copied = Solver(List().set("Block Operators", true)).solve(a, m, *b.getVector(1));
    EXPECT_TRUE(copied.operators[0].blockKernels) << copied.operators[0].reason;
    EXPECT_NEAR(copied.iterations, own.iterations, 0.1 * own.iterations + 1);
  }

#ifdef BGCRODR_HAS_MUELU
  Operator muelu(List list) const {
    const auto hierarchy = driver::multigrid(a, list.set("coarse: max size", 20));
    hierarchy.compute();
    return hierarchy.get();
  }
  static List smoothedBy(const char* type, const List& parameters = {}) {
    return List().set("smoother: type", type).set("smoother: params", parameters);
  }
  // On nine ranks, the first coarse level keeps a few of them and the second one.
  static List gathered(List list) {
    return list.set("repartition: enable", true)
        .set("repartition: start level", 1)
        .set("repartition: min rows per proc", 200)
        .set("repartition: params", List().set("algorithm", "block"));
  }
#endif

  Teuchos::RCP<Tpetra::CrsMatrix<double>> a =
      spread(gallery::convectionDiffusion3d(16, 1)().matrix);
  Vectors b{a->getRowMap(), 3};
  Copier copier;
};

TEST_F(InParallel, SchwarzWithAnyOverlapOrderAndSolver) {
  const List sweeps =
      List().set("relaxation: type", "Gauss-Seidel").set("relaxation: backward mode", true);
  for (const int overlap : {0, 1, 2}) {
    for (List list : {schwarz(overlap, "RILUK", filled(overlap % 2)), schwarz(overlap, "ILUT"),
                      schwarz(overlap, "RELAXATION", sweeps)}) {
      for (const bool reorders : {false, true}) {
        // A reordered relaxation of Ifpack2's divides by the diagonal in its old order.
        if (reorders && list.get<std::string>("inner preconditioner name") == "RELAXATION")
          continue;
        SCOPED_TRACE(testing::Message() << list.set("schwarz: use reordering", reorders));
        expectCopy(driver::ifpack2Preconditioner(a, "SCHWARZ", list), 1e-12);
      }
    }
  }
}

TEST_F(InParallel, SchwarzWithEachCombineMode) {
  for (const std::string mode : {"ZERO", "ADD", "INSERT", "REPLACE", "ABSMAX"}) {
    SCOPED_TRACE(mode);
    expectCopy(
        driver::ifpack2Preconditioner(a, "SCHWARZ", schwarz(2).set("schwarz: combine mode", mode)),
        1e-12);
    EXPECT_EQ(copier.kernels.varies, mode == "ABSMAX" && ranks() > 1);
  }
}

TEST_F(InParallel, SchwarzWithSeveralDampedSteps) {
  const List list =
      schwarz(1).set("schwarz: num iterations", 2).set("schwarz: update damping", 0.8);
  expectCopy(driver::ifpack2Preconditioner(a, "SCHWARZ", list), 1e-12);
}

TEST_F(InParallel, SchwarzIsFollowedThroughItsSetUpsAndTakesItsOwnSteps) {
  const auto m = Teuchos::rcp_dynamic_cast<Ifpack2::Preconditioner<double>>(
      Teuchos::rcp_const_cast<Tpetra::Operator<double>>(
          driver::ifpack2Preconditioner(a, "SCHWARZ", schwarz(1))));
  expectCopy(m, 1e-12);
  const std::uint64_t edition = copier.kernels.edition;
  scaleRows();
  expectCopy(m, 1e-12);
  EXPECT_EQ(copier.kernels.edition, edition);
  m->initialize();
  m->compute();
  expectCopy(m, 1e-12);
  expectTheStepsOfTheOriginal(m);
}

TEST_F(InParallel, OurIluWithOverlapGivesWhatRestrictedSchwarzGives) {
  for (const auto& [level, overlap] : {std::pair(0, 1), {2, 1}, {1, 3}}) {
    const auto ours = Teuchos::rcp(new TpetraIlu<>(level, overlap));
    for (int system = 0; system < 3; ++system) {
      if (system == 1) scaleRows();
      if (system == 2) a = spread(gallery::laplacian3d(16, level == 0 ? 27 : 7));
      ours->compute(*a);
      Vectors expected(b.getMap(), 3);
      Vectors found(b.getMap(), 3);
      driver::ifpack2Preconditioner(a, "SCHWARZ", schwarz(overlap, "RILUK", filled(level)))
          ->apply(b, expected);
      ours->apply(b, found);
      EXPECT_LT(largestDifference(found, expected), 1e-12) << level << overlap << system;
    }
    const Report report = CheckedSolver<Vectors, Tpetra::Operator<double>>().solve(a, ours, b);
    EXPECT_TRUE(report.operators[0].blockKernels);
  }
}

TEST_F(InParallel, OurIluWithOverlapTakesNodeBlocks) {
  constexpr int kNodes = 90;
  constexpr int kSize = 3;
  Tpetra::CrsGraph<> graph(mapWithGaps(kNodes), 3);
  for (const Tpetra::Map<>::global_ordinal_type i : detail::globalNumbers(*graph.getRowMap()))
    graph.insertGlobalIndices(i, Teuchos::tuple(i, (i + 1) % kNodes, (i + kNodes - 7) % kNodes));
  graph.fillComplete();
  Tpetra::BlockCrsMatrix<double> blocks(graph, kSize);
  const auto points = Teuchos::rcp(new Tpetra::CrsMatrix<double>(blocks.getRangeMap(), 3 * kSize));
  for (const Tpetra::Map<>::global_ordinal_type i : detail::globalNumbers(*graph.getRowMap())) {
    for (const auto j : {i, (i + 1) % kNodes, (i + kNodes - 7) % kNodes}) {
      std::array<double, std::size_t{kSize} * kSize> block{};
      for (int e = 0; e < kSize * kSize; ++e) {
        const auto row = kSize * i + e / kSize;
        const auto column = kSize * j + e % kSize;
        block[e] = detail::uniform(row, column) + (row == column ? 4 : -0.5);
        points->insertGlobalValues(row, 1, &block[e], &column);
      }
      const int column = graph.getColMap()->getLocalElement(j);
      blocks.replaceLocalValues(graph.getRowMap()->getLocalElement(i), &column, block.data(), 1);
    }
  }
  points->fillComplete();
  Vectors x(blocks.getRangeMap(), 2);
  Vectors expected(x.getMap(), 2);
  Vectors found(x.getMap(), 2);
  x.randomize();
  driver::ifpack2Preconditioner(points, "SCHWARZ", schwarz(2, "RILUK", filled(1)))
      ->apply(x, expected);
  TpetraIlu<>(blocks, 1, 2).apply(x, found);
  EXPECT_LT(largestDifference(found, expected), 1e-12);
}

TEST_F(InParallel, OurIluNamesAZeroPivotAndRefusesANegativeOverlap) {
  io::SparseMatrix entries = gallery::laplacian3d(6, 7);
  std::fill(entries.values.real.begin() + entries.starts[110],
            entries.values.real.begin() + entries.starts[111], 0.0);
  EXPECT_THAT(errorOf([&] { TpetraIlu<>(*spread(entries), 0, 1); }),
              HasSubstr("global index 110;"));
  EXPECT_THAT(errorOf([] { TpetraIlu<>(0, -1); }), HasSubstr("overlap is -1"));
}

#ifdef BGCRODR_HAS_MUELU
TEST_F(InParallel, MueLuSmoothedByFactorsOrWithAWCycle) {
  for (const List& list :
       {smoothedBy("RILUK"), smoothedBy("ILUT"), smoothedBy("SCHWARZ", schwarz(1)),
        List().set("problem: type", "MHD"), List().set("cycle type", "W"),
        smoothedBy("RILUK").set("cycle type", "W").set("smoother: pre or post", "post")}) {
    SCOPED_TRACE(testing::Message() << list);
    const Operator m = muelu(list);
    for (const bool mayRound : {false, true}) {
      expectCopy(m, mayRound ? 1e-4 : 1e-11, mayRound);
      EXPECT_EQ(copier.kernels.isRounded, mayRound);
      EXPECT_THAT(copier.kernels.details,
                  testing::ContainsRegex("levels 0 to .*coarse solve(; stored in float)?$"));
    }
  }
}

TEST_F(InParallel, ASmootherThatWeLackRunsInsideOurCycleAndIsNamed) {
  // Ifpack2's two-stage sweep throws on a rank without rows.
  a = Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(
      driver::tpetraMatrix(gallery::convectionDiffusion3d(16, 1)().matrix, world()));
  b = Vectors(a->getRowMap(), 3);
  b.randomize();
  const List lines = List()
                         .set("partitioner: type", "linear")
                         .set("partitioner: local parts", -4)
                         .set("relaxation: type", "Gauss-Seidel");
  for (const auto& [list, name] :
       {std::pair(
            smoothedBy("RELAXATION", List().set("relaxation: type", "Two-stage Gauss-Seidel")),
            "Two-stage"),
        {List().set("level 0", smoothedBy("BLOCK RELAXATION", lines)), "BlockRelaxation"}}) {
    const Operator m = muelu(list);
    expectCopy(m, 1e-11);
    EXPECT_THAT(copier.kernels.details, testing::ContainsRegex("levels 0 to .*coarse solve"));
    EXPECT_THAT(copier.kernels.details, HasSubstr(name));
    expectTheStepsOfTheOriginal(m);
  }
}

TEST_F(InParallel, RepartitionedLevelsAreOursUpToTheCoarseSolve) {
  const List chebyshev = smoothedBy("CHEBYSHEV", List().set("chebyshev: degree", 2));
  for (const List& list : {List(), List().set("transpose: use implicit", true),
                           List().set("repartition: rebalance P and R", true),
                           List().set("cycle type", "W"), smoothedBy("SCHWARZ", schwarz(1))}) {
    SCOPED_TRACE(testing::Message() << list);
    for (const bool mayRound : {false, true}) {
      scaleRows();
      expectCopy(muelu(gathered(list)), mayRound ? 1e-4 : 1e-11, mayRound);
      EXPECT_THAT(copier.kernels.details, testing::ContainsRegex("levels 0 to .*coarse solve"));
    }
  }
  a = spread(gallery::laplacian3d(16, 7));
  expectTheStepsOfTheOriginal(muelu(gathered(chebyshev)));
}
#endif

}  // namespace
}  // namespace bgcrodr::test
