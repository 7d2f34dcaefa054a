#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "bgcrodr/operators/BlockIlu.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// ILU(0) of a rank's own diagonal block, factored straight into the layout of the sweeps.
template <class Scalar>
class Ilu0 final : public BlockIlu<Scalar>, public HasBlockKernels<Scalar> {
 public:
  /// `places` has the local row for each column of `a`, or -1 to leave its entries out. The
  /// symbolic work is kept while they and the pattern stay. Collective; throws ZeroPivot on all
  /// ranks.
  void factor(const Communicator& comm, const SparseView<Scalar>& a, const std::vector<int>& places,
              const std::function<std::int64_t(int)>& globalRow);

  /// In place, on whole scalars.
  void solve(View<Scalar> x) const;

  BlockKernels<Scalar> currentKernels() const override { return {this, {}, edition_}; }

 private:
  void analyse(const SparseView<Scalar>& a);
  int eliminate(const SparseView<Scalar>& a);

  std::uint64_t edition_ = 0;
  KnownPattern pattern_;
  std::vector<int> places_;
  std::vector<char> hasLeft_;  ///< Whether the entry next to the diagonal is in the pattern.
  std::vector<char> hasRight_;
  std::vector<Scalar> work_;
  mutable BlockPipeline<Scalar> pipeline_;
};

}  // namespace bgcrodr::detail
