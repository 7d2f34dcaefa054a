#include "bgcrodr/adapters/EpetraOperators.hpp"

#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>

#include "bgcrodr/adapters/EpetraWrapper.hpp"
#include "bgcrodr/operators/SparseOperators.hpp"

namespace bgcrodr::detail {
namespace {

template <class GlobalIndex>
std::vector<Owner> ownersOf(const Epetra_Map& columns, const Epetra_Map& domain) {
  const int count = columns.NumMyElements();
  std::vector<GlobalIndex> numbers(count);
  for (int j = 0; j < count; ++j) numbers[j] = static_cast<GlobalIndex>(columns.GID64(j));
  std::vector<int> ranks(count);
  std::vector<int> rows(count);
  domain.RemoteIDList(count, numbers.data(), ranks.data(), rows.data());
  std::vector<Owner> owners(count);
  for (int j = 0; j < count; ++j) owners[j] = {ranks[j], rows[j]};
  return owners;
}

// Others than Block GCRODR get the matrix's own apply, which is never out of date.
class EpetraMatrixWrapper final : public EpetraWrapper, public HasBlockOperator {
 public:
  explicit EpetraMatrixWrapper(const Teuchos::RCP<const Epetra_CrsMatrix>& matrix)
      : EpetraWrapper(matrix), matrix_(matrix) {}

  const BlockOperator* currentBlockOperator() const override {
    const Epetra_CrsMatrix& a = *matrix_;
    const bool plain = a.Filled() && !a.UseTranspose() && a.RowMap().SameAs(a.RangeMap()) &&
                       a.DomainMap().SameAs(a.RangeMap()) &&
                       (Comm().NumProc() == 1 || a.DomainMap().DistributedGlobal());
    if (!plain) return nullptr;
    const auto* mpi = dynamic_cast<const Epetra_MpiComm*>(&Comm());
    const auto owners = a.DomainMap().GlobalIndicesInt() ? ownersOf<int> : ownersOf<long long>;
    copy_.assign(Communicator(mpi != nullptr ? mpi->Comm() : MPI_COMM_NULL), a.NumMyRows(),
                 owners(a.ColMap(), a.DomainMap()), [&](int row) {
                   int count = 0;
                   double* values = nullptr;
                   int* columns = nullptr;
                   a.ExtractMyRowView(row, count, values, columns);
                   return SparseRow{count, columns, values};
                 });
    return &copy_;
  }

 private:
  Teuchos::RCP<const Epetra_CrsMatrix> matrix_;
  mutable BlockMatrix copy_;
};

}  // namespace

Teuchos::RCP<const Epetra_Operator> accelerateEpetra(
    const Teuchos::RCP<const Epetra_Operator>& op) {
  const auto matrix = Teuchos::rcp_dynamic_cast<const Epetra_CrsMatrix>(op);
  if (matrix.is_null()) return op;
  return Teuchos::rcp(new EpetraMatrixWrapper(matrix));
}

}  // namespace bgcrodr::detail
