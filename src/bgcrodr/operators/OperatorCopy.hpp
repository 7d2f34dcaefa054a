// The one way from a user's operator to our kernels. A program that includes it sees no kernel.
#pragma once

#include <memory>
#include <vector>

#include "bgcrodr/operators/BlockKernels.hpp"
#include "bgcrodr/operators/Description.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail {

/// Applies an operator to one column, in place. Collective.
template <class Scalar>
using ColumnOperator = std::function<void(View<Scalar>)>;

/// How a copy is compared with its original, on a random vector.
template <class Scalar>
struct Trial {
  ColumnOperator<Scalar> original;
  /// On the difference. By default half of the digits, since the two sum in different orders.
  double tolerance = std::sqrt(kEpsilon<Scalar>);
  /// For an approximate inverse of this matrix. The difference then counts by its residual.
  ColumnOperator<Scalar> matrix = nullptr;
  /// With a matrix: a hierarchy is first tried in float, and held to this tolerance.
  std::optional<double> roundedTolerance = std::nullopt;
};

/// Keeps a copy of what a face describes, and offers it only while it gives the original's result.
template <class Scalar>
class OperatorCopy {
 public:
  /// Names what has changed, without communication, or throws why it cannot.
  using Describe = std::function<Change(Description<Scalar>&)>;

  OperatorCopy();

  /// Says who owns each local column of Description::matrix. Collective.
  void spread(const Communicator& comm, int rows, const std::vector<Owner>& columns);

  /// The copy, brought up to date, or why there is none. Collective, with one outcome on all ranks.
  BlockKernels<Scalar> offer(const Communicator& comm, const Describe& describe,
                             const Trial<Scalar>& trial);

 private:
  class State;
  std::unique_ptr<State, void (*)(State*)> state_;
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
