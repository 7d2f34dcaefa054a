// Rank 0 holds a system whole; the others only ever hold their consecutive rows of it.
#pragma once

#include <cstdint>

#include "bgcrodr/support/Communicator.hpp"
#include "io/Matrices.hpp"

namespace bgcrodr::driver {

/// A rank's consecutive rows.
struct Slice {
  Slice(int rows, int rank, int ranks)
      : first(static_cast<int>(static_cast<std::int64_t>(rows) * rank / ranks)),
        count(static_cast<int>(static_cast<std::int64_t>(rows) * (rank + 1) / ranks) - first) {}
  Slice(int rows, const detail::Communicator& comm) : Slice(rows, comm.rank(), comm.size()) {}

  int first;
  int count;
};

/// These are collective, and `whole` matters on rank 0 only. A matrix keeps its global columns.
io::SparseMatrix scatterRows(const io::SparseMatrix& whole, const detail::Communicator& comm);
io::System scatterRows(const io::System& whole, const detail::Communicator& comm);

/// Empty but on rank 0.
io::DenseMatrix gatherRows(const io::DenseMatrix& slice, const detail::Communicator& comm);

}  // namespace bgcrodr::driver
