// The user's way to a copy of a Tpetra operator.
#pragma once

#include "bgcrodr/adapters/TpetraCopies.hpp"
#include "bgcrodr/operators/OperatorCopy.hpp"

namespace bgcrodr::detail {

/// Others than Block GCRODR get the original's own apply, which is never out of date.
template <class Op>
class TpetraWrapper final : public Op, public HasBlockKernels<Native<typename Op::scalar_type>> {
  using S = typename Op::scalar_type;
  using MV = typename TpetraTypes<Op>::MV;
  using Map = typename MV::map_type;

 public:
  explicit TpetraWrapper(const Teuchos::RCP<const Op>& original) : original_(original) {}

  Teuchos::RCP<const Map> getDomainMap() const override { return original_->getDomainMap(); }
  Teuchos::RCP<const Map> getRangeMap() const override { return original_->getRangeMap(); }
  bool hasTransposeApply() const override { return original_->hasTransposeApply(); }
  void apply(const MV& x, MV& y, Teuchos::ETransp mode, S alpha, S beta) const override {
    original_->apply(x, y, mode, alpha, beta);
  }
  std::string description() const override { return original_->description(); }

  BlockKernels<Native<S>> currentKernels(const Plan& plan) override {
    return copy_.offer(communicatorOf(*getRangeMap()), recipeOf<Native<S>>(*original_), plan);
  }
  bool readRows(const RowReader<Native<S>>& read) const override {
    return detail::readRows(recipeOf<Native<S>>(*original_), read);
  }

 private:
  Teuchos::RCP<const Op> original_;
  OperatorCopy<Native<S>> copy_;
};

template <class Op>
Teuchos::RCP<const Op> accelerateTpetra(const Teuchos::RCP<const Op>& op) {
  using Types = TpetraTypes<Op>;
  if (op.is_null()) return op;
  const Op& original = *op;
  const bool isKnown = isPlainMatrix<Op>(original) ||
                       typeid(original) == typeid(Ifpack2::RILUK<typename Types::RowMatrix>);
  if (!isKnown) return op;
  return Teuchos::rcp(new TpetraWrapper<Op>(op));
}

}  // namespace bgcrodr::detail
