#pragma once

#include <mpi.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace bgcrodr::detail {

/// The collective operations in use. With MPI_COMM_NULL it is one process that needs no MPI.
class Communicator {
 public:
  explicit Communicator(MPI_Comm comm = MPI_COMM_NULL);

  MPI_Comm raw() const { return comm_; }
  int rank() const { return rank_; }
  int size() const { return size_; }

  void sum(float* values, std::size_t count) const;
  void sum(double* values, std::size_t count) const;
  double sum(double value) const;
  /// Several sums in one reduction. A condition gives the number of ranks on which it holds.
  template <class... Numbers>
  auto sums(Numbers... numbers) const {
    std::array<double, sizeof...(Numbers)> totals = {static_cast<double>(numbers)...};
    sum(totals.data(), totals.size());
    return totals;
  }
  double max(double value) const;
  std::vector<double> max(std::vector<double> values) const;
  bool all(bool value) const { return max(value ? 0 : 1) == 0; }
  void broadcast(void* data, std::size_t bytes, int root = 0) const;
  /// Returns the root's text.
  std::string broadcast(std::string text, int root = 0) const;
  void barrier() const;
  /// Every rank's values, in the order of the ranks.
  std::vector<std::uint64_t> gather(const std::vector<std::uint64_t>& values) const;

  /// The sum over the ranks that share this rank's memory.
  double sumOnNode(double value) const;
  std::vector<std::uint64_t> gatherOnNode(const std::vector<std::uint64_t>& values) const;
  bool isFirstOnNode() const;

  /// Runs `work`. If it throws on any rank, returns the lowest such rank's message on every rank.
  std::string firstError(const std::function<void()>& work) const;

 private:
  MPI_Comm comm_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace bgcrodr::detail
