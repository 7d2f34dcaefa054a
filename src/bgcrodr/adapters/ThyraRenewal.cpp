#include "bgcrodr/adapters/ThyraRenewal.hpp"

#include <Thyra_DefaultLinearOpSource.hpp>
#include <Thyra_VectorSpaceBase.hpp>
#include <utility>

namespace bgcrodr::detail {
namespace {

class KeepingFactory final : public Thyra::PreconditionerFactoryBase<double> {
  using Base = Thyra::PreconditionerBase<double>;
  using List = Teuchos::RCP<Teuchos::ParameterList>;
  using ConstList = Teuchos::RCP<const Teuchos::ParameterList>;

 public:
  KeepingFactory(const Teuchos::RCP<PreconditionerFactoryBase>& inner, bool trustsBorrowed)
      : inner_(inner), trustsBorrowed_(trustsBorrowed) {}

  Teuchos::RCP<Base> createPrec() const override {
    return Teuchos::rcp(new KeptPreconditioner(inner_, trustsBorrowed_));
  }
  void initializePrec(const KeptPreconditioner::Source& matrix, Base* m,
                      const Thyra::ESupportSolveUse use) const override {
    auto* kept = dynamic_cast<KeptPreconditioner*>(m);
    kept != nullptr ? kept->follow(matrix, use) : inner_->initializePrec(matrix, m, use);
  }
  void uninitializePrec(Base* m, KeptPreconditioner::Source* matrix,
                        Thyra::ESupportSolveUse* use) const override {
    auto* kept = dynamic_cast<KeptPreconditioner*>(m);
    kept != nullptr ? kept->release(matrix, use) : inner_->uninitializePrec(m, matrix, use);
  }

  bool isCompatible(const Thyra::LinearOpSourceBase<double>& matrix) const override {
    return inner_->isCompatible(matrix);
  }
  void setParameterList(const List& list) override { inner_->setParameterList(list); }
  List getNonconstParameterList() override { return inner_->getNonconstParameterList(); }
  List unsetParameterList() override { return inner_->unsetParameterList(); }
  ConstList getParameterList() const override { return inner_->getParameterList(); }
  ConstList getValidParameters() const override { return inner_->getValidParameters(); }
  std::string description() const override { return inner_->description(); }

 private:
  void informUpdatedVerbosityState() const override {
    inner_->setOStream(getOStream());
    inner_->setVerbLevel(getVerbLevel());
  }

  Teuchos::RCP<PreconditionerFactoryBase> inner_;
  bool trustsBorrowed_;
};

}  // namespace

// An old preconditioner may still read its matrix, and a set-up that is put off reads the new one.
bool KeptPreconditioner::mayOutlive(const Source& matrix) const {
  return trustsBorrowed_ || (matrix.has_ownership() && ThyraMatrices(matrix->getOp()).areOwned());
}

void KeptPreconditioner::follow(const Source& matrix, Thyra::ESupportSolveUse use) {
  due_ = matrix;
  const bool isSameUse = std::exchange(use_, use) == use;
  const bool isRefilled = !takesSnapshots_ && read_.overlap(ThyraMatrices(matrix->getOp()));
  const bool keeps = isSameUse && !madeFrom_.is_null() && shouldRenew_ && !shouldRenew_() &&
                     mayOutlive(matrix) && rows_->isCompatible(*matrix->getOp()->range());
  takesSnapshots_ = takesSnapshots_ || (keeps && isRefilled);
  if (!keeps || isRefilled) renewed();
}

// Ifpack and ML take no other matrix than their first, so they start anew.
KeptPreconditioner::Source KeptPreconditioner::snapshotOf(const Source& matrix) const {
  if (ThyraMatrices(matrix->getOp()).haveEpetra()) inner_ = factory_->createPrec();
  return Thyra::defaultLinearOpSource<double>(ThyraMatrices::snapshotOf(matrix->getOp()));
}

Thyra::PreconditionerBase<double>& KeptPreconditioner::renewed() const {
  if (!isOld()) return *inner_;
  Source matrix = std::exchange(due_, Teuchos::null);
  const Source old = std::exchange(madeFrom_, Teuchos::null);
  if (takesSnapshots_) matrix = snapshotOf(matrix);
  factory_->initializePrec(matrix, inner_.get(), use_);
  ++setUps_;
  rows_ = matrix->getOp()->range();
  read_ = ThyraMatrices(matrix->getOp());
  if (mayOutlive(matrix)) madeFrom_ = matrix;
  return *inner_;
}

void KeptPreconditioner::release(Source* matrix, Thyra::ESupportSolveUse* use) {
  factory_->uninitializePrec(inner_.get(), matrix, use);
  if (matrix != nullptr && isOld()) *matrix = due_;
  due_ = madeFrom_ = Teuchos::null;
}

Teuchos::RCP<Thyra::PreconditionerFactoryBase<double>> keepingPreconditioners(
    const Teuchos::RCP<Thyra::PreconditionerFactoryBase<double>>& factory, bool trustsBorrowed) {
  return Teuchos::rcp(new KeepingFactory(factory, trustsBorrowed));
}

}  // namespace bgcrodr::detail
