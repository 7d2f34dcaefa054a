#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "bgcrodr/operators/BlockIlu.hpp"
#include "bgcrodr/operators/BlockKernels.hpp"
#include "bgcrodr/operators/FillPattern.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// ILU(k) of a rank's own diagonal block, factored straight into the layout of the sweeps. A real
/// matrix that is made of full node blocks is factored on those, with the same result.
template <class Scalar>
class Ilu final : public BlockIlu<Scalar> {
 public:
  /// Throws std::invalid_argument for a negative level of fill.
  explicit Ilu(int level = 0);

  /// `places` has the local row for each column of `a`, or -1 to leave its entries out. The
  /// symbolic work is kept while they and the pattern stay. Collective; throws ZeroPivot on all
  /// ranks.
  void factor(const Communicator& comm, const SparseView<Scalar>& a, const std::vector<int>& places,
              const std::function<std::int64_t(int)>& globalRow);

  /// The factors are written in place, so it never drops their rows.
  void prepare(const Plan& plan) override;
  BlockKernels<Scalar> asKernels();
  int nodeSize() const { return nodeSize_; }

 private:
  void analyse(const SparseView<Scalar>& a);
  void planRows(const Graph& graph);
  void planNodes(const Graph& graph);
  int eliminate(const SparseView<Scalar>& a);
  int eliminateRows(const SparseView<Scalar>& a);

  int level_;
  int nodeSize_ = 1;
  std::uint64_t edition_ = 0;
  std::uint64_t pattern_ = 0;  ///< A digest of the one that has been analysed.
  std::vector<int> places_;
  std::vector<char> hasLeft_;  ///< Whether the entry next to the diagonal is in the pattern.
  std::vector<char> hasRight_;
  std::vector<Scalar> work_;
};

}  // namespace bgcrodr::detail
