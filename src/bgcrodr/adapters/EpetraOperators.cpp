#include "bgcrodr/adapters/EpetraOperators.hpp"

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>

#include <BelosEpetraAdapter.hpp>
#include <optional>
#include <typeinfo>

#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/access/EpetraRows.hpp"
#include "bgcrodr/access/PrivateMember.hpp"
#include "bgcrodr/adapters/EpetraIlu.hpp"
#include "bgcrodr/adapters/EpetraWrapper.hpp"
#include "bgcrodr/adapters/IfpackIlu.hpp"
#include "bgcrodr/operators/OperatorCopy.hpp"

namespace bgcrodr::detail {
namespace {

BGCRODR_PRIVATE_MEMBER(wrappedIn, Belos::EpetraPrecOp, Teuchos::RCP<Epetra_Operator>, Epetra_Op);

using EpetraApply = int (Epetra_Operator::*)(const Epetra_MultiVector&, Epetra_MultiVector&) const;

Recipe<double> withOriginal(Recipe<double> recipe, const Epetra_Operator& op, EpetraApply apply) {
  if (!recipe.describe) return recipe;
  recipe.original = [&op, apply](View<double> column) {
    Epetra_Vector y(op.OperatorRangeMap());
    (op.*apply)(Epetra_Vector(Copy, op.OperatorDomainMap(), column.data), y);
    std::copy_n(y.Values(), y.MyLength(), column.data);
  };
  recipe.rows = op.OperatorRangeMap().NumMyElements();
  recipe.domainRows = op.OperatorDomainMap().NumMyElements();
  return recipe;
}

// A subclass may have an apply of its own, so only these very types are copied.
bool isPlainEpetraMatrix(const Epetra_Operator& op) {
  return typeid(op) == typeid(Epetra_CrsMatrix) || typeid(op) == typeid(Epetra_FECrsMatrix);
}

void describeMatrix(const Epetra_CrsMatrix& a, Description<double>& copy) {
  if (const char* obstacle = whyNotPlain(a, false)) return copy.refuse(obstacle);
  auto& [columns, entries] = copy.memory<std::pair<EpetraColumnWatch, SparseWatch>>();
  const bool hasNewMaps = columns.follow(a);
  const EpetraRows rows(a);
  const Change change = entries.follow(rows.view());
  copy.matrix({rows.view(), columns.halo(), hasNewMaps ? Change::All : change});
}

Recipe<double> recipeOfEpetraMatrix(const Epetra_CrsMatrix& a) {
  if (!a.Filled()) return Recipe<double>::none("it is not filled");
  if (a.UseTranspose()) return Recipe<double>::none("it is set to use its transpose");
  Recipe<double> recipe = Recipe<double>::none(whyNoKernels(a));
  if (isPlainEpetraMatrix(a)) {
    recipe = {[&a](Description<double>& copy) { describeMatrix(a, copy); }};
    recipe.entries = a.NumMyNonzeros();
  }
  recipe.readRows = [&a](const RowReader<double>& read) {
    read({EpetraRows(a).view(), [&](int i) { return a.GRID64(i); },
          [&](int j) { return a.GCID64(j); }});
  };
  return withOriginal(recipe, a, &Epetra_Operator::Apply);
}

// Others than Block GCRODR get the matrix's own apply, which is never out of date.
class EpetraMatrixWrapper final : public EpetraWrapper, public HasBlockKernels<double> {
 public:
  explicit EpetraMatrixWrapper(const Teuchos::RCP<const Epetra_Operator>& matrix)
      : EpetraWrapper(matrix), matrix_(matrix) {}

  BlockKernels<double> currentKernels(const Plan& plan) override {
    return copy_.offer(communicatorOf(Comm()), recipeOfEpetra(*matrix_), plan);
  }
  bool readRows(const RowReader<double>& read) const override {
    return detail::readRows(recipeOfEpetra(*matrix_), read);
  }

 private:
  Teuchos::RCP<const Epetra_Operator> matrix_;
  OperatorCopy<double> copy_;
};

}  // namespace

Recipe<double> recipeOfEpetraInverse(const Epetra_Operator& op) {
  if (typeid(op) == typeid(EpetraIlu)) return recipeOf<double>(op);
  return withOriginal(recipeOfIfpack(op), op, &Epetra_Operator::ApplyInverse);
}

Recipe<double> recipeOfEpetra(const Epetra_Operator& op) {
  if (const auto* a = dynamic_cast<const Epetra_CrsMatrix*>(&op)) return recipeOfEpetraMatrix(*a);
  if (typeid(op) == typeid(Belos::EpetraPrecOp)) {
    const auto* wrapped = wrappedIn(dynamic_cast<const Belos::EpetraPrecOp&>(op));
    if (wrapped != nullptr && !wrapped->is_null()) return recipeOfEpetraInverse(**wrapped);
  }
  return Recipe<double>::none(whyNoKernels(op));
}

Teuchos::RCP<const Epetra_Operator> accelerateEpetra(
    const Teuchos::RCP<const Epetra_Operator>& op) {
  if (op.is_null() || !isPlainEpetraMatrix(*op)) return op;
  return Teuchos::rcp(new EpetraMatrixWrapper(op));
}

}  // namespace bgcrodr::detail
