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

void release(MPI_Comm* comm) {
  int finished = 0;
  MPI_Finalized(&finished);
  if (finished == 0 && *comm != MPI_COMM_NULL) MPI_Comm_free(comm);
  delete comm;
}

}  // namespace

BroadcastRanks::BroadcastRanks(const Communicator& comm) {
  if (!haveSameArithmetic(comm)) comm_ = comm;
}

// The vectors may live on a part of the world, so its ranks are called one by one.
BroadcastRanks::BroadcastRanks(const Vote& anyRank) {
  const Communicator world(MPI_COMM_WORLD);
  if (world.size() == 1 || areAlike(anyRank)) return;
  std::vector<int> members;
  for (int rank = 0; rank < world.size(); ++rank) {
    if (anyRank(rank == world.rank())) members.push_back(rank);
  }
  if (!std::binary_search(members.begin(), members.end(), world.rank())) return;
  MPI_Group everyone = MPI_GROUP_NULL;
  MPI_Group group = MPI_GROUP_NULL;
  MPI_Comm_group(MPI_COMM_WORLD, &everyone);
  MPI_Group_incl(everyone, static_cast<int>(members.size()), members.data(), &group);
  owned_.reset(new MPI_Comm(MPI_COMM_NULL), release);
  MPI_Comm_create_group(MPI_COMM_WORLD, group, 0, owned_.get());
  MPI_Group_free(&group);
  MPI_Group_free(&everyone);
  comm_ = Communicator(*owned_);
}

}  // namespace bgcrodr::detail
