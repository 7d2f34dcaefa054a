// Finds out whether the ranks of a multivector must follow one of them; see dense/Agreement.hpp.
#pragma once

#include <functional>
#include <memory>

#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// Whether a condition holds on any rank that has rows of some multivector. Collective.
using Vote = std::function<bool(bool)>;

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
  std::shared_ptr<MPI_Comm> owned_;
};

}  // namespace bgcrodr::detail
