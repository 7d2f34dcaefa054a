#include <BelosThyraAdapter.hpp>
#include <Teko_LU2x2InverseOp.hpp>
#include <Teko_Utilities.hpp>
#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Thyra_PreconditionerFactoryHelpers.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "Builder.hpp"
#include "Flow.hpp"
#include "driver/TpetraMatrices.hpp"
#include "gallery/Gallery.hpp"
#include "trilinos/Solving.hpp"
#include "trilinos/ThyraCopying.hpp"

namespace bgcrodr::test {
namespace {

// One constraint for every fourth unknown: it and the next one differ by a given amount.
Teko::LinearOp constraintsOn(const Teuchos::RCP<const Tpetra::Map<>>& unknowns) {
  const auto map =
      Teuchos::rcp(new Tpetra::Map<>(unknowns->getGlobalNumElements() / 4, 0, unknowns->getComm()));
  const auto b = Teuchos::rcp(new Tpetra::CrsMatrix<double>(map, 2));
  for (auto row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row) {
    b->insertGlobalValues(row, Teuchos::tuple(4 * row, 4 * row + 1), Teuchos::tuple(1.0, -1.0));
  }
  b->fillComplete(unknowns, map);
  return toThyra(b);
}

// [F B*; B 0] on a product space, with ILU(0) for F and the diagonal of SIMPLE's Schur complement.
TEST(WithTeko, SaddlePointSequenceOnProductVectors) {
  using Solver = CheckedSolver<Thyra::MultiVectorBase<double>, Thyra::LinearOpBase<double>>;
  const gallery::Source source = gallery::doubleGlazing(4);
  Solver solver;
  std::vector<int> steps;
  for (int system = 0; system < 2; ++system) {
    const auto matrix = driver::tpetraMatrix(source().matrix, world());
    const Teko::LinearOp f = toThyra(matrix);
    const Teko::LinearOp b = constraintsOn(matrix->getDomainMap());
    const Teko::LinearOp gradient = Teko::explicitTranspose(b);
    Teko::BlockedLinearOp a = Teko::toBlockedLinearOp(
        Teko::LinearOp(Thyra::block2x2(f, gradient, b, Thyra::zero(b->range(), b->range()))));
    Teko::LinearOp inverseF = toThyra(driver::ifpack2Preconditioner(matrix, "RILUK", {}));
    Teko::LinearOp inverseSchur =
        Teko::getInvDiagonalOp(Teko::explicitMultiply(b, Teko::getInvDiagonalOp(f), gradient));
    const auto rhs = Thyra::createMembers(a->range(), 3);
    Thyra::randomize(-1.0, 1.0, rhs.ptr());
    steps.push_back(
        solver.solve(a, Teko::createLU2x2InverseOp(a, inverseF, inverseSchur), *rhs).iterations);
    if (system == 0) {
      EXPECT_LT(2 * steps[0], Solver().solve(a, Teuchos::null, *rhs).iterations);
    }
  }
  EXPECT_LT(steps[1], steps[0]);
}

// The gallery's flow, with the shipped list.
struct TekoFlow {
  TekoFlow() {
    library().sublist("Velocity").set("coarse: max size", 100);
    library().sublist("Pressure").set("coarse: max size", 30);
    library().set("Jacobi", library().sublist("Gauss-Seidel"));
    library().sublist("Jacobi").set("Type", "Block Jacobi").remove("Use Upper Triangle");
    // Ifpack2's relaxation cannot add to its result, as a blocked operator asks it to.
    library().sublist("Jacobi").set("Inverse Type 2", "Pressure");
    library().set("Lower", library().sublist("Gauss-Seidel"));
    library().sublist("Lower").set("Use Upper Triangle", false);
  }

  Teuchos::ParameterList& teko() { return list->sublist("Preconditioner Types").sublist("Teko"); }
  Teuchos::ParameterList& library() { return teko().sublist("Inverse Factory Library"); }

  // Returns the preconditioner for the next system.
  ThyraOperator next(const std::string& type) {
    const io::System system = flow.next();
    const auto block = [&](const coupled::Field& rows, const coupled::Field& columns) {
      return toThyra(coupled::blockOf(*system.preconditioning, rows, columns));
    };
    const ThyraOperator f = block(flow.u, flow.u);
    const ThyraOperator g = block(flow.u, flow.p);
    const ThyraOperator b = block(flow.p, flow.u);
    a = Thyra::block2x2(f, g, b, toThyra(coupled::blockOf(system.matrix, flow.p, flow.p)));
    const bool makesSchur = type == "SIMPLE" || type == "LSC";
    teko().set("Inverse Type", type);
    return Thyra::prec<double>(*coupled::solversFrom(list)->getPreconditionerFactory(),
                               makesSchur ? a : Thyra::block2x2(f, g, b, block(flow.p, flow.p)))
        ->getUnspecifiedPrecOp();
  }

  coupled::List list =
      Teuchos::getParametersFromXmlFile(BGCRODR_SOURCE_DIR "/xml-params/stratimikos-teko.xml");
  coupled::Flow flow{4};
  ThyraOperator a;
};

TEST(WithTeko, EachBlockPreconditionerIsCopiedWhole) {
  TekoFlow flow;
  ThyraCopier copier;
  for (const char* type : {"Jacobi", "Lower", "Gauss-Seidel", "SIMPLE", "LSC", "LSC"}) {
    SCOPED_TRACE(type);
    EXPECT_LT(copier.difference(flow.next(type), 1), 1e-10) << copier.kernels.whyNot;
    EXPECT_THAT(copier.kernels.details, testing::Not(HasSubstr("a part runs its own apply")));
  }
}

TEST(WithTeko, TheCopiesTakeTheStepsOfTheOriginals) {
  using Solver = CheckedSolver<Thyra::MultiVectorBase<double>, Thyra::LinearOpBase<double>>;
  TekoFlow flow;
  for (const bool isDirect : {false, true}) {
    if (isDirect) flow.library().sublist("Pressure").set("coarse: max size", 1000);
    const ThyraOperator m = flow.next("LSC");
    const auto b = Thyra::createMembers(flow.a->range(), 1);
    Thyra::randomize(-1.0, 1.0, b.ptr());
    const Report own =
        Solver(Teuchos::ParameterList().set("Block Operators", false)).solve(flow.a, m, *b);
    const Report copied = Solver().solve(flow.a, m, *b);
    EXPECT_EQ(copied.basis, "Fused");
    EXPECT_TRUE(copied.operators.at(0).blockKernels) << copied.operators.at(0).reason;
    EXPECT_EQ(copied.operators.at(0).details.find("a part runs its own") != std::string::npos,
              isDirect);
    EXPECT_NEAR(copied.iterations, own.iterations, 0.1 * own.iterations + 1);
    if (isDirect) continue;
    const auto block = Thyra::createMembers(flow.a->range(), 2);
    Thyra::randomize(-1.0, 1.0, block.ptr());
    EXPECT_TRUE(Solver().solve(flow.a, m, *block).operators.at(0).blockKernels);
  }
}

}  // namespace
}  // namespace bgcrodr::test
