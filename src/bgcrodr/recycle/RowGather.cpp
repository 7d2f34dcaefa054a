#include "bgcrodr/recycle/RowGather.hpp"

#include <algorithm>
#include <climits>
#include <numeric>
#include <stdexcept>

namespace bgcrodr::detail {

RowGather::RowGather(const RowLayout& layout, int entryBytes)
    : comm_(layout.comm()),
      localRows_(layout.localRows()),
      entryBytes_(entryBytes),
      globalRows_(static_cast<std::int64_t>(comm_.sum(localRows_))),
      counts_(comm_.size(), localRows_),
      starts_(comm_.size(), 0) {
  if (globalRows_ > INT_MAX) throw std::length_error("more than 2^31 - 1 rows cannot be gathered");
  if (comm_.size() > 1) {
    MPI_Allgather(&localRows_, 1, MPI_INT, counts_.data(), 1, MPI_INT, comm_.raw());
  }
  std::partial_sum(counts_.begin(), counts_.end() - 1, starts_.begin() + 1);

  std::vector<std::int64_t> mine(localRows_);
  layout.forEachRow([&](int local, std::int64_t global) { mine[local] = global; });
  std::vector<std::int64_t> numbers(comm_.rank() == 0 ? globalRows_ : 0);
  exchange(Direction::ToRoot, mine.data(), numbers.data(), sizeof(std::int64_t));
  order_.resize(numbers.size());
  std::iota(order_.begin(), order_.end(), 0);
  std::stable_sort(order_.begin(), order_.end(),
                   [&](int a, int b) { return numbers[a] < numbers[b]; });
  buffer_.resize(numbers.size() * entryBytes);
}

void RowGather::gather(const void* local, void* whole) {
  exchange(Direction::ToRoot, const_cast<void*>(local), buffer_.data(), entryBytes_);
  auto* next = static_cast<char*>(whole);
  for (const std::size_t at : order_)
    next = std::copy_n(&buffer_[at * entryBytes_], entryBytes_, next);
}

void RowGather::scatter(const void* whole, void* local) {
  const auto* next = static_cast<const char*>(whole);
  for (const std::size_t at : order_) {
    std::copy_n(next, entryBytes_, &buffer_[at * entryBytes_]);
    next += entryBytes_;
  }
  exchange(Direction::FromRoot, local, buffer_.data(), entryBytes_);
}

void RowGather::exchange(Direction direction, void* local, void* byRank, int entryBytes) const {
  if (comm_.size() == 1) {
    if (direction == Direction::FromRoot) std::swap(local, byRank);
    std::copy_n(static_cast<char*>(local), static_cast<std::size_t>(localRows_) * entryBytes,
                static_cast<char*>(byRank));
    return;
  }
  MPI_Datatype entry = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(entryBytes, MPI_BYTE, &entry);
  MPI_Type_commit(&entry);
  if (direction == Direction::ToRoot) {
    MPI_Gatherv(local, localRows_, entry, byRank, counts_.data(), starts_.data(), entry, 0,
                comm_.raw());
  } else {
    MPI_Scatterv(byRank, counts_.data(), starts_.data(), entry, local, localRows_, entry, 0,
                 comm_.raw());
  }
  MPI_Type_free(&entry);
}

}  // namespace bgcrodr::detail
