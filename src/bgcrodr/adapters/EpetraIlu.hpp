#pragma once

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>

#include <optional>

#include "bgcrodr/ZeroPivot.hpp"
#include "bgcrodr/access/EpetraRows.hpp"
#include "bgcrodr/operators/OwnIlu.hpp"

namespace bgcrodr {

/// ILU(k) of each rank's own block, or of an overlapping one as in restricted additive Schwarz.
/// Belos calls a preconditioner's Apply and AztecOO its ApplyInverse, so both solve with the
/// factors, and Belos::EpetraPrecOp is not needed.
class EpetraIlu final : public Epetra_Operator, public detail::HasBlockKernels<double> {
 public:
  EpetraIlu() = default;
  /// With this level of fill, k, and so many layers of other ranks' rows.
  explicit EpetraIlu(int level, int overlap = 0) : ilu_(level, overlap) {}
  explicit EpetraIlu(const Epetra_CrsMatrix& a, int level = 0, int overlap = 0)
      : ilu_(level, overlap) {
    compute(a);
  }

  /// Factors `a`, in place if it has the last pattern. Collective. Throws ZeroPivot.
  void compute(const Epetra_CrsMatrix& a);

  int Apply(const Epetra_MultiVector& x, Epetra_MultiVector& y) const override;
  int ApplyInverse(const Epetra_MultiVector& x, Epetra_MultiVector& y) const override {
    return Apply(x, y);
  }
  int SetUseTranspose(bool transpose) override { return transpose ? -1 : 0; }
  bool UseTranspose() const override { return false; }
  double NormInf() const override { return 0; }
  bool HasNormInf() const override { return false; }
  const char* Label() const override { return "bgcrodr::EpetraIlu"; }
  const Epetra_Comm& Comm() const override { return rows_.value().Comm(); }
  const Epetra_Map& OperatorDomainMap() const override { return rows_.value(); }
  const Epetra_Map& OperatorRangeMap() const override { return rows_.value(); }

 private:
  detail::BlockKernels<double> currentKernels(const detail::Plan& plan) override {
    return ilu_.currentKernels(plan);
  }

  detail::OwnIlu<double> ilu_;
  detail::EpetraColumnWatch columns_;
  std::optional<Epetra_Map> rows_;
};

}  // namespace bgcrodr
