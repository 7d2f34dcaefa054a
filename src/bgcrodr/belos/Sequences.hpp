// Solvers that outlive their managers, under the names that users give them.
#pragma once

#include <mpi.h>

#include <atomic>
#include <complex>
#include <functional>
#include <memory>
#include <string>
#include <typeinfo>
#include <utility>
#include <vector>

#include "bgcrodr/operators/SparseView.hpp"

namespace bgcrodr::detail {

/// The one object of this name and type on the processes of `comm`; `make` creates it. It lives
/// until it is released, or Kokkos or MPI is finalized.
std::shared_ptr<void> findSequence(const std::string& name, const std::type_info& type,
                                   MPI_Comm comm,
                                   const std::function<std::shared_ptr<void>()>& make);

/// For `shouldRenewPreconditioner`, after a solve of this sequence.
void noteRenewalAdvice(const void* sequence, bool renews);

/// Frees the sequences of this name on the processes of `comm`, and no others.
void releaseSequenceOn(const std::string& name, MPI_Comm comm);

/// The "Sequence Name" that stands for one of `automaticName`'s.
inline constexpr const char* kAutomaticName = "auto";
/// Makes that a manager's default.
struct NamedAutomatically {};

/// Evenly spaced entries of a rank's rows, by which a matrix is known again.
template <class Scalar>
std::vector<double> sampleOf(const SparseView<Scalar>& a) {
  constexpr std::int64_t kSamples = 512;
  std::vector<double> sample;
  for (std::int64_t i = 0; i < kSamples && a.rows > 0; ++i) {
    const std::int64_t row = i * a.rows / kSamples;
    const std::int64_t length = a.starts[row + 1] - a.starts[row];
    const Scalar value = length > 0 ? a.values[a.starts[row] + i % length] : Scalar(0);
    sample.push_back(std::real(value) + std::imag(value));
  }
  return sample;
}

/// Systems of one `kind` share a name as long as each matrix is much like the last of that name.
/// `sample` is empty for an operator without entries. Of too many such sequences, the one that has
/// waited longest is freed. Collective.
std::string automaticName(const std::string& kind, const std::vector<double>& sample,
                          MPI_Comm comm);

/// Notices a program that makes a new solver for each system of one size. Each solver has one.
class SingleUseWatch {
 public:
  SingleUseWatch() = default;
  SingleUseWatch(const SingleUseWatch&) = delete;
  SingleUseWatch& operator=(const SingleUseWatch&) = delete;
  ~SingleUseWatch();

  /// After each solve. It `startsCold` if it has no name and has taken nothing over. Returns true
  /// at most once in a process.
  bool isWarningDue(std::int64_t rows, bool startsCold);

 private:
  std::int64_t rows_ = 0;
  int solves_ = 0;
  bool isSingleUse_ = false;
};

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
