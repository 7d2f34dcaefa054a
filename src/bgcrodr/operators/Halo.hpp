#pragma once

#include <memory>
#include <vector>

#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// Where the vector entry that goes with a matrix column lives.
struct Owner {
  int rank;  ///< -1 for a column outside the domain.
  int row;   ///< Local to that rank.
  bool operator==(const Owner& other) const { return rank == other.rank && row == other.row; }
};

/// For columns that are the rows of one rank.
inline std::vector<Owner> localOwners(int columns, int rank = 0) {
  std::vector<Owner> owners(columns);
  for (int j = 0; j < columns; ++j) owners[j] = {rank, j};
  return owners;
}

/// What becomes of a row when another rank sends its own value for it. The ranks take their turns
/// in ascending order.
enum class Combine {
  Ignore,
  Add,
  Replace,
  ReplaceBySum,  ///< Of the other ranks' values.
  Halfway,       ///< The mean of the two.
  Mean,          ///< Of all ranks' values.
  LargerSize,    ///< max(|row|, |value|), which is not linear.
  RowOrItsSize,  ///< max(row, |value|), likewise.
};

inline bool isLinear(Combine how) {
  return how != Combine::LargerSize && how != Combine::RowOrItsSize;
}

/// Brings the rows of a block that other ranks own, and puts them after the local rows.
class Halo {
 public:
  /// Collective. `columns` has one entry per local column of the matrix.
  Halo(const Communicator& comm, int localRows, const std::vector<Owner>& columns);

  /// The row of the block that a matrix column multiplies; -1 if it has no owner.
  int position(int column) const { return positions_[column]; }
  const std::vector<int>& positions() const { return positions_; }
  /// Whether each column is its own position.
  bool keepsColumns() const { return keepsColumns_; }
  /// Whether its messages travel among the ranks of this result of `forMessages`.
  bool isOn(const Communicator& messages) const { return messages.handle() == comm_.handle(); }
  bool isEmpty() const { return receives_.empty() && sends_.empty(); }
  int localRows() const { return localRows_; }
  int totalRows() const { return totalRows_; }

  /// Each local row i of the block is now at places[i].
  void renumber(const std::vector<int>& places);

  void exchange(void* rows, int rowBytes) const { exchange(rows, rows, rowBytes); }
  /// The same with the local rows in other memory.
  void exchange(const void* local, void* rows, int rowBytes) const;
  /// The other way: the rows after the local ones go to their owners. A row has `pitch` numbers.
  template <class T>
  void combine(T* rows, int pitch, Combine how) const;

 private:
  Communicator comm_;
  int localRows_;
  int totalRows_ = 0;
  bool keepsColumns_ = true;
  std::vector<int> positions_;
  std::vector<Message> receives_;  ///< `first` is a row of the block.
  std::vector<Message> sends_;     ///< `first` indexes sentRows_.
  std::vector<int> sentRows_;
  std::vector<int> turns_;  ///< How many ranks have each of those before, its owner included.
  mutable std::vector<char> mailbox_;  ///< Scratch space.
};

using SharedHalo = std::shared_ptr<const Halo>;

/// For a matrix that needs no other rank's rows.
inline SharedHalo localHalo(int columns) {
  return std::make_shared<Halo>(Communicator(), columns, localOwners(columns));
}

}  // namespace bgcrodr::detail
