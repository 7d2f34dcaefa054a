#include "bgcrodr/operators/Halo.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <unordered_map>

namespace bgcrodr::detail {
namespace {

std::vector<int> startsOf(const std::vector<int>& counts) {
  std::vector<int> starts(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  return starts;
}

// `turn` counts the values that `row` is made of.
template <class T>
T combined(T row, T value, int turn, Combine how) {
  if (how == Combine::Add || (how == Combine::ReplaceBySum && turn > 1)) return row + value;
  if (how == Combine::Halfway) return (row + value) / 2;
  if (how == Combine::Mean) return (static_cast<T>(turn) * row + value) / static_cast<T>(turn + 1);
  if (how == Combine::LargerSize) return std::max(std::abs(row), std::abs(value));
  return how == Combine::RowOrItsSize ? std::max(row, std::abs(value)) : value;
}

}  // namespace

Halo::Halo(const Communicator& comm, int localRows, const std::vector<Owner>& columns)
    : comm_(comm.forMessages()), localRows_(localRows) {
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
    keepsColumns_ = keepsColumns_ && positions_.back() + 1 == static_cast<int>(positions_.size());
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
  std::unordered_map<int, int> timesSent;
  for (const int row : sentRows_) turns_.push_back(++timesSent[row]);
}

void Halo::renumber(const std::vector<int>& places) {
  for (int& position : positions_) {
    if (position >= 0 && position < static_cast<int>(places.size())) position = places[position];
  }
  for (int& row : sentRows_) row = places[row];
  keepsColumns_ = false;
}

void Halo::exchange(const void* local, void* rows, int rowBytes) const {
  if (isEmpty()) return;
  const char* block = static_cast<const char*>(local);
  mailbox_.resize(sentRows_.size() * rowBytes);
  char* packed = mailbox_.data();
  for (const std::ptrdiff_t row : sentRows_)
    packed = std::copy_n(block + row * rowBytes, rowBytes, packed);
  comm_.exchange(receives_, rows, sends_, mailbox_.data(), rowBytes);
}

template <class T>
void Halo::combine(T* rows, int pitch, Combine how) const {
  if (isEmpty() || how == Combine::Ignore) return;
  const int rowBytes = pitch * static_cast<int>(sizeof(T));
  mailbox_.resize(sentRows_.size() * rowBytes);
  comm_.exchange(sends_, mailbox_.data(), receives_, rows, rowBytes);
  const T* next = reinterpret_cast<const T*>(mailbox_.data());
  for (std::size_t i = 0; i < sentRows_.size(); ++i) {
    T* row = rows + std::ptrdiff_t{sentRows_[i]} * pitch;
    for (int j = 0; j < pitch; ++j) row[j] = combined(row[j], *next++, turns_[i], how);
  }
}

template void Halo::combine(float*, int, Combine) const;
template void Halo::combine(double*, int, Combine) const;

}  // namespace bgcrodr::detail
