// Our ILU as the faces hold it. A program that includes it sees no kernel.
#pragma once

#include <memory>
#include <vector>

#include "bgcrodr/operators/BlockKernels.hpp"
#include "bgcrodr/operators/Description.hpp"

namespace bgcrodr::detail {

/// Restricted additive Schwarz with ILU(k) on each subdomain. Without overlap, a subdomain is a
/// rank's own block.
template <class Scalar>
class OwnIlu final : public HasBlockKernels<Scalar> {
 public:
  /// Throws std::invalid_argument for a negative number.
  explicit OwnIlu(int level = 0, int overlap = 0);

  /// Whether `factor` needs the owners of other ranks' columns.
  bool overlaps() const { return overlap_ > 0; }
  /// `owners` has one entry per column of `a`. The plan of the messages and the symbolic work are
  /// kept while they and the pattern stay. Collective; throws ZeroPivot on all ranks.
  void factor(const Communicator& comm, const SparseView<Scalar>& a,
              const std::vector<Owner>& owners, const RowNumbering& globalRow);
  /// In place. Collective.
  void solve(View<Scalar> x) const;
  BlockKernels<Scalar> currentKernels(const Plan& plan) override;

 private:
  class State;
  int level_;
  int overlap_;
  std::unique_ptr<State, void (*)(State*)> state_;
};

}  // namespace bgcrodr::detail
