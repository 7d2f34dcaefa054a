// `accelerate` for Tpetra's operators.
#pragma once

#include "bgcrodr/adapters/TpetraCopies.hpp"
#include "bgcrodr/operators/Accelerator.hpp"

namespace bgcrodr::detail {

template <class Op>
class TpetraWrapper final : public Op, public Accelerator<Native<typename Op::scalar_type>> {
  using S = typename Op::scalar_type;
  using Core = Native<S>;
  using MV = typename TpetraTypes<Op>::MV;
  using Map = typename MV::map_type;
  using Access = typename TpetraTypes<Op>::Access;

 public:
  explicit TpetraWrapper(const Teuchos::RCP<const Op>& op)
      : Accelerator<Core>({[op] { return recipeOf<Core>(*op); },
                           [op] { return communicatorOf(*rowsOf(*op)); },
                           static_cast<int>(typename MV::execution_space().concurrency())}),
        op_(op) {}

  Teuchos::RCP<const Map> getDomainMap() const override { return op_->getDomainMap(); }
  Teuchos::RCP<const Map> getRangeMap() const override { return op_->getRangeMap(); }
  bool hasTransposeApply() const override { return op_->hasTransposeApply(); }
  std::string description() const override { return op_->description(); }

  void apply(const MV& x, MV& y, Teuchos::ETransp mode, S alpha, S beta) const override {
    if (mode != Teuchos::NO_TRANS) return op_->apply(x, y, mode, alpha, beta);
    if (!kRunsOnHost<typename Op::node_type> ||
        !this->prepareCopy(static_cast<int>(x.getNumVectors())))
      return applyOriginal(x, y, alpha, beta);
    const bool goesStraight = alpha == S(1) && beta == S(0) && y.isConstantStride();
    if (!x.isConstantStride()) Tpetra::deep_copy(fitted(in_, x), x);
    Access::read(x.isConstantStride() ? x : in_, [&](View<const Core> from) {
      Access::write(goesStraight ? y : fitted(out_, y),
                    [&](View<Core> to) { this->applyCopy(from, to); });
    });
    if (!goesStraight) y.update(alpha, out_, beta);
  }

 private:
  // Some of Ifpack2's factorizations give the map of one rank's block as their range.
  static Teuchos::RCP<const Map> rowsOf(const Op& op) {
    const auto* m = dynamic_cast<const typename TpetraTypes<Op>::Preconditioner*>(&op);
    return m != nullptr && !m->getMatrix().is_null() ? m->getMatrix()->getRowMap()
                                                     : op.getRangeMap();
  }

  // MueLu ignores alpha and beta, and some of Ifpack2's preconditioners refuse them.
  void applyOriginal(const MV& x, MV& y, S alpha, S beta) const {
    if ((alpha == S(1) && beta == S(0)) || isPlainMatrix(*op_))
      return op_->apply(x, y, Teuchos::NO_TRANS, alpha, beta);
    fitted(out_, y).putScalar(S(0));
    op_->apply(x, out_);
    y.update(alpha, out_, beta);
  }

  static MV& fitted(MV& work, const MV& like) {
    if (work.getMap() != like.getMap() || work.getNumVectors() != like.getNumVectors())
      work = MV(like.getMap(), like.getNumVectors(), false);
    return work;
  }

  Teuchos::RCP<const Op> op_;
  mutable MV in_;
  mutable MV out_;
};

template <class Op>
Teuchos::RCP<const Op> accelerateTpetra(const Teuchos::RCP<const Op>& op) {
  if (op.is_null() ||
      !(isPlainMatrix(*op) || gainsByWrapper(recipeOf<Native<typename Op::scalar_type>>(*op))))
    return op;
  return Teuchos::rcp(new TpetraWrapper<Op>(op));
}

}  // namespace bgcrodr::detail
