#pragma once

#include <Epetra_Operator.h>

#include <Teuchos_RCP.hpp>

namespace bgcrodr::detail {

/// Passes every call on to another operator.
class EpetraWrapper : public Epetra_Operator {
 public:
  explicit EpetraWrapper(const Teuchos::RCP<const Epetra_Operator>& original)
      : original_(original) {}

  int Apply(const Epetra_MultiVector& x, Epetra_MultiVector& y) const override {
    return original_->Apply(x, y);
  }
  int ApplyInverse(const Epetra_MultiVector& x, Epetra_MultiVector& y) const override {
    return original_->ApplyInverse(x, y);
  }
  // Belos switches this around an apply, also on an operator that it holds as const.
  int SetUseTranspose(bool transpose) override {
    return const_cast<Epetra_Operator&>(*original_).SetUseTranspose(transpose);
  }
  bool UseTranspose() const override { return original_->UseTranspose(); }
  double NormInf() const override { return original_->NormInf(); }
  bool HasNormInf() const override { return original_->HasNormInf(); }
  const char* Label() const override { return original_->Label(); }
  const Epetra_Comm& Comm() const override { return original_->Comm(); }
  const Epetra_Map& OperatorDomainMap() const override { return original_->OperatorDomainMap(); }
  const Epetra_Map& OperatorRangeMap() const override { return original_->OperatorRangeMap(); }

 private:
  Teuchos::RCP<const Epetra_Operator> original_;
};

}  // namespace bgcrodr::detail
