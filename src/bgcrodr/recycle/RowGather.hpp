#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/HostAccess.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// Moves a vector between its ranks and rank 0, where it is in the order of the global row numbers.
/// Every call is collective.
class RowGather {
 public:
  /// Throws std::length_error beyond 2^31 - 1 rows.
  RowGather(const RowLayout& layout, int entryBytes);

  std::int64_t globalRows() const { return globalRows_; }

  /// `whole` matters on rank 0 only.
  void gather(const void* local, void* whole);
  void scatter(const void* whole, void* local);

 private:
  enum class Direction { ToRoot, FromRoot };
  void exchange(Direction direction, void* local, void* byRank, int entryBytes) const;

  Communicator comm_;
  int localRows_;
  int entryBytes_;
  std::int64_t globalRows_;
  std::vector<Message> others_;  ///< On rank 0 the rows of each other rank, and there their own.
  std::vector<int> order_;  ///< The position, rank after rank, of each row of the whole vector.
  std::vector<char> buffer_;
};

}  // namespace bgcrodr::detail
