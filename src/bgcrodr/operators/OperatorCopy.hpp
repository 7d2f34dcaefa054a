// Block operators for adapters that are compiled in a user's program, which sees no kernel.
#pragma once

#include <memory>
#include <vector>

#include "bgcrodr/operators/Halo.hpp"
#include "bgcrodr/operators/Proof.hpp"
#include "bgcrodr/operators/SmootherSpec.hpp"

namespace bgcrodr::detail {

/// The global number of a local row, for a message.
using RowNumbering = std::function<std::int64_t(int)>;

/// A proven copy of one kind of operator. The `assign` calls belong in the `renew` of `offer`.
template <class Scalar>
class OperatorCopy {
 public:
  enum class Kind { Matrix, Factors, Smoother };
  explicit OperatorCopy(Kind kind);

  /// See ProvenCopy.
  BlockKernels<Scalar> offer(const Communicator& comm, const std::function<Renewal()>& renew,
                             const Trial<Scalar>& trial);

  /// See BlockMatrix.
  void spread(const Communicator& comm, int rows, const std::vector<Owner>& columns);
  bool assignMatrix(const SparseView<Scalar>& a, bool hasOldPattern);
  /// See BlockIlu. Throws std::domain_error for a zero pivot.
  bool assignFactors(const SparseView<Scalar>& lower, const Scalar* d,
                     const SparseView<Scalar>& upper, const RowNumbering& globalRow);
  /// See SmootherSource.
  void assignSmoother(const SparseView<Scalar>& a, const Halo& halo, const SmootherSpec& spec,
                      bool keepsDiagonal);

 private:
  struct State;
  std::shared_ptr<State> state_;
};

template <class Scalar>
class Ilu;

/// Owns an Ilu, and passes calls on to it.
template <class Scalar>
class OwnIlu {
 public:
  explicit OwnIlu(int level = 0);

  void factor(const Communicator& comm, const SparseView<Scalar>& a, const std::vector<int>& places,
              const RowNumbering& globalRow);
  void solve(View<Scalar> x) const;
  BlockKernels<Scalar> currentKernels() const;

 private:
  std::unique_ptr<Ilu<Scalar>, void (*)(Ilu<Scalar>*)> ilu_;
  int level_;
};

}  // namespace bgcrodr::detail
