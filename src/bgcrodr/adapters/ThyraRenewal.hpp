// A preconditioner that is made anew only when that pays, whoever calls its factory.
#pragma once

#include <Thyra_PreconditionerBase.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>
#include <functional>

#include "bgcrodr/adapters/ThyraMatrices.hpp"

namespace bgcrodr::detail {

/// Puts off a set-up while a solver of ours advises that. Anyone who asks for its operators gets
/// those of the last matrix, so only that solver ever meets an old one.
///
/// A smoother that reads new entries beside its old diagonal can diverge. So once a matrix has come
/// twice, which means that it is refilled in place, each set-up gets a snapshot of it.
class KeptPreconditioner final : public Thyra::PreconditionerBase<double> {
  using Factory = Thyra::PreconditionerFactoryBase<double>;
  using Op = Thyra::LinearOpBase<double>;

 public:
  using Source = Teuchos::RCP<const Thyra::LinearOpSourceBase<double>>;

  /// Unless it `trustsBorrowed`, it is kept only for matrices that it can keep alive.
  KeptPreconditioner(const Teuchos::RCP<const Factory>& factory, bool trustsBorrowed)
      : factory_(factory), inner_(factory->createPrec()), trustsBorrowed_(trustsBorrowed) {}

  void follow(const Source& matrix, Thyra::ESupportSolveUse use);
  void release(Source* matrix, Thyra::ESupportSolveUse* use);
  /// `shouldRenew` is asked at each new matrix.
  void takeAdviceFrom(std::function<bool()> shouldRenew) const {
    shouldRenew_ = std::move(shouldRenew);
  }

  /// Whether a set-up has been put off. The second call makes up for it.
  bool isOld() const { return !due_.is_null(); }
  PreconditionerBase& renewed() const;
  int setUps() const { return setUps_; }
  const PreconditionerBase& asItIs() const { return *inner_; }

  bool isLeftPrecOpConst() const override { return renewed().isLeftPrecOpConst(); }
  Teuchos::RCP<Op> getNonconstLeftPrecOp() override { return renewed().getNonconstLeftPrecOp(); }
  Teuchos::RCP<const Op> getLeftPrecOp() const override { return renewed().getLeftPrecOp(); }
  bool isRightPrecOpConst() const override { return renewed().isRightPrecOpConst(); }
  Teuchos::RCP<Op> getNonconstRightPrecOp() override { return renewed().getNonconstRightPrecOp(); }
  Teuchos::RCP<const Op> getRightPrecOp() const override { return renewed().getRightPrecOp(); }
  bool isUnspecifiedPrecOpConst() const override { return renewed().isUnspecifiedPrecOpConst(); }
  Teuchos::RCP<Op> getNonconstUnspecifiedPrecOp() override {
    return renewed().getNonconstUnspecifiedPrecOp();
  }
  Teuchos::RCP<const Op> getUnspecifiedPrecOp() const override {
    return renewed().getUnspecifiedPrecOp();
  }

 private:
  bool mayOutlive(const Source& matrix) const;
  Source snapshotOf(const Source& matrix) const;

  Teuchos::RCP<const Factory> factory_;
  mutable Teuchos::RCP<PreconditionerBase> inner_;
  bool trustsBorrowed_;
  bool takesSnapshots_ = false;
  Thyra::ESupportSolveUse use_ = Thyra::SUPPORT_SOLVE_UNSPECIFIED;
  mutable std::function<bool()> shouldRenew_;
  mutable int setUps_ = 0;
  mutable Source due_;
  // Of the last set-up, if it may be kept.
  mutable Source madeFrom_;
  mutable ThyraMatrices read_;
  mutable Teuchos::RCP<const Thyra::VectorSpaceBase<double>> rows_;
};

/// Acts like `factory`, but its preconditioners are KeptPreconditioners.
Teuchos::RCP<Thyra::PreconditionerFactoryBase<double>> keepingPreconditioners(
    const Teuchos::RCP<Thyra::PreconditionerFactoryBase<double>>& factory, bool trustsBorrowed);

}  // namespace bgcrodr::detail
