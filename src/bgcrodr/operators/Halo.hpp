#pragma once

#include <vector>

#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// Where the vector entry that goes with a matrix column lives.
struct Owner {
  int rank;  ///< -1 for a column outside the domain.
  int row;   ///< Local to that rank.
  bool operator==(const Owner& other) const { return rank == other.rank && row == other.row; }
};

/// For columns that are the rows of a single process.
inline std::vector<Owner> localOwners(int columns) {
  std::vector<Owner> owners(columns);
  for (int j = 0; j < columns; ++j) owners[j] = {0, j};
  return owners;
}

/// Brings the rows of a block that other ranks own, and puts them after the local rows.
class Halo {
 public:
  Halo() = default;
  /// Collective. `columns` has one entry per local column of the matrix.
  Halo(const Communicator& comm, int localRows, const std::vector<Owner>& columns);

  /// The row of the block that a matrix column multiplies; -1 if it has no owner.
  int position(int column) const { return positions_[column]; }
  bool isEmpty() const { return receives_.empty() && sends_.empty(); }
  int totalRows() const { return totalRows_; }

  /// Each local row i of the block is now at places[i].
  void renumber(const std::vector<int>& places);

  void exchange(void* rows, int rowBytes) const;
  /// The other way: adds the rows after the local ones to their owners'. A row has `pitch` numbers.
  template <class T>
  void accumulate(T* rows, int pitch) const;

 private:
  Communicator comm_;
  int totalRows_ = 0;
  std::vector<int> positions_;
  std::vector<Message> receives_;  ///< `first` is a row of the block.
  std::vector<Message> sends_;     ///< `first` indexes sentRows_.
  std::vector<int> sentRows_;
  mutable std::vector<char> outbox_;
};

}  // namespace bgcrodr::detail
