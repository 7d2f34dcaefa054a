#include "bgcrodr/adapters/TpetraOperators.hpp"

#include <Ifpack2_RILUK.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <numeric>

#include "bgcrodr/access/KnownTypes.hpp"
#include "bgcrodr/access/Versions.hpp"
#include "bgcrodr/operators/SparseOperators.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr {
namespace detail {
namespace {

using TpetraOperator = Tpetra::Operator<double>;
using CrsMatrix = Tpetra::CrsMatrix<double>;
using MultiVector = Tpetra::MultiVector<double>;
using Map = MultiVector::map_type;
using Riluk = Ifpack2::RILUK<Tpetra::RowMatrix<double>>;

RowReader rowsOf(const CrsMatrix& matrix) {
  return [local = matrix.getLocalMatrixHost()](int row) {
    const auto first = local.graph.row_map(row);
    return SparseRow{static_cast<int>(local.graph.row_map(row + 1) - first),
                     local.graph.entries.data() + first, local.values.data() + first};
  };
}

std::vector<Owner> ownersOfColumns(const CrsMatrix& matrix) {
  const Map& columns = *matrix.getColMap();
  std::vector<Map::global_ordinal_type> numbers(localSize(columns));
  for (int j = 0; j < localSize(columns); ++j) numbers[j] = columns.getGlobalElement(j);
  std::vector<int> ranks(numbers.size());
  std::vector<int> rows(numbers.size());
  matrix.getDomainMap()->getRemoteIndexList(numbers, ranks, rows);
  std::vector<Owner> owners(numbers.size());
  for (std::size_t j = 0; j < owners.size(); ++j) owners[j] = {ranks[j], rows[j]};
  return owners;
}

// Others than Block GCRODR get the original's own apply, which is never out of date.
template <class Original>
class Wrapper : public TpetraOperator, public HasBlockOperator {
 public:
  explicit Wrapper(const Teuchos::RCP<const Original>& original) : original_(original) {}

  Teuchos::RCP<const Map> getDomainMap() const override { return original_->getDomainMap(); }
  Teuchos::RCP<const Map> getRangeMap() const override { return original_->getRangeMap(); }
  bool hasTransposeApply() const override { return original_->hasTransposeApply(); }
  void apply(const MultiVector& x, MultiVector& y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    original_->apply(x, y, mode, alpha, beta);
  }

 protected:
  const Original& original() const { return *original_; }
  Communicator comm() const { return Communicator(rawComm(*getRangeMap()->getComm())); }
  int rows() const { return localSize(*getRangeMap()); }

 private:
  Teuchos::RCP<const Original> original_;
};

class MatrixWrapper final : public Wrapper<CrsMatrix> {
 public:
  using Wrapper::Wrapper;

  const BlockOperator* currentBlockOperator() const override {
    const CrsMatrix& matrix = original();
    const bool plain = matrix.isFillComplete() && matrix.getRowMap()->isSameAs(*getRangeMap()) &&
                       getDomainMap()->isSameAs(*getRangeMap()) &&
                       (comm().size() == 1 || getDomainMap()->isDistributed());
    if (!plain) return nullptr;
    copy_.assign(comm(), rows(), ownersOfColumns(matrix), rowsOf(matrix));
    return &copy_;
  }

 private:
  mutable BlockMatrix copy_;
};

class IluWrapper final : public Wrapper<Riluk> {
 public:
  using Wrapper::Wrapper;

  const BlockOperator* currentBlockOperator() const override {
    const Riluk& ilu = original();
    if (!ilu.isComputed()) return nullptr;
    const bool copied = copy_.assign(rows(), rowsOf(ilu.getL()), ilu.getD().get1dView().getRawPtr(),
                                     rowsOf(ilu.getU()));
    if (!comm().all(copied)) return nullptr;
    isTrusted_ = isTrusted_ || copyAgrees();
    return isTrusted_ ? &copy_ : nullptr;
  }

 private:
  // RILUK's variants store their factors in different ways, and do not say which.
  bool copyAgrees() const {
    MultiVector x(getDomainMap(), 1);
    MultiVector y(getRangeMap(), 1);
    using Access = HostAccess<double, MultiVector>;
    Access::write(x, [](View<double> v) {
      for (int i = 0; i < v.rows; ++i) v(i, 0) = uniform(0, i);
    });
    original().apply(x, y);
    Access::write(x, [&](View<double> v) { BlockPipeline().apply({&copy_}, v, v); });
    x.update(-1, y, 1);
    return x.getVector(0)->normInf() <= 1e-8 * y.getVector(0)->normInf();
  }

  mutable BlockIlu copy_;
  mutable bool isTrusted_ = false;
};

}  // namespace
}  // namespace detail

Teuchos::RCP<const Tpetra::Operator<double>> accelerate(
    const Teuchos::RCP<const Tpetra::Operator<double>>& op) {
  const auto matrix = Teuchos::rcp_dynamic_cast<const detail::CrsMatrix>(op);
  if (!matrix.is_null()) return Teuchos::rcp(new detail::MatrixWrapper(matrix));
  const auto ilu = Teuchos::rcp_dynamic_cast<const detail::Riluk>(op);
  if (!ilu.is_null()) return Teuchos::rcp(new detail::IluWrapper(ilu));
  return op;
}

}  // namespace bgcrodr
