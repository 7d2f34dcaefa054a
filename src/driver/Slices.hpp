// Rank 0 holds a system whole; the others only ever hold their consecutive rows of it.
#pragma once

#include <cstdint>
#include <numeric>

#include "bgcrodr/support/Communicator.hpp"
#include "io/Matrices.hpp"

namespace bgcrodr::driver {

/// A rank's consecutive rows. A large system is cut between nodes, whichever size up to 8 they
/// have.
struct Slice {
  static int granuleOf(int rows, int ranks) {
    constexpr int kMultipleOfAllSizes = 840;
    constexpr int kLeastGranulesPerRank = 16;
    const int granule = std::gcd(rows, kMultipleOfAllSizes);
    return rows / granule / ranks >= kLeastGranulesPerRank ? granule : 1;
  }
  static int startOf(int rows, int rank, int ranks) {
    const int granule = granuleOf(rows, ranks);
    return static_cast<int>(std::int64_t{rows / granule} * rank / ranks) * granule;
  }
  static int ownerOf(int rows, int row, int ranks) {
    const int granule = granuleOf(rows, ranks);
    return static_cast<int>(((row / granule + std::int64_t{1}) * ranks - 1) / (rows / granule));
  }

  Slice(int rows, int rank, int ranks)
      : first(startOf(rows, rank, ranks)), count(startOf(rows, rank + 1, ranks) - first) {}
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
