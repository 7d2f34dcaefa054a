#include "bgcrodr/Epetra.hpp"

#include <Epetra_Map.h>

#include "Support.hpp"
#include "driver/EpetraMatrices.hpp"
#include "gallery/Gallery.hpp"
#include "trilinos/ViewProperty.hpp"

namespace bgcrodr::test {
namespace {

class OnEpetra : public testing::Test {
 protected:
  using MV = Epetra_MultiVector;
  using OP = Epetra_Operator;

  Teuchos::RCP<Epetra_CrsMatrix> a =
      driver::epetraMatrix(gallery::doubleGlazing(3)().matrix, world());
};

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
