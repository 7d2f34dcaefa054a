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

std::vector<std::int64_t> globalNumbers(const Epetra_Map& map) {
  std::vector<std::int64_t> numbers(map.NumMyElements());
  for (int i = 0; i < map.NumMyElements(); ++i) numbers[i] = map.GID64(i);
  return numbers;
}

std::vector<Owner> ownersIn(const Epetra_Map& domain, const Epetra_Map& items) {
  return (domain.GlobalIndicesInt() ? ownersOf<int> : ownersOf<long long>)(items, domain);
}

const char* whyNotPlain(const Epetra_CrsMatrix& a, bool isSquare) {
  const Communicator comm = communicatorOf(a.Comm());
  if (!comm.all(a.Filled())) return "it is not filled";
  if (!a.RowMap().SameAs(a.RangeMap()) || (isSquare && !a.DomainMap().SameAs(a.RangeMap()))) {
    return "its row, domain and range maps differ";
  }
  const bool isSpread = a.RowMap().DistributedGlobal() && a.DomainMap().DistributedGlobal();
  return comm.size() > 1 && !isSpread ? "it is replicated" : nullptr;
}

bool EpetraColumnWatch::follow(const Epetra_CrsMatrix& a) {
  const auto isKept = [](const std::optional<Epetra_Map>& kept, const Epetra_Map& map) {
    return kept && kept->DataPtr() == map.DataPtr();
  };
  const Communicator comm = communicatorOf(a.Comm());
  if (comm.all(isKept(columns_, a.ColMap()) && isKept(domain_, a.DomainMap()))) return false;
  columns_.emplace(a.ColMap());
  domain_.emplace(a.DomainMap());
  owners_ = ownersIn(a.DomainMap(), a.ColMap());
  halo_ = std::make_shared<Halo>(comm, a.DomainMap().NumMyElements(), owners_);
  return true;
}

}  // namespace bgcrodr::detail
