#include "bgcrodr/support/Communicator.hpp"

#include <algorithm>
#include <exception>
#include <memory>
#include <new>
#include <numeric>

#include "bgcrodr/support/Module.hpp"

namespace bgcrodr::detail {
namespace {

int freeNode(MPI_Comm /*whole*/, int /*key*/, void* attribute, void* /*state*/) {
  const std::unique_ptr<MPI_Comm> node(static_cast<MPI_Comm*>(attribute));
  int finished = 0;
  MPI_Finalized(&finished);
  if (finished == 0) MPI_Comm_free(node.get());
  return MPI_SUCCESS;
}

// The ranks of `whole` that share this one's memory. A split costs as much as many reductions, and
// some programs make a solver for each system. So it is an attribute of `whole`, and ends with it.
Communicator nodeOf(MPI_Comm whole) {
  static const int kKey = [] {
    int key = 0;
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, freeNode, &key, nullptr);
    keepLoaded(reinterpret_cast<const void*>(freeNode));
    return key;
  }();
  MPI_Comm* node = nullptr;
  int isKept = 0;
  MPI_Comm_get_attr(whole, kKey, static_cast<void*>(&node), &isKept);
  if (isKept == 0) {
    node = new MPI_Comm(MPI_COMM_NULL);
    MPI_Comm_split_type(whole, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, node);
    MPI_Comm_set_attr(whole, kKey, node);
  }
  return Communicator(*node);
}

}  // namespace

Communicator::Communicator(MPI_Comm comm) : comm_(comm) {
  int running = 0;
  MPI_Initialized(&running);
  if (comm == MPI_COMM_NULL || running == 0) return;
  MPI_Comm_rank(comm, &rank_);
  MPI_Comm_size(comm, &size_);
}

void Communicator::sum(float* values, std::size_t count) const {
  if (size_ == 1) return;
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_FLOAT, MPI_SUM, comm_);
}

void Communicator::sum(double* values, std::size_t count) const {
  if (size_ == 1) return;
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, MPI_SUM, comm_);
}

double Communicator::sum(double value) const {
  sum(&value, 1);
  return value;
}

double Communicator::max(double value) const {
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, comm_);
  return value;
}

std::vector<double> Communicator::max(std::vector<double> values) const {
  if (size_ == 1) return values;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_MAX,
                comm_);
  return values;
}

void Communicator::broadcast(void* data, std::size_t bytes, int root) const {
  constexpr std::size_t kChunk = 1U << 30U;
  for (std::size_t done = 0; size_ > 1 && done < bytes; done += kChunk) {
    MPI_Bcast(static_cast<char*>(data) + done, static_cast<int>(std::min(kChunk, bytes - done)),
              MPI_BYTE, root, comm_);
  }
}

std::string Communicator::broadcast(std::string text, int root) const {
  std::size_t length = text.size();
  broadcast(&length, sizeof(length), root);
  text.resize(length);
  broadcast(text.data(), length, root);
  return text;
}

void Communicator::barrier() const {
  if (size_ > 1) MPI_Barrier(comm_);
}

double Communicator::sumOnNode(double value) const {
  return size_ == 1 ? value : nodeOf(comm_).sum(value);
}

std::vector<std::uint64_t> Communicator::gather(const std::vector<std::uint64_t>& values) const {
  if (size_ == 1) return values;
  const int count = static_cast<int>(values.size());
  std::vector<int> counts(size_);
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, comm_);
  std::vector<int> starts(size_ + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::vector<std::uint64_t> all(starts.back());
  MPI_Allgatherv(values.data(), count, MPI_UINT64_T, all.data(), counts.data(), starts.data(),
                 MPI_UINT64_T, comm_);
  return all;
}

std::vector<std::uint64_t> Communicator::gatherOnNode(
    const std::vector<std::uint64_t>& values) const {
  return size_ == 1 ? values : nodeOf(comm_).gather(values);
}

bool Communicator::isFirstOnNode() const { return size_ == 1 || nodeOf(comm_).rank() == 0; }

std::string Communicator::firstError(const std::function<void()>& work) const {
  std::string message;
  try {
    work();
  } catch (const std::bad_alloc&) {
    message = "out of memory";
  } catch (const std::exception& error) {
    message = *error.what() != '\0' ? error.what() : "unknown error";
  }
  const int culprit = size_ - static_cast<int>(max(message.empty() ? 0 : size_ - rank_));
  return culprit == size_ ? std::string() : broadcast(message, culprit);
}

}  // namespace bgcrodr::detail
