// Names a communicator, in terms that need no MPI. The core is compiled with BGCRODR_WITHOUT_MPI,
// and so cannot call MPI but through Communicator.
#pragma once

#ifndef BGCRODR_WITHOUT_MPI
#include <mpi.h>
#endif

#include <cstdint>
#include <cstring>

namespace bgcrodr::detail {

/// By default, a single process.
struct CommHandle {
  bool operator==(const CommHandle& other) const {
    return hasRanks == other.hasRanks && bits == other.bits;
  }

  bool hasRanks = false;
  std::uint64_t bits = 0;
};

#ifndef BGCRODR_WITHOUT_MPI
// NOLINTBEGIN(bugprone-sizeof-expression): in some libraries an MPI_Comm is a pointer.
inline CommHandle handleOf(MPI_Comm comm) {
  static_assert(sizeof(MPI_Comm) <= sizeof(CommHandle::bits));
  CommHandle handle;
  handle.hasRanks = comm != MPI_COMM_NULL;
  if (handle.hasRanks) std::memcpy(&handle.bits, &comm, sizeof(MPI_Comm));
  return handle;
}

inline MPI_Comm rawOf(const CommHandle& handle) {
  MPI_Comm comm = MPI_COMM_NULL;
  if (handle.hasRanks) std::memcpy(&comm, &handle.bits, sizeof(MPI_Comm));
  return comm;
}
// NOLINTEND(bugprone-sizeof-expression)
#endif

}  // namespace bgcrodr::detail
