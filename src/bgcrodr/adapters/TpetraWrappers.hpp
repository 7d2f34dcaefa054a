// Tpetra operators that offer Block GCRODR a copy of another's entries.
#pragma once

#include <Tpetra_FECrsMatrix.hpp>  // Ifpack2 13.2 needs Tpetra first.

#include <Ifpack2_RILUK.hpp>
#include <stdexcept>
#include <typeinfo>

#include "bgcrodr/access/TpetraRows.hpp"
#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/operators/BlockIlu.hpp"
#include "bgcrodr/operators/BlockMatrix.hpp"
#include "bgcrodr/operators/ProvenCopy.hpp"

namespace bgcrodr::detail {

/// Others than Block GCRODR get the original's own apply, which is never out of date.
template <class S, class LO, class GO, class Node>
class TpetraWrapper : public Tpetra::Operator<S, LO, GO, Node>, public HasBlockKernels<Native<S>> {
 protected:
  using Operator = Tpetra::Operator<S, LO, GO, Node>;
  using Map = Tpetra::Map<LO, GO, Node>;
  using MV = Tpetra::MultiVector<S, LO, GO, Node>;
  using Scalar = Native<S>;

 public:
  explicit TpetraWrapper(const Teuchos::RCP<const Operator>& original) : original_(original) {}

  Teuchos::RCP<const Map> getDomainMap() const override { return original_->getDomainMap(); }
  Teuchos::RCP<const Map> getRangeMap() const override { return original_->getRangeMap(); }
  bool hasTransposeApply() const override { return original_->hasTransposeApply(); }
  void apply(const MV& x, MV& y, Teuchos::ETransp mode, S alpha, S beta) const override {
    original_->apply(x, y, mode, alpha, beta);
  }
  std::string description() const override { return original_->description(); }

 protected:
  BlockKernels<Scalar> offer(const Communicator& comm, const BlockOperator<Scalar>& copy,
                             const std::function<bool()>& renew) const {
    return proof_.offer(comm, copy, renew, [&](View<Scalar> column) {
      MV x(getDomainMap(), 1, false);
      MV y(getRangeMap(), 1);
      NativeAccess<S, MV>::write(x, [&](View<Scalar> to) { detail::copy<Scalar>(column, to); });
      original_->apply(x, y);
      NativeAccess<S, MV>::read(y, [&](View<const Scalar> from) { detail::copy(from, column); });
    });
  }

  Teuchos::RCP<const Operator> original_;

 private:
  mutable ProvenCopy<Scalar> proof_;
};

template <class S, class LO, class GO, class Node>
class TpetraMatrixWrapper final : public TpetraWrapper<S, LO, GO, Node> {
  using Matrix = Tpetra::CrsMatrix<S, LO, GO, Node>;

 public:
  using TpetraWrapper<S, LO, GO, Node>::TpetraWrapper;

  BlockKernels<Native<S>> currentKernels() const override {
    const auto& a = dynamic_cast<const Matrix&>(*this->original_);
    if (const char* obstacle = whyNotPlain(a)) return {nullptr, obstacle};
    const Communicator comm = communicatorOf(*a.getRowMap());
    if (!comm.all(columns_ == a.getColMap() && rows_ == a.getRowMap())) {
      copy_.spread(comm, localSize(*a.getRowMap()), ownersOfColumns(a));
      columns_ = a.getColMap();
      rows_ = a.getRowMap();
    }
    return this->offer(comm, copy_, [&] { return copy_.assign(TpetraRows(a).view()); });
  }

 private:
  mutable BlockMatrix<Native<S>> copy_;
  mutable Teuchos::RCP<const Tpetra::Map<LO, GO, Node>> columns_;
  mutable Teuchos::RCP<const Tpetra::Map<LO, GO, Node>> rows_;
};

template <class S, class LO, class GO, class Node>
class TpetraIluWrapper final : public TpetraWrapper<S, LO, GO, Node> {
  using Riluk = Ifpack2::RILUK<Tpetra::RowMatrix<S, LO, GO, Node>>;
  using MV = Tpetra::MultiVector<S, LO, GO, Node>;

  // RILUK's getters throw for null factors, and are not linked for scalars that Trilinos lacks.
  struct Factors : Riluk {
    static auto matrix(const Riluk& ilu) { return ilu.*&Factors::A_; }
    static auto of(const Riluk& ilu) {
      return std::make_tuple(ilu.*&Factors::L_, ilu.*&Factors::D_, ilu.*&Factors::U_);
    }
  };

 public:
  using TpetraWrapper<S, LO, GO, Node>::TpetraWrapper;

  BlockKernels<Native<S>> currentKernels() const override {
    const auto& ilu = dynamic_cast<const Riluk&>(*this->original_);
    if (Factors::matrix(ilu).is_null()) return {nullptr, "it has no matrix"};
    // Its own maps are each rank's alone.
    const Communicator comm = communicatorOf(*Factors::matrix(ilu)->getRowMap());
    return this->offer(comm, copy_, [&] { return renew(ilu); });
  }

 private:
  bool renew(const Riluk& ilu) const {
    const auto factors = Factors::of(ilu);
    const auto& [lower, d, upper] = factors;
    if (!ilu.isComputed() || lower.is_null() || d.is_null() || upper.is_null() ||
        !lower->isFillComplete() || !upper->isFillComplete()) {
      throw std::domain_error("it does not hold its factors as L, D and U");
    }
    const int rows = localSize(*this->getRangeMap());
    const TpetraRows below(*lower);
    const TpetraRows above(*upper);
    if (below.view().rows != rows || above.view().rows != rows) {
      throw std::domain_error("its factors have other rows than its range");
    }
    bool changed = false;
    NativeAccess<S, MV>::read(*d, [&](View<const Native<S>> pivots) {
      changed = copy_.assign(below.view(), pivots.data, above.view());
    });
    if (const int row = copy_.firstBadPivot(); row >= 0) {
      throw std::domain_error(
          describeZeroPivot(Factors::matrix(ilu)->getRowMap()->getGlobalElement(row)));
    }
    return changed;
  }

  mutable BlockIlu<Native<S>> copy_;
};

/// A subclass may have an apply of its own, so only these very types are taken.
template <class S, class LO, class GO, class Node>
Teuchos::RCP<const Tpetra::Operator<S, LO, GO, Node>> accelerateTpetra(
    const Teuchos::RCP<const Tpetra::Operator<S, LO, GO, Node>>& op) {
  if (op.is_null()) return op;
  const auto& original = *op;
  const std::type_info& type = typeid(original);
  const bool isFiniteElement = type == typeid(Tpetra::FECrsMatrix<S, LO, GO, Node>);
  if (isFiniteElement || type == typeid(Tpetra::CrsMatrix<S, LO, GO, Node>)) {
    return Teuchos::rcp(new TpetraMatrixWrapper<S, LO, GO, Node>(op));
  }
  if (type == typeid(Ifpack2::RILUK<Tpetra::RowMatrix<S, LO, GO, Node>>)) {
    return Teuchos::rcp(new TpetraIluWrapper<S, LO, GO, Node>(op));
  }
  return op;
}

}  // namespace bgcrodr::detail
