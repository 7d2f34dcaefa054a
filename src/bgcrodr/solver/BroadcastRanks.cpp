#include "bgcrodr/solver/BroadcastRanks.hpp"

#include <algorithm>
#include <vector>

#include "bgcrodr/dense/Agreement.hpp"

namespace bgcrodr::detail {
namespace {

bool areAlike(const Vote& anyRank) {
  const std::uint32_t mine = arithmeticFingerprint();
  if (anyRank(mine == 0)) return false;
  std::uint32_t united = 0;
  for (unsigned bit = 0; bit < 32; ++bit)
    united |= (anyRank((mine >> bit & 1U) != 0) ? 1U : 0U) << bit;
  return !anyRank(united != mine);
}

}  // namespace

BroadcastRanks::BroadcastRanks(const Communicator& comm) {
  if (!haveSameArithmetic(comm)) comm_ = comm;
}

// The vectors may live on a part of the world, so its ranks are called one by one.
BroadcastRanks::BroadcastRanks(const Vote& anyRank) {
  const Communicator world = Communicator::world();
  if (world.size() == 1 || areAlike(anyRank)) return;
  std::vector<int> members;
  for (int rank = 0; rank < world.size(); ++rank) {
    if (anyRank(rank == world.rank())) members.push_back(rank);
  }
  if (std::binary_search(members.begin(), members.end(), world.rank()))
    comm_ = world.subset(members);
}

}  // namespace bgcrodr::detail
