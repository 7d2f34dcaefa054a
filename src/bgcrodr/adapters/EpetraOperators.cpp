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
#include "bgcrodr/operators/Accelerator.hpp"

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

// Accelerates either the original's Apply or its ApplyInverse.
class AcceleratedEpetra final : public EpetraWrapper {
 public:
  AcceleratedEpetra(const Teuchos::RCP<const Epetra_Operator>& op, bool isInverse)
      : EpetraWrapper(op), op_(op), isInverse_(isInverse) {}

  int Apply(const Epetra_MultiVector& x, Epetra_MultiVector& y) const override {
    return !isInverse_ && hasApplied(x, y) ? 0 : op_->Apply(x, y);
  }
  int ApplyInverse(const Epetra_MultiVector& x, Epetra_MultiVector& y) const override {
    return isInverse_ && hasApplied(x, y) ? 0 : op_->ApplyInverse(x, y);
  }

  Recipe<double> recipe(bool isInverse) const {
    if (isInverse != isInverse_) return recipeOfOriginal(isInverse);
    Recipe<double> own;
    own.own = &accelerator_;
    return own;
  }

 private:
  Recipe<double> recipeOfOriginal(bool isInverse) const {
    return isInverse ? recipeOfEpetraInverse(*op_) : recipeOfEpetra(*op_);
  }

  bool hasApplied(const Epetra_MultiVector& x, Epetra_MultiVector& y) const {
    if (UseTranspose() || !accelerator_.prepareCopy(x.NumVectors())) return false;
    if (x.ConstantStride() && y.ConstantStride()) {
      accelerator_.applyCopy({x.Values(), x.MyLength(), x.NumVectors(), x.Stride()},
                             {y.Values(), y.MyLength(), y.NumVectors(), y.Stride()});
      return true;
    }
    Epetra_MultiVector result(y.Map(), y.NumVectors(), false);
    hasApplied(Epetra_MultiVector(x), result);
    y.Update(1, result, 0);
    return true;
  }

  Teuchos::RCP<const Epetra_Operator> op_;
  bool isInverse_;
  mutable Accelerator<double> accelerator_{
      {[this] { return recipeOfOriginal(isInverse_); }, [this] { return communicatorOf(Comm()); }}};
};

}  // namespace

Recipe<double> recipeOfEpetraInverse(const Epetra_Operator& op) {
  if (const auto* ours = dynamic_cast<const AcceleratedEpetra*>(&op)) return ours->recipe(true);
  if (typeid(op) == typeid(EpetraIlu)) return recipeOf<double>(op);
  return withOriginal(recipeOfIfpack(op), op, &Epetra_Operator::ApplyInverse);
}

Recipe<double> recipeOfEpetra(const Epetra_Operator& op) {
  if (const auto* ours = dynamic_cast<const AcceleratedEpetra*>(&op)) return ours->recipe(false);
  if (const auto* a = dynamic_cast<const Epetra_CrsMatrix*>(&op)) return recipeOfEpetraMatrix(*a);
  if (typeid(op) == typeid(Belos::EpetraPrecOp)) {
    const auto* wrapped = wrappedIn(dynamic_cast<const Belos::EpetraPrecOp&>(op));
    if (wrapped != nullptr && !wrapped->is_null()) return recipeOfEpetraInverse(**wrapped);
  }
  return Recipe<double>::none(whyNoKernels(op));
}

Teuchos::RCP<const Epetra_Operator> accelerateEpetra(
    const Teuchos::RCP<const Epetra_Operator>& op) {
  if (op.is_null()) return op;
  const bool isInverse = gainsByWrapper(recipeOfEpetraInverse(*op));
  if (!isInverse && !isPlainEpetraMatrix(*op) && !gainsByWrapper(recipeOfEpetra(*op))) return op;
  return Teuchos::rcp(new AcceleratedEpetra(op, isInverse));
}

}  // namespace bgcrodr::detail
