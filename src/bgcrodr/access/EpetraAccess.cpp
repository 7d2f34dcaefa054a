#include <Epetra_BlockMap.h>
#include <Epetra_MpiComm.h>
#include <Epetra_MultiVector.h>

#include "bgcrodr/access/KnownTypes.hpp"

namespace bgcrodr {
namespace {

View<double> viewOf(const Epetra_MultiVector& vectors) {
  return {vectors.Values(), vectors.MyLength(), vectors.NumVectors(), vectors.Stride()};
}

}  // namespace

using EpetraAccess = HostAccess<double, Epetra_MultiVector>;

std::optional<RowLayout> EpetraAccess::layout(const MV& vectors) {
  const Epetra_BlockMap& map = vectors.Map();
  const auto* mpi = dynamic_cast<const Epetra_MpiComm*>(&map.Comm());
  RowLayout layout(mpi != nullptr && map.DistributedGlobal() ? mpi->Comm() : MPI_COMM_NULL);
  for (int i = 0; i < map.NumMyElements(); ++i) {
    layout.append(map.GID64(i) * map.MaxElementSize(), map.ElementSize(i));
  }
  return layout;
}

void EpetraAccess::read(const MV& vectors, const std::function<void(View<const double>)>& use) {
  use(viewOf(vectors));
}

void EpetraAccess::write(MV& vectors, const std::function<void(View<double>)>& use) {
  use(viewOf(vectors));
}

}  // namespace bgcrodr
