// Thyra's product vectors, and its operators that are made of others.
#include <BelosThyraAdapter.hpp>
#include <Thyra_DefaultAddedLinearOp.hpp>
#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_DefaultDiagonalLinearOp.hpp>
#include <Thyra_DefaultIdentityLinearOp.hpp>
#include <Thyra_DefaultMultipliedLinearOp.hpp>
#include <Thyra_DefaultProductVector.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_DefaultZeroLinearOp.hpp>
#include <Thyra_VectorStdOps.hpp>

#include "bgcrodr/Stratimikos.hpp"
#include "driver/TpetraMatrices.hpp"
#include "gallery/Gallery.hpp"
#include "trilinos/Solving.hpp"
#include "trilinos/ThyraCopying.hpp"
#include "trilinos/ViewProperty.hpp"

namespace bgcrodr::test {
namespace {

class ThyraTrees : public testing::Test {
 protected:
  using Vectors = Thyra::MultiVectorBase<double>;
  using Solver = CheckedSolver<Vectors, Thyra::LinearOpBase<double>>;

  ThyraOperator diagonal() const {
    const auto d = Thyra::createMember(a->range());
    Thyra::randomize(1.0, 2.0, d.ptr());
    return Thyra::diagonal(d);
  }
  static ThyraOperator blocks(const ThyraOperator& first, const ThyraOperator& coupling,
                              const ThyraOperator& second) {
    return Thyra::block2x2<double>(first, coupling, Teuchos::null, second);
  }

  Teuchos::RCP<Tpetra::CrsMatrix<double>> matrix =
      Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(
          driver::tpetraMatrix(gallery::doubleGlazing(4)().matrix, world()));
  ThyraOperator a = toThyra(matrix);
  ThyraOperator one = Thyra::identity(a->range());
  ThyraOperator zero = Thyra::zero(a->range(), a->range());
  ThyraCopier copier;
};

TEST_F(ThyraTrees, SumsProductsAndNestedBlocksAreCopied) {
  const ThyraOperator ilu = toThyra(Teuchos::rcp(new TpetraIlu<double>(*matrix)));
  const ThyraOperator mixed =
      Thyra::subtract(Thyra::multiply(a, diagonal(), ilu), Thyra::scale(0.3, Thyra::add(a, one)));
  const ThyraOperator pair = blocks(mixed, diagonal(), Thyra::scale(-2.0, a));
  const ThyraOperator nested = blocks(pair, Thyra::block2x1(a, zero), one);
  for (const ThyraOperator& op : {diagonal(), mixed, pair, nested, Thyra::block1x2(a, mixed)}) {
    for (const int columns : {1, 3}) {
      EXPECT_LT(copier.difference(op, columns), 1e-13) << copier.kernels.whyNot;
      EXPECT_THAT(copier.kernels.details, testing::Not(HasSubstr("own apply")));
    }
  }
}

TEST_F(ThyraTrees, NewEntriesAndWeightsAreFollowedAndOldOnesKnown) {
  const auto editionOf = [&](double weight) {
    EXPECT_LT(copier.difference(blocks(a, one, Thyra::scale(weight, a)), 1), 1e-13);
    return copier.kernels.edition;
  };
  const std::uint64_t first = editionOf(2);
  EXPECT_EQ(editionOf(2), first);
  const std::uint64_t second = editionOf(3);
  EXPECT_NE(second, first);
  matrix->resumeFill();
  matrix->scale(5);
  matrix->fillComplete();
  EXPECT_NE(editionOf(3), second);
}

TEST_F(ThyraTrees, AnUnknownPartRunsItsOwnApplyAndIsNeverTakenForUnchanged) {
  for (const int columns : {1, 3})
    EXPECT_LT(copier.difference(blocks(a, one, Thyra::adjoint(a)), columns), 1e-13);
  EXPECT_THAT(copier.kernels.details,
              HasSubstr("1 of 2 parts on block kernels; a part runs its own apply"));
  EXPECT_EQ(copier.kernels.edition, 0);
}

// The two blocks have rows of one size, and the second has a far smaller solution. The first does
// not feel it, so the plain norm would leave it unsolved.
TEST_F(ThyraTrees, ProductVectorsGetTheTunedBasisAndEachBlockIsSolved) {
  const ThyraOperator whole = blocks(a, zero, Thyra::scale(2.0, a));
  const auto b = Thyra::createMember(whole->range());
  Thyra::randomize(0.0, 1.0, b.ptr());
  const auto small = Thyra::nonconstProductVectorBase(b)->getNonconstVectorBlock(1);
  small->scale(1e-5);
  const auto x = Thyra::createMember(whole->domain());
  x->assign(0.0);
  const auto problem = Teuchos::rcp(
      new Belos::LinearProblem<double, Vectors, Thyra::LinearOpBase<double>>(whole, x, b));
  problem->setProblem();
  BlockGCRODRSolMgr<double, Vectors, Thyra::LinearOpBase<double>> solver(problem, Teuchos::null);
  ASSERT_EQ(solver.solve(), Belos::Converged) << solver.getReport().message;
  EXPECT_EQ(solver.getReport().basis, "Fused");
  EXPECT_TRUE(solver.getReport().operators.at(0).blockKernels);
  const double size = small->norm_2();
  whole->apply(Thyra::NOTRANS, *x, b.ptr(), -1, 1);
  EXPECT_LE(small->norm_2(), 1e-7 * size);
}

TEST_F(ThyraTrees, AnyViewsOfProductVectors) {
  a = toThyra(driver::tpetraMatrix(gallery::doubleGlazing(2)().matrix, world()));
  const ThyraOperator whole = blocks(a, Thyra::scale(0.01, diagonal()), a);
  ViewProperty<Vectors, Thyra::LinearOpBase<double>>(
      whole, Thyra::scale(0.5, Thyra::identity(whole->range())),
      *Thyra::createMembers(whole->range(), 1))
      .check(12);
}

TEST_F(ThyraTrees, AMatrixThatHoldsASmootherKeepsItsOwnApply) {
  const ThyraOperator jacobi = toThyra(driver::ifpack2Preconditioner(matrix, "RELAXATION", {}));
  const auto b = Thyra::createMembers(a->range(), 2);
  Thyra::randomize(-1.0, 1.0, b.ptr());
  const Report report = Solver().solve(Thyra::multiply(a, jacobi), Teuchos::null, *b);
  EXPECT_THAT(report.operators.at(0).reason, HasSubstr("not exact"));
}

TEST_F(ThyraTrees, AccelerateWrapsThyrasOperatorsToo) {
  const ThyraOperator ilu = toThyra(driver::ifpack2Preconditioner(matrix, "RILUK", {}));
  const ThyraOperator fast = accelerate(ilu);
  EXPECT_NE(fast, ilu);
  const auto x = Thyra::createMember(a->range());
  Thyra::randomize(-1.0, 1.0, x.ptr());
  const auto y = x->clone_v();
  const auto image = x->clone_v();
  fast->apply(Thyra::NOTRANS, *x, y.ptr(), 2, -3);
  ilu->apply(Thyra::NOTRANS, *x, image.ptr(), 1, 0);
  y->update(3, *x);
  y->update(-2, *image);
  EXPECT_LT(y->norm_2(), 1e-13 * image->norm_2());
  const ThyraOperator unknown = Thyra::adjoint(a);
  EXPECT_EQ(accelerate(unknown), unknown);
}

}  // namespace
}  // namespace bgcrodr::test
