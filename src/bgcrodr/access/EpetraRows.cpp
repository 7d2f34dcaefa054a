#include "bgcrodr/access/EpetraRows.hpp"

#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>

namespace bgcrodr::detail {
namespace {

template <class GlobalIndex>
std::vector<Owner> ownersOf(const Epetra_Map& columns, const Epetra_Map& domain) {
  const int count = columns.NumMyElements();
  std::vector<GlobalIndex> numbers(count);
  for (int j = 0; j < count; ++j) numbers[j] = static_cast<GlobalIndex>(columns.GID64(j));
  std::vector<int> ranks(count, -1);
  std::vector<int> rows(count, -1);
  // Epetra's directory of a linear map throws for a number outside it.
  for (GlobalIndex& number : numbers) {
    number = std::clamp<GlobalIndex>(number, domain.MinAllGID64(), domain.MaxAllGID64());
  }
  domain.RemoteIDList(count, numbers.data(), ranks.data(), rows.data());
  std::vector<Owner> owners(count);
  for (int j = 0; j < count; ++j)
    owners[j] = {numbers[j] == columns.GID64(j) ? ranks[j] : -1, rows[j]};
  return owners;
}

}  // namespace

EpetraRows::EpetraRows(const Epetra_CrsMatrix& matrix) {
  const bool isInOnePiece = matrix.StorageOptimized() && matrix.Graph().StorageOptimized();
  view_.rows = matrix.NumMyRows();
  for (int row = 0; row < view_.rows; ++row) {
    int count = 0;
    double* values = nullptr;
    int* columns = nullptr;
    matrix.ExtractMyRowView(row, count, values, columns);
    starts_.push_back(starts_.back() + count);
    if (!isInOnePiece) {
      columns_.insert(columns_.end(), columns, columns + count);
      values_.insert(values_.end(), values, values + count);
    } else if (row == 0) {
      view_.columns = columns;
      view_.values = values;
    }
  }
  view_.starts = starts_.data();
  if (!isInOnePiece) view_ = {view_.rows, starts_.data(), columns_.data(), values_.data()};
}

Communicator communicatorOf(const Epetra_Comm& comm) {
  const auto* mpi = dynamic_cast<const Epetra_MpiComm*>(&comm);
  return Communicator(mpi != nullptr ? mpi->Comm() : MPI_COMM_NULL);
}

std::vector<int> rowsOfColumns(const Epetra_CrsMatrix& matrix) {
  std::vector<int> places(matrix.NumMyCols());
  for (int j = 0; j < matrix.NumMyCols(); ++j)
    places[j] = matrix.RowMap().LID(matrix.ColMap().GID64(j));
  return places;
}

std::vector<Owner> ownersOfColumns(const Epetra_CrsMatrix& matrix) {
  const auto owners = matrix.DomainMap().GlobalIndicesInt() ? ownersOf<int> : ownersOf<long long>;
  return owners(matrix.ColMap(), matrix.DomainMap());
}

const char* whyNotPlain(const Epetra_CrsMatrix& a) {
  const Communicator comm = communicatorOf(a.Comm());
  if (!comm.all(a.Filled())) return "it is not filled";
  if (!a.RowMap().SameAs(a.RangeMap()) || !a.DomainMap().SameAs(a.RangeMap())) {
    return "its row, domain and range maps differ";
  }
  return comm.size() > 1 && !a.DomainMap().DistributedGlobal() ? "it is replicated" : nullptr;
}

}  // namespace bgcrodr::detail
