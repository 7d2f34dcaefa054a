#include "bgcrodr/operators/Halo.hpp"

#include <algorithm>
#include <cstddef>
#include <numeric>

namespace bgcrodr::detail {
namespace {

constexpr int kTag = 29017;

std::vector<int> startsOf(const std::vector<int>& counts) {
  std::vector<int> starts(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  return starts;
}

}  // namespace

Halo::Halo(const Communicator& comm, int localRows, const std::vector<Owner>& columns)
    : comm_(comm) {
  std::vector<int> wantedCounts(comm.size(), 0);
  const auto isRemote = [&](const Owner& owner) {
    return owner.rank >= 0 && owner.rank != comm.rank();
  };
  for (const Owner& owner : columns) {
    if (isRemote(owner)) ++wantedCounts[owner.rank];
  }
  const std::vector<int> wantedStarts = startsOf(wantedCounts);
  totalRows_ = localRows + wantedStarts.back();

  std::vector<int> wantedRows(wantedStarts.back());
  std::vector<int> next = wantedStarts;
  positions_.reserve(columns.size());
  for (const Owner& owner : columns) {
    if (isRemote(owner)) {
      wantedRows[next[owner.rank]] = owner.row;
      positions_.push_back(localRows + next[owner.rank]++);
    } else {
      positions_.push_back(owner.rank < 0 ? -1 : owner.row);
    }
  }
  if (comm.size() == 1) return;

  std::vector<int> sentCounts(comm.size());
  MPI_Alltoall(wantedCounts.data(), 1, MPI_INT, sentCounts.data(), 1, MPI_INT, comm.raw());
  const std::vector<int> sentStarts = startsOf(sentCounts);
  sentRows_.resize(sentStarts.back());
  MPI_Alltoallv(wantedRows.data(), wantedCounts.data(), wantedStarts.data(), MPI_INT,
                sentRows_.data(), sentCounts.data(), sentStarts.data(), MPI_INT, comm.raw());
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (wantedCounts[rank] > 0) {
      receives_.push_back({rank, localRows + wantedStarts[rank], wantedCounts[rank]});
    }
    if (sentCounts[rank] > 0) sends_.push_back({rank, sentStarts[rank], sentCounts[rank]});
  }
}

void Halo::exchange(void* rows, int rowBytes) const {
  if (isEmpty()) return;
  char* block = static_cast<char*>(rows);
  const std::ptrdiff_t width = rowBytes;
  requests_.clear();
  for (const Message& message : receives_) {
    MPI_Irecv(block + message.first * width, message.count * rowBytes, MPI_BYTE, message.rank, kTag,
              comm_.raw(), &requests_.emplace_back());
  }
  outbox_.resize(sentRows_.size() * rowBytes);
  char* packed = outbox_.data();
  for (const int row : sentRows_) packed = std::copy_n(block + row * width, rowBytes, packed);
  for (const Message& message : sends_) {
    MPI_Isend(outbox_.data() + message.first * width, message.count * rowBytes, MPI_BYTE,
              message.rank, kTag, comm_.raw(), &requests_.emplace_back());
  }
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
}

template <class T>
void Halo::accumulate(T* rows, int pitch) const {
  if (isEmpty()) return;
  const std::ptrdiff_t width = pitch;
  const int rowBytes = pitch * static_cast<int>(sizeof(T));
  std::vector<T> inbox(sentRows_.size() * pitch);
  requests_.clear();
  for (const Message& message : sends_) {
    MPI_Irecv(inbox.data() + message.first * width, message.count * rowBytes, MPI_BYTE,
              message.rank, kTag, comm_.raw(), &requests_.emplace_back());
  }
  for (const Message& message : receives_) {
    MPI_Isend(rows + message.first * width, message.count * rowBytes, MPI_BYTE, message.rank, kTag,
              comm_.raw(), &requests_.emplace_back());
  }
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  const T* next = inbox.data();
  for (const int row : sentRows_) {
    for (int j = 0; j < pitch; ++j) rows[row * width + j] += *next++;
  }
}

template void Halo::accumulate(float*, int) const;
template void Halo::accumulate(double*, int) const;

}  // namespace bgcrodr::detail
