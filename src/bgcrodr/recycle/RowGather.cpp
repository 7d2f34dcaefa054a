#include "bgcrodr/recycle/RowGather.hpp"

#include <algorithm>
#include <climits>
#include <numeric>
#include <stdexcept>

namespace bgcrodr::detail {

RowGather::RowGather(const RowLayout& layout, int entryBytes)
    : comm_(Communicator(layout.handle()).forMessages()),
      localRows_(layout.localRows()),
      entryBytes_(entryBytes),
      globalRows_(static_cast<std::int64_t>(comm_.sum(localRows_))) {
  if (globalRows_ > INT_MAX) throw std::length_error("more than 2^31 - 1 rows cannot be gathered");
  const std::vector<std::uint64_t> counts = comm_.gather({static_cast<std::uint64_t>(localRows_)});
  if (comm_.rank() > 0) others_ = {{0, 0, localRows_}};
  for (int rank = 1, first = localRows_; comm_.rank() == 0 && rank < comm_.size(); ++rank) {
    others_.push_back({rank, first, static_cast<int>(counts[rank])});
    first += others_.back().count;
  }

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
  const bool isRoot = comm_.rank() == 0;
  const bool gathers = direction == Direction::ToRoot;
  void* rows = isRoot ? byRank : local;
  if (isRoot == gathers) {
    comm_.exchange(others_, rows, {}, nullptr, entryBytes);
  } else {
    comm_.exchange({}, nullptr, others_, rows, entryBytes);
  }
  if (!isRoot) return;
  std::copy_n(static_cast<char*>(gathers ? local : byRank),
              static_cast<std::size_t>(localRows_) * entryBytes,
              static_cast<char*>(gathers ? byRank : local));
}

}  // namespace bgcrodr::detail
