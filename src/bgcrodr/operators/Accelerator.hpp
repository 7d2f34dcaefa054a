// What `accelerate` adds to an operator. A program that includes it sees no kernel.
#pragma once

#include <functional>
#include <memory>

#include "bgcrodr/operators/OperatorCopy.hpp"

namespace bgcrodr::detail {

/// Offers a copy to the solver whose matrix or preconditioner the operator is, and runs the applies
/// of any other caller on a copy too. A preconditioner's copy follows each set-up of the original.
/// A matrix may change without a sign, so its copy serves only within a solve that has checked it.
template <class Scalar>
class Accelerator : public HasBlockKernels<Scalar> {
 public:
  /// The operator as it is now. Neither call communicates.
  struct Original {
    std::function<Recipe<Scalar>()> recipe;
    std::function<Communicator()> comm;
    int threads = 1;  ///< That its own apply takes.
  };

  explicit Accelerator(Original original);

  BlockKernels<Scalar> currentKernels(const Plan& plan) override;
  bool readRows(const RowReader<Scalar>& read) const override;
  void addNotes(PreconditionerNotes<Scalar>& notes) const override;

  /// Whether `applyCopy` is to serve the next apply, which has so many columns. Collective.
  bool prepareCopy(int columns) const;
  /// y = op(x), where y may be x. The map is linear, and the same for every width. Collective.
  void applyCopy(View<const Scalar> x, View<Scalar> y) const;

 private:
  class State;
  Original original_;
  OperatorCopy<Scalar> solversCopy_;
  std::uint64_t boundIn_ = 0;  ///< The last solve that has asked for `solversCopy_`.
  std::unique_ptr<State, void (*)(State*)> state_;
};

}  // namespace bgcrodr::detail
