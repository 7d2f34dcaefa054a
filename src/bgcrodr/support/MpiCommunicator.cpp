// The calls of Communicator that reach other ranks, through MPI.
#include <algorithm>
#include <memory>
#include <numeric>
#include <stdexcept>

#include "bgcrodr/support/Communicator.hpp"
#include "bgcrodr/support/Module.hpp"

namespace bgcrodr::detail {
namespace {

void freeOwned(MPI_Comm* comm) {
  int finished = 0;
  MPI_Finalized(&finished);
  if (finished == 0 && *comm != MPI_COMM_NULL) MPI_Comm_free(comm);
  delete comm;
}

using Owned = std::shared_ptr<MPI_Comm>;

int freeAttribute(MPI_Comm /*whole*/, int /*key*/, void* attribute, void* /*state*/) {
  delete static_cast<Owned*>(attribute);
  return MPI_SUCCESS;
}

int newAttributeKey() {
  int key = 0;
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, freeAttribute, &key, nullptr);
  keepLoaded(reinterpret_cast<const void*>(freeAttribute));
  return key;
}

// A new communicator costs as much as many reductions, and some programs make a solver for each
// system. So one that derives from `whole` is an attribute of it.
template <class Make>
Owned derivedFrom(MPI_Comm whole, int key, Make make) {
  Owned* derived = nullptr;
  int isKept = 0;
  MPI_Comm_get_attr(whole, key, static_cast<void*>(&derived), &isKept);
  if (isKept == 0) {
    derived = new Owned(new MPI_Comm(MPI_COMM_NULL), freeOwned);
    make(derived->get());
    MPI_Comm_set_attr(whole, key, derived);
  }
  return *derived;
}

}  // namespace

// Before MPI_Init, the two communicators that MPI defines stand for a single process.
Communicator::Communicator(CommHandle handle) : handle_(handle) {
  if (!handle.hasRanks) return;
  int running = 0;
  MPI_Initialized(&running);
  if (running == 0 && (raw() == MPI_COMM_WORLD || raw() == MPI_COMM_SELF)) return;
  if (running == 0)
    throw std::invalid_argument(
        "Block GCRODR: MPI_Init has not been called, and MPI Sessions alone are not supported");
  MPI_Comm_rank(raw(), &rank_);
  MPI_Comm_size(raw(), &size_);
}

Communicator Communicator::world() { return Communicator(MPI_COMM_WORLD); }

void Communicator::sum(float* values, std::size_t count) const {
  if (size_ == 1) return;
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_FLOAT, MPI_SUM, raw());
}

void Communicator::sum(double* values, std::size_t count) const {
  if (size_ == 1) return;
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, MPI_SUM, raw());
}

std::vector<double> Communicator::max(std::vector<double> values) const {
  if (size_ == 1) return values;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_MAX,
                raw());
  return values;
}

void Communicator::broadcast(void* data, std::size_t bytes, int root) const {
  constexpr std::size_t kChunk = 1U << 30U;
  for (std::size_t done = 0; size_ > 1 && done < bytes; done += kChunk) {
    MPI_Bcast(static_cast<char*>(data) + done, static_cast<int>(std::min(kChunk, bytes - done)),
              MPI_BYTE, root, raw());
  }
}

void Communicator::barrier() const {
  if (size_ > 1) MPI_Barrier(raw());
}

std::vector<std::uint64_t> Communicator::gather(const std::vector<std::uint64_t>& values) const {
  if (size_ == 1) return values;
  const int count = static_cast<int>(values.size());
  std::vector<int> counts(size_);
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, raw());
  std::vector<int> starts(size_ + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::vector<std::uint64_t> all(starts.back());
  MPI_Allgatherv(values.data(), count, MPI_UINT64_T, all.data(), counts.data(), starts.data(),
                 MPI_UINT64_T, raw());
  return all;
}

std::vector<int> Communicator::allToAll(const std::vector<int>& values) const {
  std::vector<int> received = values;
  if (size_ > 1) MPI_Alltoall(values.data(), 1, MPI_INT, received.data(), 1, MPI_INT, raw());
  return received;
}

// A split, unlike a duplicate, copies none of the application's attributes.
Communicator Communicator::forMessages() const {
  if (size_ == 1) return {};
  static const int kKey = newAttributeKey();
  const Owned owned =
      derivedFrom(raw(), kKey, [&](MPI_Comm* own) { MPI_Comm_split(raw(), 0, rank_, own); });
  Communicator messages(*owned);
  messages.owner_ = owned;
  return messages;
}

void Communicator::exchange(const std::vector<Message>& receives, void* inbox,
                            const std::vector<Message>& sends, const void* outbox,
                            int rowBytes) const {
  constexpr std::int64_t kChunk = 1 << 30;
  std::vector<MPI_Request> requests;
  requests.reserve(receives.size() + sends.size());
  const auto post = [&](const Message& message, auto* buffer, auto call) {
    const std::int64_t end = (std::int64_t{message.first} + message.count) * rowBytes;
    for (std::int64_t at = std::int64_t{message.first} * rowBytes; at < end; at += kChunk)
      call(buffer + at, static_cast<int>(std::min(kChunk, end - at)), MPI_BYTE, message.rank, 0,
           raw(), &requests.emplace_back());
  };
  for (const Message& message : receives) post(message, static_cast<char*>(inbox), MPI_Irecv);
  for (const Message& message : sends) post(message, static_cast<const char*>(outbox), MPI_Isend);
  if (!requests.empty())
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

Communicator Communicator::node() const {
  if (size_ == 1) return {};
  static const int kKey = newAttributeKey();
  return Communicator(*derivedFrom(raw(), kKey, [&](MPI_Comm* node) {
    MPI_Comm_split_type(raw(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, node);
  }));
}

Communicator Communicator::subset(const std::vector<int>& ranks) const {
  if (size_ == 1) return {};
  MPI_Group everyone = MPI_GROUP_NULL;
  MPI_Group group = MPI_GROUP_NULL;
  MPI_Comm_group(raw(), &everyone);
  MPI_Group_incl(everyone, static_cast<int>(ranks.size()), ranks.data(), &group);
  const Owned owned(new MPI_Comm(MPI_COMM_NULL), freeOwned);
  MPI_Comm_create_group(raw(), group, 0, owned.get());
  MPI_Group_free(&group);
  MPI_Group_free(&everyone);
  Communicator part(*owned);
  part.owner_ = owned;
  return part;
}

}  // namespace bgcrodr::detail
