#include "bgcrodr/adapters/ThyraOperators.hpp"

#include <Thyra_TpetraLinearOp.hpp>
#include <utility>

#include "bgcrodr/adapters/MueLuCopy.hpp"

#if BGCRODR_HAS_EPETRA && __has_include(<Thyra_EpetraLinearOp.hpp>)
#define BGCRODR_HAS_THYRA_EPETRA
#include <Thyra_EpetraLinearOp.hpp>

#include "bgcrodr/adapters/EpetraIlu.hpp"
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
RCP<const Epetra_Operator> epetraWithin(const Describable& op) {
  if (typeid(op) != typeid(Thyra::EpetraLinearOp)) return Teuchos::null;
  RCP<const Epetra_Operator> inner;
  Thyra::EOpTransp mode = Thyra::NOTRANS;
  Thyra::EApplyEpetraOpAs as = Thyra::EPETRA_OP_APPLY_APPLY;
  Thyra::EAdjointEpetraOp adjoint = Thyra::EPETRA_OP_ADJOINT_SUPPORTED;
  dynamic_cast<const Thyra::EpetraLinearOp&>(op).getEpetraOpView(
      Teuchos::outArg(inner), Teuchos::outArg(mode), Teuchos::outArg(as), Teuchos::outArg(adjoint));
  const bool isPlain =
      as == Thyra::EPETRA_OP_APPLY_APPLY || dynamic_cast<const EpetraIlu*>(inner.get()) != nullptr;
  return mode == Thyra::NOTRANS && isPlain ? inner : Teuchos::null;
}
#endif

namespace {

class ThyraAdopter final : public Adopter<double, Describable> {
 public:
  explicit ThyraAdopter(std::unique_ptr<Adopter> tpetra) : tpetra_(std::move(tpetra)) {}

  std::optional<double> entries(const Describable& op) override {
    return within(op, [](auto& adopter, const auto& inner) { return adopter.entries(inner); });
  }
  std::optional<double> storedEntries(const Describable& op) override {
    return within(op,
                  [](auto& adopter, const auto& inner) { return adopter.storedEntries(inner); });
  }
  void addNotes(const Describable& op, PreconditionerNotes<double>& notes) override {
    within(op, [&](auto& adopter, const auto& inner) { adopter.addNotes(inner, notes); });
  }
  bool isExact(const Describable& op) override {
    return within(op, [](auto& adopter, const auto& inner) { return adopter.isExact(inner); });
  }
  BlockKernels<double> currentKernels(const Describable& op, bool mayRound) override {
    return within(op, [&](auto& adopter, const auto& inner) {
      return adopter.currentKernels(inner, mayRound);
    });
  }
  bool readRows(const Describable& op, const RowReader<double>& read) override {
    return within(op,
                  [&](auto& adopter, const auto& inner) { return adopter.readRows(inner, read); });
  }
  const HasBlockKernels<double>* sourceWithin(const Describable& op) override {
    return within(op, [](auto& /*adopter*/, const auto& inner) {
      return dynamic_cast<const HasBlockKernels<double>*>(&inner);
    });
  }

 private:
  template <class Use>
  std::invoke_result_t<Use, Adopter&, const Describable&> within(const Describable& op, Use use) {
#ifdef BGCRODR_HAS_THYRA_EPETRA
    if (const auto inner = epetraWithin(op); !inner.is_null()) return use(*epetra_, *inner);
#endif
    const RCP<const Describable> inner = tpetraWithin(op);
    return use(*tpetra_, inner.is_null() ? op : *inner);
  }

  std::unique_ptr<Adopter> tpetra_;
#ifdef BGCRODR_HAS_THYRA_EPETRA
  std::unique_ptr<Adopter<double, Epetra_Operator>> epetra_ = makeEpetraAdopter();
#endif
};

}  // namespace

std::unique_ptr<Adopter<double, Describable>> behindThyra(
    std::unique_ptr<Adopter<double, Describable>> tpetra) {
  return std::make_unique<ThyraAdopter>(std::move(tpetra));
}

}  // namespace bgcrodr::detail
