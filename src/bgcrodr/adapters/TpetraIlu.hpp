#pragma once

#include <Tpetra_BlockCrsMatrix_fwd.hpp>
#include <Tpetra_Operator.hpp>
#include <stdexcept>
#include <string>

#include "bgcrodr/ZeroPivot.hpp"
#include "bgcrodr/access/TpetraBlockRows.hpp"
#include "bgcrodr/operators/OwnIlu.hpp"

namespace bgcrodr {

/// ILU(k) of each rank's own block, as Ifpack2's RILUK computes it. With an overlap it is Ifpack2's
/// restricted additive Schwarz around that. Any solver can apply it; Block GCRODR does so on block
/// kernels.
template <class Scalar = double, class LO = Tpetra::Map<>::local_ordinal_type,
          class GO = Tpetra::Map<>::global_ordinal_type, class Node = Tpetra::Map<>::node_type>
class TpetraIlu final : public Tpetra::Operator<Scalar, LO, GO, Node>,
                        public detail::HasBlockKernels<detail::Native<Scalar>> {
  using Map = Tpetra::Map<LO, GO, Node>;
  using MV = Tpetra::MultiVector<Scalar, LO, GO, Node>;
  using Matrix = Tpetra::CrsMatrix<Scalar, LO, GO, Node>;
  template <class S>
  using Blocks = Tpetra::BlockCrsMatrix<S, LO, GO, Node>;

 public:
  TpetraIlu() = default;
  /// With this level of fill, k, and so many layers of other ranks' rows.
  explicit TpetraIlu(int level, int overlap = 0) : ilu_(level, overlap) {}
  explicit TpetraIlu(const Matrix& a, int level = 0, int overlap = 0) : ilu_(level, overlap) {
    compute(a);
  }
  template <class S>
  explicit TpetraIlu(const Blocks<S>& a, int level = 0, int overlap = 0) : ilu_(level, overlap) {
    compute(a);
  }

  /// Factors `a`, in place if it has the last pattern. Collective. Throws ZeroPivot.
  void compute(const Matrix& a) {
    requirePlain(a);
    const detail::Communicator comm = detail::communicatorOf(*a.getRowMap());
    if (!comm.all(rows_ == a.getRowMap() && columns_ == a.getColMap()))
      owners_ = detail::ownersOfColumns(a, ilu_.overlaps());
    rows_ = a.getRowMap();
    columns_ = a.getColMap();
    ilu_.factor(comm, detail::TpetraRows(a).view(), owners_,
                [&](int row) { return rows_->getGlobalElement(row); });
  }

  /// The same for a matrix of blocks. Rows are not exchanged within a block, as RBILUK may do.
  template <class S>
  void compute(const Blocks<S>& a) {
    requirePlain(a.getCrsGraph());
    owners_ = detail::ownersOfPoints(a, ilu_.overlaps());
    rows_ = a.getRangeMap();
    columns_ = Teuchos::null;
    ilu_.factor(detail::communicatorOf(*rows_), points_.read(detail::TpetraBlockRows(a).view()),
                owners_, [&](int row) { return rows_->getGlobalElement(row); });
  }

  Teuchos::RCP<const Map> getDomainMap() const override { return rows_; }
  Teuchos::RCP<const Map> getRangeMap() const override { return rows_; }

  void apply(const MV& x, MV& y, Teuchos::ETransp mode = Teuchos::NO_TRANS,
             Scalar alpha = Scalar(1), Scalar beta = Scalar(0)) const override {
    if (mode != Teuchos::NO_TRANS) throw std::invalid_argument("TpetraIlu has no transpose");
    if (work_.getMap() != x.getMap() || work_.getNumVectors() != x.getNumVectors()) {
      work_ = MV(x.getMap(), x.getNumVectors(), false);
    }
    Tpetra::deep_copy(work_, x);
    detail::NativeAccess<Scalar, MV>::write(work_, [&](auto entries) { ilu_.solve(entries); });
    y.update(alpha, work_, beta);
  }

 private:
  template <class Sparse>
  static void requirePlain(const Sparse& a) {
    if (const char* obstacle = detail::whyNotPlain(a))
      throw std::invalid_argument(std::string("TpetraIlu cannot factor this matrix: ") + obstacle);
  }

  detail::BlockKernels<detail::Native<Scalar>> currentKernels(const detail::Plan& plan) override {
    return ilu_.currentKernels(plan);
  }

  detail::OwnIlu<detail::Native<Scalar>> ilu_;
  Teuchos::RCP<const Map> rows_;
  Teuchos::RCP<const Map> columns_;
  std::vector<detail::Owner> owners_;
  detail::PointRows<detail::Native<Scalar>> points_;
  mutable MV work_;
};

}  // namespace bgcrodr
