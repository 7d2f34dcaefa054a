// Solvers that outlive their managers, under the names that users give them.
#pragma once

#include <mpi.h>

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <typeinfo>
#include <utility>

namespace bgcrodr::detail {

/// The one object of this name and type on the processes of `comm`; `make` creates it. It lives
/// until it is released, or Kokkos or MPI is finalized.
std::shared_ptr<void> findSequence(const std::string& name, const std::type_info& type,
                                   MPI_Comm comm,
                                   const std::function<std::shared_ptr<void>()>& make);

/// Frees the sequences of this name on the processes of `comm`, and no others.
void releaseSequenceOn(const std::string& name, MPI_Comm comm);

/// A solve's hold on a workspace. It fails if another solve has one.
class Lease {
 public:
  explicit Lease(std::atomic<bool>& isTaken) : isTaken_(isTaken), holds_(!isTaken.exchange(true)) {}
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease() {
    if (holds_) isTaken_ = false;
  }
  bool holds() const { return holds_; }

 private:
  std::atomic<bool>& isTaken_;
  bool holds_;
};

}  // namespace bgcrodr::detail
