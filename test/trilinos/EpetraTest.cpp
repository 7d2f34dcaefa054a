#include "bgcrodr/Epetra.hpp"

#include <Epetra_Map.h>
#include <Ifpack_AdditiveSchwarz.h>
#include <Ifpack_ILU.h>
#include <Ifpack_ILUT.h>

#include <BelosLSQRSolMgr.hpp>
#include <array>

#include "Support.hpp"
#include "bgcrodr/operators/OperatorCopy.hpp"
#include "driver/EpetraMatrices.hpp"
#include "gallery/Gallery.hpp"
#include "trilinos/ViewProperty.hpp"

namespace bgcrodr::test {
namespace {

class OnEpetra : public testing::Test {
 protected:
  using MV = Epetra_MultiVector;
  using OP = Epetra_Operator;

  // Returns the recomputed relative residual.
  double solve(Belos::SolverManager<double, MV, OP>& solver, const Teuchos::RCP<const OP>& op) {
    const auto x = Teuchos::rcp(new MV(a->RowMap(), 1));
    const auto b = Teuchos::rcp(new MV(a->RowMap(), 1));
    b->PutScalar(1.0 / 7);  // |b| = 1
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(op, x, b));
    problem->setProblem();
    solver.setProblem(problem);
    EXPECT_EQ(solver.solve(), Belos::Converged);
    MV r(*b);
    a->Multiply(false, *x, r);
    r.Update(1, *b, -1);
    double norm = 0;
    r.Norm2(&norm);
    return norm;
  }

  BlockGCRODRSolMgr<double, MV, OP> ours;
  Teuchos::RCP<Epetra_CrsMatrix> a =
      driver::epetraMatrix(gallery::doubleGlazing(3)().matrix, world());
};

TEST_F(OnEpetra, AcceleratedMatrixHasATranspose) {
  const auto fast = accelerate(a);
  Belos::LSQRSolMgr<double, MV, OP> stock;
  stock.setParameters(Teuchos::parameterList());
  EXPECT_LT(solve(stock, fast), 1e-4);
  a->SetUseTranspose(true);  // Belos still applies A itself.
  EXPECT_LE(solve(ours, fast), 1e-8);
  EXPECT_THAT(ours.getReport().operators.at(0).reason, HasSubstr("transpose"));
  a->SetUseTranspose(false);
  EXPECT_LE(solve(ours, fast), 1e-8);
  EXPECT_TRUE(ours.getReport().operators.at(0).blockKernels);
}

TEST_F(OnEpetra, APreconditionerWithoutItsWrapperIsNamed) {
  const auto ilu = Teuchos::rcp(new Ifpack_AdditiveSchwarz<Ifpack_ILU>(a.get()));
  ASSERT_EQ(ilu->Compute(), 0);
  const auto b = Teuchos::rcp(new MV(a->RowMap(), 1));
  b->PutScalar(1);
  ours.setParameters(Teuchos::parameterList(Teuchos::ParameterList().set("Maximum Iterations", 5)));
  for (const bool isWrapped : {true, false}) {
    const auto problem = Teuchos::rcp(
        new Belos::LinearProblem<double, MV, OP>(a, Teuchos::rcp(new MV(a->RowMap(), 1)), b));
    problem->setRightPrec(isWrapped ? Teuchos::RCP<OP>(new Belos::EpetraPrecOp(ilu))
                                    : Teuchos::RCP<OP>(ilu));
    problem->setProblem();
    ours.setProblem(problem);
    ours.solve();
    EXPECT_EQ(ours.getReport().warnings.empty(), isWrapped);
  }
  EXPECT_THAT(ours.getReport().message, HasSubstr("Belos::EpetraPrecOp"));
}

TEST_F(OnEpetra, ColumnMapMayHaveUnusedNumbersOutsideTheDomain) {
  if (world().size() > 1) GTEST_SKIP() << "Epetra itself refuses such a map across ranks";
  std::vector<int> numbers(a->ColMap().MyGlobalElements(),
                           a->ColMap().MyGlobalElements() + a->NumMyCols());
  numbers.push_back(1000000);
  const Epetra_Map columns(-1, static_cast<int>(numbers.size()), numbers.data(), 0, a->Comm());
  const auto padded = Teuchos::rcp(new Epetra_CrsMatrix(Copy, a->RowMap(), columns, 9));
  for (int i = 0; i < a->NumMyRows(); ++i) {
    int count = 0;
    double* values = nullptr;
    int* indices = nullptr;
    a->ExtractMyRowView(i, count, values, indices);
    padded->InsertMyValues(i, count, values, indices);
  }
  padded->FillComplete(false);
  EXPECT_LE(solve(ours, accelerate(padded)), 1e-8);
  EXPECT_TRUE(ours.getReport().operators.at(0).blockKernels);
}

TEST_F(OnEpetra, OwnIluMatchesIfpackAlsoAfterNewValues) {
  std::array<EpetraIlu, 2> all = {EpetraIlu(), EpetraIlu(0, 1)};
  MV x(a->RowMap(), 2);
  x.Random();
  for (int system = 0; system < 4; ++system) {
    EpetraIlu& ilu = all[system % 2];
    ilu.compute(*a);
    Ifpack_AdditiveSchwarz<Ifpack_ILU> reference(a.get(), system % 2);
    ASSERT_EQ(reference.Compute(), 0);
    MV expected(x);
    MV y(x);
    reference.ApplyInverse(x, expected);
    ASSERT_EQ(ilu.Apply(x, y), 0);
    y.Update(-1, expected, 1);
    std::array<double, 2> errors{};
    y.NormInf(errors.data());
    EXPECT_THAT(errors, testing::Each(testing::Lt(1e-12)));
    a->Scale(-2);
  }
}

// A copy is offered only once it has given the original's result.
TEST_F(OnEpetra, IfpacksSchwarzIsCopiedWithAnyOverlapOrderAndCombineMode) {
  detail::OperatorCopy<double> copy;
  const auto expectCopy = [&](Ifpack_Preconditioner* made, Teuchos::ParameterList list) {
    const Teuchos::RCP<Ifpack_Preconditioner> m(made);
    ASSERT_EQ(m->SetParameters(list), 0);
    ASSERT_EQ(m->Compute(), 0);
    const Belos::EpetraPrecOp wrapped(m);
    const auto kernels = copy.refresh(world(), detail::recipeOf<double, OP>(wrapped), {});
    EXPECT_NE(kernels.op, nullptr) << list << kernels.whyNot;
  };
  for (const std::string mode : {"Zero", "Add", "Insert", "InsertAdd", "Average", "AbsMax"}) {
    for (const std::string order : {"none", "rcm"}) {
      const auto list = Teuchos::ParameterList()
                            .set("schwarz: combine mode", mode)
                            .set("schwarz: reordering type", order);
      expectCopy(new Ifpack_AdditiveSchwarz<Ifpack_ILU>(a.get(), 2), list);
      expectCopy(new Ifpack_AdditiveSchwarz<Ifpack_ILUT>(a.get(), 1), list);
    }
  }
}

TEST_F(OnEpetra, AcceleratedIfpackRunsOnItsCopyAndFollowsEachSetUp) {
  const auto m = Teuchos::rcp(new Ifpack_AdditiveSchwarz<Ifpack_ILU>(a.get(), 1));
  const auto inverse = accelerate(m);
  const auto forBelos = accelerate(Teuchos::rcp(new Belos::EpetraPrecOp(m)));
  MV x(a->RowMap(), 3);
  x.Random();
  std::array<int, 2> apart = {2, 0};
  const MV in(::View, x, apart.data(), 2);
  for (int system = 0; system < 2; ++system) {
    a->Scale(-2);
    ASSERT_EQ(m->Compute(), 0);
    MV expected(in);
    m->ApplyInverse(in, expected);
    for (const bool isFirst : {true, false}) {
      const int applies = m->NumApplyInverse();
      MV y(in);
      MV z(in);
      ASSERT_EQ(inverse->ApplyInverse(in, y) + forBelos->Apply(z, z), 0);
      EXPECT_EQ(m->NumApplyInverse() > applies, isFirst);  // For the check.
      for (MV* result : {&y, &z}) {
        result->Update(-1, expected, 1);
        std::array<double, 2> errors{};
        result->NormInf(errors.data());
        EXPECT_THAT(errors, testing::Each(testing::Lt(1e-12)));
      }
    }
  }
}

TEST_F(OnEpetra, AnyViews) {
  const auto twice = Teuchos::rcp(new Epetra_CrsMatrix(Copy, a->RowMap(), 1));
  const double two = 2;
  for (int row = a->RowMap().MinMyGID(); row <= a->RowMap().MaxMyGID(); ++row) {
    twice->InsertGlobalValues(row, 1, &two, &row);
  }
  twice->FillComplete();
  ViewProperty<MV, OP>(accelerate(a), twice, MV(a->RowMap(), 1)).check(40);
}

}  // namespace
}  // namespace bgcrodr::test
