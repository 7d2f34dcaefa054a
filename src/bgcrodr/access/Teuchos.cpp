#include <Teuchos_DefaultMpiComm.hpp>

#include "bgcrodr/access/KnownTypes.hpp"

namespace bgcrodr::detail {

MPI_Comm rawComm(const Teuchos::Comm<int>& comm) {
  const auto* mpi = dynamic_cast<const Teuchos::MpiComm<int>*>(&comm);
  return mpi != nullptr ? (*mpi->getRawMpiComm())() : MPI_COMM_NULL;
}

}  // namespace bgcrodr::detail
