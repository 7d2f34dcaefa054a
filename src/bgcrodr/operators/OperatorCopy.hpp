// The one way from a user's operator to our kernels. A program that includes it sees no kernel.
#pragma once

#include <memory>

#include "bgcrodr/operators/Recipe.hpp"

namespace bgcrodr::detail {

/// Keeps a copy of what a face describes, and hands it out only while it gives the original's
/// result.
template <class Scalar>
class OperatorCopy {
 public:
  OperatorCopy();

  /// The copy, brought up to date and prepared, or why there is none. Collective, with one outcome
  /// on all ranks.
  BlockKernels<Scalar> refresh(const Communicator& comm, const Recipe<Scalar>& recipe,
                               const Plan& plan);

 private:
  class State;
  std::unique_ptr<State, void (*)(State*)> state_;
};

}  // namespace bgcrodr::detail
