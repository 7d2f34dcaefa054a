// The calls of Communicator in a program without MPI, where there is one process.
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

// NOLINTBEGIN(readability-convert-member-functions-to-static): with MPI they use the object.
Communicator::Communicator(CommHandle handle) : handle_(handle) {}
Communicator Communicator::world() { return {}; }
Communicator Communicator::forMessages() const { return {}; }
Communicator Communicator::node() const { return {}; }
Communicator Communicator::subset(const std::vector<int>& /*ranks*/) const { return {}; }

void Communicator::sum(float* /*values*/, std::size_t /*count*/) const {}
void Communicator::sum(double* /*values*/, std::size_t /*count*/) const {}
std::vector<double> Communicator::max(std::vector<double> values) const { return values; }
void Communicator::broadcast(void* /*data*/, std::size_t /*bytes*/, int /*root*/) const {}
void Communicator::barrier() const {}
std::vector<int> Communicator::allToAll(const std::vector<int>& values) const { return values; }

std::vector<std::uint64_t> Communicator::gather(const std::vector<std::uint64_t>& values) const {
  return values;
}

void Communicator::exchange(const std::vector<Message>& /*receives*/, void* /*inbox*/,
                            const std::vector<Message>& /*sends*/, const void* /*outbox*/,
                            int /*rowBytes*/) const {}
// NOLINTEND(readability-convert-member-functions-to-static)

}  // namespace bgcrodr::detail
