#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "bgcrodr/support/CommHandle.hpp"

namespace bgcrodr::detail {

/// Rows of a buffer that go to one rank, or come from it.
struct Message {
  int rank;
  int first;
  int count;
};

/// All communication of the core. A program links either MpiCommunicator.cpp or
/// SerialCommunicator.cpp, which define the calls that reach other ranks.
class Communicator {
 public:
  Communicator() = default;
  /// Throws std::invalid_argument for a communicator of MPI Sessions.
  explicit Communicator(CommHandle handle);
#ifndef BGCRODR_WITHOUT_MPI
  explicit Communicator(MPI_Comm comm) : Communicator(handleOf(comm)) {}
  MPI_Comm raw() const { return rawOf(handle_); }
#endif
  static Communicator world();

  CommHandle handle() const { return handle_; }
  int rank() const { return rank_; }
  int size() const { return size_; }

  void sum(float* values, std::size_t count) const;
  void sum(double* values, std::size_t count) const;
  double sum(double value) const {
    sum(&value, 1);
    return value;
  }
  /// Several sums in one reduction. A condition gives the number of ranks on which it holds.
  template <class... Numbers>
  auto sums(Numbers... numbers) const {
    std::array<double, sizeof...(Numbers)> totals = {static_cast<double>(numbers)...};
    sum(totals.data(), totals.size());
    return totals;
  }
  /// The same for a struct that holds nothing but doubles.
  template <class Doubles>
  Doubles sumOfMembers(Doubles numbers) const {
    static_assert(std::is_trivially_copyable_v<Doubles> && sizeof(Doubles) % sizeof(double) == 0);
    std::array<double, sizeof(Doubles) / sizeof(double)> totals;
    std::memcpy(totals.data(), &numbers, sizeof(numbers));
    sum(totals.data(), totals.size());
    std::memcpy(static_cast<void*>(&numbers), totals.data(), sizeof(numbers));
    return numbers;
  }
  double max(double value) const { return size_ == 1 ? value : max(std::vector{value})[0]; }
  std::vector<double> max(std::vector<double> values) const;
  bool all(bool value) const { return max(value ? 0 : 1) == 0; }
  void broadcast(void* data, std::size_t bytes, int root = 0) const;
  /// Returns the root's text.
  std::string broadcast(std::string text, int root = 0) const;
  void barrier() const;
  /// Every rank's values, in the order of the ranks.
  std::vector<std::uint64_t> gather(const std::vector<std::uint64_t>& values) const;
  /// Sends one number to each rank, and returns the one that each has sent.
  std::vector<int> allToAll(const std::vector<int>& values) const;

  /// The same ranks on a communicator of our own, where no receive of the application can match our
  /// messages. It is made once, collectively, and lasts as long as this one or any copy of the
  /// result.
  Communicator forMessages() const;
  /// Receives and sends rows of so many bytes, on a communicator from `forMessages`.
  void exchange(const std::vector<Message>& receives, void* inbox,
                const std::vector<Message>& sends, const void* outbox, int rowBytes) const;

  /// The ranks that share this rank's memory. It is made once, collectively, and ends with this
  /// one.
  Communicator node() const;
  double sumOnNode(double value) const { return node().sum(value); }
  std::vector<std::uint64_t> gatherOnNode(const std::vector<std::uint64_t>& values) const {
    return node().gather(values);
  }
  bool isFirstOnNode() const { return node().rank() == 0; }

  /// Some of the ranks, in ascending order. Only they make this call.
  Communicator subset(const std::vector<int>& ranks) const;

  /// Runs `work`. If it throws on any rank, returns the lowest such rank's message on every rank.
  std::string firstError(const std::function<void()>& work) const;

 private:
  CommHandle handle_;
  int rank_ = 0;
  int size_ = 1;
  std::shared_ptr<void> owner_;  ///< Frees one that we have made.
};

}  // namespace bgcrodr::detail
