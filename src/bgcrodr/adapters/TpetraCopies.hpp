// Block operators that stand in for Tpetra's and Ifpack2's operators. None keeps its original
// alive.
#pragma once

#include <Tpetra_FECrsMatrix.hpp>
#include <algorithm>
#include <memory>
#include <optional>
#include <stdexcept>
#include <typeinfo>

#include "bgcrodr/access/TpetraWatch.hpp"
#include "bgcrodr/adapters/Ifpack2Internals.hpp"
#include "bgcrodr/operators/OperatorCopy.hpp"

namespace bgcrodr::detail {

/// The types that go with a Tpetra::Operator.
template <class Op>
struct TpetraTypes {
  template <template <class...> class Type>
  using Of = Type<typename Op::scalar_type, typename Op::local_ordinal_type,
                  typename Op::global_ordinal_type, typename Op::node_type>;
  using Scalar = Native<typename Op::scalar_type>;
  using MV = Of<Tpetra::MultiVector>;
  using Matrix = Of<Tpetra::CrsMatrix>;
  using RowMatrix = Of<Tpetra::RowMatrix>;
  using Preconditioner = Of<Ifpack2::Preconditioner>;
  using Access = NativeAccess<typename Op::scalar_type, MV>;

  static ColumnOperator<Scalar> onColumn(const Op& op) {
    return [&op](View<Scalar> column) {
      MV x(op.getDomainMap(), 1, false);
      MV y(op.getRangeMap(), 1);
      Access::write(x, [&](View<Scalar> to) { std::copy_n(column.data, column.rows, to.data); });
      op.apply(x, y);
      Access::read(
          y, [&](View<const Scalar> from) { std::copy_n(from.data, from.rows, column.data); });
    };
  }
};

/// The operator that is copied, and the one for which the copy stands in. They differ under
/// additive Schwarz, whose whole matrix is then given too.
template <class Op>
struct Original {
  const Op& inner;
  const Op& outer;
  const typename TpetraTypes<Op>::RowMatrix* whole = nullptr;
};

template <class Op>
class TpetraCopy {
 public:
  using Scalar = Native<typename Op::scalar_type>;
  virtual ~TpetraCopy() = default;

  /// See Adopter.
  virtual BlockKernels<Scalar> currentKernels(const Original<Op>& original, bool mayRound) = 0;
  virtual std::optional<double> entries(const Original<Op>& original) const = 0;
  virtual std::optional<double> storedEntries(const Original<Op>& /*original*/) const {
    return std::nullopt;
  }
  virtual void addNotes(const Original<Op>& /*original*/,
                        PreconditionerNotes<Scalar>& /*notes*/) const {}
  virtual bool isExact(const Original<Op>& /*original*/) const { return true; }
};

template <class Op>
class MatrixCopy final : public TpetraCopy<Op> {
  using Types = TpetraTypes<Op>;
  using Matrix = typename Types::Matrix;

 public:
  BlockKernels<typename Types::Scalar> currentKernels(const Original<Op>& original,
                                                      bool /*mayRound*/) override {
    const auto& a = dynamic_cast<const Matrix&>(original.inner);
    if (const char* obstacle = whyNotPlain(a)) return {nullptr, obstacle};
    const Communicator comm = communicatorOf(*a.getRowMap());
    if (watch_.hasNewMaps(comm, a))
      copy_.spread(comm, localSize(*a.getRowMap()), ownersOfColumns(a));
    const auto describe = [&](Description<typename Types::Scalar>& copy) {
      const Change change = watch_.follow(a);
      if (change == Change::Nothing && !copy.isBlank()) return change;
      const bool isNew = copy.matrix(TpetraRows(a).view(), change == Change::Values);
      return isNew ? change : Change::Nothing;
    };
    return copy_.offer(comm, describe, {Types::onColumn(a)});
  }

  std::optional<double> entries(const Original<Op>& original) const override {
    return localEntries(dynamic_cast<const Matrix&>(original.inner));
  }

 private:
  MatrixWatch<Matrix> watch_;
  OperatorCopy<typename Types::Scalar> copy_;
};

/// What the copies of incomplete factorizations share.
template <class Op>
class FactorsCopy : public TpetraCopy<Op> {
 protected:
  using Scalar = typename TpetraTypes<Op>::Scalar;
  using Map = typename TpetraTypes<Op>::MV::map_type;

  /// `matrix` is the one that was factored. Under additive Schwarz its maps are each rank's alone.
  template <class Matrix>
  BlockKernels<Scalar> offer(const Original<Op>& original, const Matrix* matrix,
                             const typename OperatorCopy<Scalar>::Describe& describe) {
    if (matrix == nullptr) return {nullptr, "it has no matrix within reach"};
    rows_ = (original.whole != nullptr ? *original.whole : *matrix).getRowMap().get();
    return copy_.offer(communicatorOf(*rows_), describe,
                       {TpetraTypes<Op>::onColumn(original.outer)});
  }

  /// See Description::factors.
  bool name(Description<Scalar>& copy, const SparseView<Scalar>& lower, const Scalar* d,
            const SparseView<Scalar>& upper) {
    if (lower.rows != localSize(*rows_) || upper.rows != lower.rows)
      throw std::domain_error("its factors have other rows than its range");
    return copy.factors(lower, d, upper, [&](int row) { return rows_->getGlobalElement(row); });
  }

 private:
  const Map* rows_ = nullptr;
  OperatorCopy<Scalar> copy_;
};

template <class Op>
class RilukCopy final : public FactorsCopy<Op> {
  using Types = TpetraTypes<Op>;
  using Scalar = typename Types::Scalar;
  using Riluk = Ifpack2::RILUK<typename Types::RowMatrix>;
  using Members = RilukMembers<Riluk>;

 public:
  BlockKernels<Scalar> currentKernels(const Original<Op>& original, bool /*mayRound*/) override {
    const auto& ilu = dynamic_cast<const Riluk&>(original.inner);
    return this->offer(original, Members::of(ilu).matrix,
                       [&](auto& copy) { return this->describe(ilu, copy); });
  }

  std::optional<double> entries(const Original<Op>& original) const override {
    const auto [matrix, lower, d, upper] = Members::of(dynamic_cast<const Riluk&>(original.inner));
    if (lower == nullptr || upper == nullptr) return std::nullopt;
    return localEntries(*lower) + localEntries(*upper) + localSize(*lower->getRowMap());
  }

 private:
  Change describe(const Riluk& ilu, Description<Scalar>& copy) {
    const auto [matrix, lower, d, upper] = Members::of(ilu);
    if (!ilu.isComputed() || lower == nullptr || d == nullptr || upper == nullptr ||
        !lower->isFillComplete() || !upper->isFillComplete()) {
      throw std::domain_error("it does not hold its factors as L, D and U");
    }
    const TpetraRows below(*lower);
    const TpetraRows above(*upper);
    bool changed = false;
    Types::Access::read(*d, [&](View<const Scalar> pivots) {
      changed = this->name(copy, below.view(), pivots.data, above.view());
    });
    return changed ? Change::All : Change::Nothing;
  }
};

/// Only the proof tells which way a one-way Gauss-Seidel sweep goes. The way of the `last` settings
/// is offered first.
template <class Offer>
auto inEitherDirection(SmootherSpec spec, SmootherSpec last, Offer offer) {
  using Method = SmootherSpec::Method;
  if (spec.method != Method::Forward) return offer(spec);
  if (last.method == Method::Backward) spec.method = Method::Backward;
  auto kernels = offer(spec);
  if (kernels.op != nullptr) return kernels;
  spec.method = spec.method == Method::Forward ? Method::Backward : Method::Forward;
  return offer(spec);
}

template <class Op>
class SmootherCopy final : public TpetraCopy<Op> {
  using Types = TpetraTypes<Op>;
  using Scalar = typename Types::Scalar;
  using Matrix = typename Types::Matrix;
  using Preconditioner = typename Types::Preconditioner;

 public:
  BlockKernels<Scalar> currentKernels(const Original<Op>& original, bool /*mayRound*/) override {
    const Matrix* a = matrixOf(original);
    const std::optional<SmootherSpec> spec = specOf(original.inner);
    if (a == nullptr) return {nullptr, "its matrix is no CrsMatrix"};
    if (const char* obstacle = whyNotPlain(*a)) return {nullptr, obstacle};
    const Communicator comm = communicatorOf(*a->getRowMap());
    if (!comm.all(spec.has_value()) || !spec) return {nullptr, "its method has no block kernels"};
    matrix_.spread(comm, *a, original.whole == nullptr);
    return inEitherDirection(*spec, spec_, [&](const SmootherSpec& tried) {
      BlockKernels<Scalar> kernels = offer(original, *a, tried);
      if (kernels.op != nullptr || comm.all(!std::exchange(keptDiagonal_, false))) return kernels;
      stamp_ = {};  // It was a new smoother at the old one's address.
      return offer(original, *a, tried);
    });
  }

  std::optional<double> entries(const Original<Op>& original) const override {
    const std::optional<SmootherSpec> spec = specOf(original.inner);
    const Matrix* a = matrixOf(original);
    if (!spec || a == nullptr) return std::nullopt;
    return (spec->passes() - (spec->isGaussSeidel() ? 0 : 1)) * localEntries(*a) +
           localSize(*a->getRowMap());
  }

  std::optional<double> storedEntries(const Original<Op>& original) const override {
    const Matrix* a = matrixOf(original);
    return a != nullptr ? localEntries(*a) : 0;
  }

  // Any other settings may have been cut to six digits.
  bool isExact(const Original<Op>& original) const override {
    const std::optional<SmootherSpec> spec = specOf(original.inner);
    return spec && spec->method != SmootherSpec::Method::Chebyshev && spec->damping == 1;
  }

 private:
  static const Matrix* matrixOf(const Original<Op>& original) {
    return dynamic_cast<const Matrix*>(
        original.whole != nullptr
            ? original.whole
            : dynamic_cast<const Preconditioner&>(original.inner).getMatrix().get());
  }

  BlockKernels<Scalar> offer(const Original<Op>& original, const Matrix& a,
                             const SmootherSpec& spec) {
    const auto& smoother = dynamic_cast<const Preconditioner&>(original.inner);
    const auto describe = [&](Description<Scalar>& copy) {
      if (!smoother.isComputed()) throw std::domain_error("it has not been computed");
      const Change change = matrix_.watch.follow(a);
      const std::pair stamp(&smoother, smoother.getNumCompute());
      const bool isRecomputed = std::exchange(stamp_, stamp) != stamp || copy.isBlank();
      if (change == Change::Nothing && !isRecomputed && spec == spec_) return change;
      spec_ = spec;
      keptDiagonal_ = !isRecomputed && change != Change::All;
      copy.smoother({TpetraRows(a).view(), &matrix_.halo, spec, keptDiagonal_});
      return Change::All;
    };
    BlockKernels<Scalar> kernels =
        copy_.offer(communicatorOf(*a.getRowMap()), describe,
                    {Types::onColumn(original.outer),
                     std::max<double>(kSmootherTolerance, std::sqrt(kEpsilon<Scalar>))});
    // Chebyshev's ten steps of the power method are the most.
    kernels.setUpEntries = 15 * localEntries(a);
    return kernels;
  }

  SpreadMatrix<Matrix> matrix_;
  SmootherSpec spec_;
  std::pair<const Preconditioner*, int> stamp_{};  ///< The smoother, and how often it was computed.
  bool keptDiagonal_ = false;
  OperatorCopy<Scalar> copy_;
};

/// For what `accelerate` takes; else null. A subclass may have an apply of its own, so only these
/// very types count.
template <class Op>
std::unique_ptr<TpetraCopy<Op>> makeExactCopy(const Op& op) {
  using Types = TpetraTypes<Op>;
  const std::type_info& type = typeid(op);
  if (type == typeid(typename Types::Matrix) ||  // NOLINT(misc-redundant-expression): they differ
      type == typeid(typename Types::template Of<Tpetra::FECrsMatrix>))
    return std::make_unique<MatrixCopy<Op>>();
  if (type == typeid(Ifpack2::RILUK<typename Types::RowMatrix>))
    return std::make_unique<RilukCopy<Op>>();
  return nullptr;
}

/// The same, and the smoothers.
template <class Op>
std::unique_ptr<TpetraCopy<Op>> makeCopy(const Op& op) {
  if (isSmoother(op)) return std::make_unique<SmootherCopy<Op>>();
  return makeExactCopy(op);
}

}  // namespace bgcrodr::detail
