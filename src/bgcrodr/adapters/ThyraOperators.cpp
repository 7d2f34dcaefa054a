#include "bgcrodr/adapters/ThyraOperators.hpp"

#include <Thyra_TpetraLinearOp.hpp>

#include "bgcrodr/adapters/MueLuCopy.hpp"
#include "bgcrodr/adapters/ThyraTrees.hpp"
#include "bgcrodr/adapters/TpetraCopies.hpp"

#ifdef BGCRODR_HAS_THYRA_EPETRA
#include <Thyra_EpetraLinearOp.hpp>
#endif

namespace bgcrodr::detail {

using Teuchos::Describable;
using Teuchos::RCP;

RCP<const Tpetra::Operator<double>> tpetraWithin(const Describable& op) {
  using Map = Tpetra::Map<>;
  using OnTpetra = Thyra::TpetraLinearOp<double, Map::local_ordinal_type, Map::global_ordinal_type,
                                         Map::node_type>;
  if (typeid(op) == typeid(OnTpetra))
    return dynamic_cast<const OnTpetra&>(op).getConstTpetraOperator();
#ifdef BGCRODR_KNOWS_MUELU
  if (classOf(op) == "Thyra::XpetraLinearOp" && canReachMueLu()) return hierarchyWithin(op);
#endif
  return Teuchos::null;
}

#ifdef BGCRODR_HAS_THYRA_EPETRA
namespace {

// Null unless the operator wraps one of Epetra's, and applies it in this way.
RCP<const Epetra_Operator> epetraAppliedAs(const Describable& op, Thyra::EApplyEpetraOpAs wanted) {
  if (typeid(op) != typeid(Thyra::EpetraLinearOp)) return Teuchos::null;
  RCP<const Epetra_Operator> inner;
  Thyra::EOpTransp mode = Thyra::NOTRANS;
  Thyra::EApplyEpetraOpAs as = Thyra::EPETRA_OP_APPLY_APPLY;
  Thyra::EAdjointEpetraOp adjoint = Thyra::EPETRA_OP_ADJOINT_SUPPORTED;
  dynamic_cast<const Thyra::EpetraLinearOp&>(op).getEpetraOpView(
      Teuchos::outArg(inner), Teuchos::outArg(mode), Teuchos::outArg(as), Teuchos::outArg(adjoint));
  return mode == Thyra::NOTRANS && as == wanted ? inner : Teuchos::null;
}

}  // namespace

RCP<const Epetra_Operator> epetraWithin(const Describable& op) {
  return epetraAppliedAs(op, Thyra::EPETRA_OP_APPLY_APPLY);
}
#endif

Recipe<double> recipeOfThyra(const Describable& op) {
#ifdef BGCRODR_HAS_THYRA_EPETRA
  if (const auto inner = epetraWithin(op); !inner.is_null()) return recipeOf<double>(*inner);
  if (const auto inner = epetraAppliedAs(op, Thyra::EPETRA_OP_APPLY_APPLY_INVERSE);
      !inner.is_null())
    return recipeOfEpetraInverse(*inner);
#endif
  const RCP<const Tpetra::Operator<double>> inner = tpetraWithin(op);
  if (inner.is_null()) {
    const auto* linear = dynamic_cast<const Thyra::LinearOpBase<double>*>(&op);
    return linear != nullptr ? recipeOfComposite(*linear) : Recipe<double>::none(whyNoKernels(op));
  }
  Recipe<double> recipe = recipeOf<double>(*inner);
  // The operator around a hierarchy may have been made just now.
  if (recipe.original)
    recipe.original = [inner, apply = recipe.original](View<double> column) { apply(column); };
  return recipe;
}

}  // namespace bgcrodr::detail
