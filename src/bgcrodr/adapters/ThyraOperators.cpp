#include "bgcrodr/adapters/ThyraOperators.hpp"

#include <Thyra_TpetraLinearOp.hpp>
#include <utility>

#include "bgcrodr/Config.hpp"
#include "bgcrodr/adapters/TpetraOperators.hpp"

#if BGCRODR_HAS_EPETRA && __has_include(<Thyra_EpetraLinearOp.hpp>)
#define BGCRODR_HAS_THYRA_EPETRA
#include <Thyra_EpetraLinearOp.hpp>

#include "bgcrodr/adapters/EpetraIlu.hpp"
#include "bgcrodr/adapters/EpetraOperators.hpp"
#endif

namespace bgcrodr::detail {

struct ThyraKernels {
  const void* original;
  Teuchos::RCP<const HasBlockKernels<double>> source;  ///< It keeps the original alive.
};

namespace {

using Teuchos::RCP;
using OP = Thyra::LinearOpBase<double>;
using Kernels = std::shared_ptr<const ThyraKernels>;

class Accelerated final : public OP, public HasBlockKernels<double> {
 public:
  Accelerated(const RCP<const OP>& op, Kernels kernels) : op_(op), kernels_(std::move(kernels)) {}

  RCP<const Thyra::VectorSpaceBase<double>> range() const override { return op_->range(); }
  RCP<const Thyra::VectorSpaceBase<double>> domain() const override { return op_->domain(); }
  BlockKernels<double> currentKernels() const override {
    return kernels_->source->currentKernels();
  }

 private:
  bool opSupportedImpl(Thyra::EOpTransp mode) const override { return op_->opSupported(mode); }
  void applyImpl(const Thyra::EOpTransp mode, const Thyra::MultiVectorBase<double>& x,
                 const Teuchos::Ptr<Thyra::MultiVectorBase<double>>& y, const double alpha,
                 const double beta) const override {
    op_->apply(mode, x, y, alpha, beta);
  }

  RCP<const OP> op_;
  Kernels kernels_;
};

// An operator that is not owned may have died, and another may stand at its address.
template <class Inner>
Kernels kernelsFor(const RCP<const Inner>& inner, const Kernels& last) {
  if (inner.is_null()) return nullptr;
  if (last && last->original == inner.get()) return last;
  const auto source = Teuchos::rcp_dynamic_cast<const HasBlockKernels<double>>(accelerate(inner));
  if (source.is_null()) return nullptr;
  return std::make_shared<ThyraKernels>(
      ThyraKernels{inner.has_ownership() ? inner.get() : nullptr, source});
}

Kernels findKernels(const OP& op, const Kernels& last) {
  using Map = Tpetra::Map<>;
  using OnTpetra = Thyra::TpetraLinearOp<double, Map::local_ordinal_type, Map::global_ordinal_type,
                                         Map::node_type>;
  if (typeid(op) == typeid(OnTpetra)) {
    return kernelsFor(dynamic_cast<const OnTpetra&>(op).getConstTpetraOperator(), last);
  }
#ifdef BGCRODR_HAS_THYRA_EPETRA
  if (typeid(op) == typeid(Thyra::EpetraLinearOp)) {
    RCP<const Epetra_Operator> inner;
    Thyra::EOpTransp mode = Thyra::NOTRANS;
    Thyra::EApplyEpetraOpAs as = Thyra::EPETRA_OP_APPLY_APPLY;
    Thyra::EAdjointEpetraOp adjoint = Thyra::EPETRA_OP_ADJOINT_SUPPORTED;
    dynamic_cast<const Thyra::EpetraLinearOp&>(op).getEpetraOpView(
        Teuchos::outArg(inner), Teuchos::outArg(mode), Teuchos::outArg(as),
        Teuchos::outArg(adjoint));
    const bool isPlain = as == Thyra::EPETRA_OP_APPLY_APPLY ||
                         dynamic_cast<const EpetraIlu*>(inner.get()) != nullptr;
    if (mode == Thyra::NOTRANS && isPlain) return kernelsFor(inner, last);
  }
#endif
  return nullptr;
}

}  // namespace

RCP<const OP> ThyraAccelerator::operator()(const RCP<const OP>& op) {
  last_ = op.is_null() ? nullptr : findKernels(*op, last_);
  if (!last_) return op;
  return Teuchos::rcp(new Accelerated(op, last_));
}

}  // namespace bgcrodr::detail
