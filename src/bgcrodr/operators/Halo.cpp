#include "bgcrodr/operators/Halo.hpp"

#include <algorithm>
#include <cstddef>
#include <numeric>

namespace bgcrodr::detail {
namespace {

std::vector<int> startsOf(const std::vector<int>& counts) {
  std::vector<int> starts(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  return starts;
}

}  // namespace

Halo::Halo(const Communicator& comm, int localRows, const std::vector<Owner>& columns)
    : comm_(comm.forMessages()) {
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

  const std::vector<int> sentCounts = comm.allToAll(wantedCounts);
  const std::vector<int> sentStarts = startsOf(sentCounts);
  sentRows_.resize(sentStarts.back());
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (wantedCounts[rank] > 0) {
      receives_.push_back({rank, wantedStarts[rank], wantedCounts[rank]});
    }
    if (sentCounts[rank] > 0) sends_.push_back({rank, sentStarts[rank], sentCounts[rank]});
  }
  comm_.exchange(sends_, sentRows_.data(), receives_, wantedRows.data(), sizeof(int));
  for (Message& message : receives_) message.first += localRows;
}

void Halo::renumber(const std::vector<int>& places) {
  for (int& position : positions_) {
    if (position >= 0 && position < static_cast<int>(places.size())) position = places[position];
  }
  for (int& row : sentRows_) row = places[row];
}

void Halo::exchange(void* rows, int rowBytes) const {
  if (isEmpty()) return;
  const char* block = static_cast<const char*>(rows);
  outbox_.resize(sentRows_.size() * rowBytes);
  char* packed = outbox_.data();
  for (const std::ptrdiff_t row : sentRows_)
    packed = std::copy_n(block + row * rowBytes, rowBytes, packed);
  comm_.exchange(receives_, rows, sends_, outbox_.data(), rowBytes);
}

template <class T>
void Halo::accumulate(T* rows, int pitch) const {
  if (isEmpty()) return;
  const std::ptrdiff_t width = pitch;
  std::vector<T> inbox(sentRows_.size() * pitch);
  comm_.exchange(sends_, inbox.data(), receives_, rows, pitch * static_cast<int>(sizeof(T)));
  const T* next = inbox.data();
  for (const int row : sentRows_) {
    for (int j = 0; j < pitch; ++j) rows[row * width + j] += *next++;
  }
}

template void Halo::accumulate(float*, int) const;
template void Halo::accumulate(double*, int) const;

}  // namespace bgcrodr::detail
