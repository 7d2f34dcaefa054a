// Finds out whether the ranks of a multivector must follow one of them; see dense/Agreement.hpp.
#pragma once

#include "bgcrodr/interface/Vote.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// The communicator for an Agreement: a single process if all ranks have the same arithmetic.
class BroadcastRanks {
 public:
  explicit BroadcastRanks(const Communicator& comm);
  /// For a multivector type that does not tell its communicator. A rank without rows cannot vote,
  /// so it is left to itself.
  explicit BroadcastRanks(const Vote& anyRank);

  const Communicator& comm() const { return comm_; }

 private:
  Communicator comm_;
};

}  // namespace bgcrodr::detail
