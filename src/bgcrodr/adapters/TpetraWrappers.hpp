// The two ways to a copy of a Tpetra operator: the user wraps it, or the solver adopts it.
#pragma once

#include <memory>
#include <typeindex>

#include "bgcrodr/adapters/TpetraCopies.hpp"

namespace bgcrodr::detail {

template <class Op>
bool readTpetraRows(const Teuchos::Describable& op,
                    const RowReader<typename TpetraTypes<Op>::Scalar>& read) {
  const auto* a = dynamic_cast<const typename TpetraTypes<Op>::Matrix*>(&op);
  if (a == nullptr || !a->isFillComplete()) return false;
  const auto numbering = [](const auto& map) {
    return [map](int i) -> std::int64_t { return map->getGlobalElement(i); };
  };
  read({TpetraRows(*a).view(), numbering(a->getRowMap()), numbering(a->getColMap())});
  return true;
}

/// Others than Block GCRODR get the original's own apply, which is never out of date.
template <class Op>
class TpetraWrapper final : public Op, public HasBlockKernels<Native<typename Op::scalar_type>> {
  using S = typename Op::scalar_type;
  using MV = typename TpetraTypes<Op>::MV;
  using Map = typename MV::map_type;

 public:
  TpetraWrapper(const Teuchos::RCP<const Op>& original, std::unique_ptr<TpetraCopy<Op>> copy)
      : original_(original), copy_(std::move(copy)) {}

  Teuchos::RCP<const Map> getDomainMap() const override { return original_->getDomainMap(); }
  Teuchos::RCP<const Map> getRangeMap() const override { return original_->getRangeMap(); }
  bool hasTransposeApply() const override { return original_->hasTransposeApply(); }
  void apply(const MV& x, MV& y, Teuchos::ETransp mode, S alpha, S beta) const override {
    original_->apply(x, y, mode, alpha, beta);
  }
  std::string description() const override { return original_->description(); }

  BlockKernels<Native<S>> currentKernels() const override {
    return copy_->currentKernels({*original_, *original_}, false);
  }
  bool readRows(const RowReader<Native<S>>& read) const override {
    return readTpetraRows<Op>(*original_, read);
  }

 private:
  Teuchos::RCP<const Op> original_;
  std::unique_ptr<TpetraCopy<Op>> copy_;
};

template <class Op>
Teuchos::RCP<const Op> accelerateTpetra(const Teuchos::RCP<const Op>& op) {
  std::unique_ptr<TpetraCopy<Op>> copy = op.is_null() ? nullptr : makeExactCopy(*op);
  if (!copy) return op;
  return Teuchos::rcp(new TpetraWrapper<Op>(op, std::move(copy)));
}

/// Keeps its copy for as long as the operators that it meets have one type.
template <class Op>
class TpetraAdopter : public Adopter<Native<typename Op::scalar_type>, Teuchos::Describable> {
 public:
  using Scalar = Native<typename Op::scalar_type>;

  std::optional<double> entries(const Teuchos::Describable& op) override {
    const std::optional<Original<Op>> original = find(op);
    return original ? copy_->entries(*original) : std::nullopt;
  }
  std::optional<double> storedEntries(const Teuchos::Describable& op) override {
    const std::optional<Original<Op>> original = find(op);
    return original ? copy_->storedEntries(*original) : std::nullopt;
  }
  void addNotes(const Teuchos::Describable& op, PreconditionerNotes<Scalar>& notes) override {
    notes.type = classOf(op);
    if (const std::optional<Original<Op>> original = find(op)) copy_->addNotes(*original, notes);
  }
  bool isExact(const Teuchos::Describable& op) override {
    const std::optional<Original<Op>> original = find(op);
    return original && copy_->isExact(*original);
  }
  BlockKernels<Scalar> currentKernels(const Teuchos::Describable& op, bool mayRound) override {
    const std::optional<Original<Op>> original = find(op);
    return original ? copy_->currentKernels(*original, mayRound)
                    : BlockKernels<Scalar>{nullptr, whyNoKernels(op)};
  }
  bool readRows(const Teuchos::Describable& op, const RowReader<Scalar>& read) override {
    return readTpetraRows<Op>(op, read);
  }

 protected:
  virtual Original<Op> lookInto(const Op& op) const { return {op, op}; }
  virtual std::unique_ptr<TpetraCopy<Op>> make(const Op& op) const { return makeCopy(op); }

 private:
  std::optional<Original<Op>> find(const Teuchos::Describable& described) {
    const auto* op = dynamic_cast<const Op*>(&described);
    if (op == nullptr) return std::nullopt;
    const Original<Op> original = lookInto(*op);
    const Op& inner = original.inner;
    const std::pair<std::type_index, std::type_index> types(typeid(*op), typeid(inner));
    if (std::exchange(types_, types) != types) copy_ = make(inner);
    return copy_ ? std::optional(original) : std::nullopt;
  }

  std::pair<std::type_index, std::type_index> types_{typeid(void), typeid(void)};
  std::unique_ptr<TpetraCopy<Op>> copy_;
};

/// The library holds the adopter for Tpetra's default types, and it knows more operators.
template <class S, class LO, class GO, class Node>
struct AdopterFor<Tpetra::Operator<S, LO, GO, Node>> {
  template <class Scalar>
  static std::unique_ptr<Adopter<Scalar, Teuchos::Describable>> make() {
    using Op = Tpetra::Operator<S, LO, GO, Node>;
    if constexpr (std::is_same_v<Op, Tpetra::Operator<double>>) {
      return makeTrilinosAdopter();
    } else {
      return std::make_unique<TpetraAdopter<Op>>();
    }
  }
};

}  // namespace bgcrodr::detail
