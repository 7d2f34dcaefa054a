#pragma once

#include <array>

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/operators/LazyRuns.hpp"
#include "bgcrodr/operators/SparseView.hpp"
#include "bgcrodr/operators/Wavefront.hpp"

namespace bgcrodr::detail {

/// x <- (I + U)^-1 diag(d) (I + L)^-1 x on this rank's rows, for strictly triangular L and U.
template <class Scalar>
class BlockIlu : public BlockOperator<Scalar> {
 public:
  /// Copies the factors, and returns false if they are the last ones. Throws std::domain_error if
  /// they are not strictly triangular.
  bool assign(const SparseView<Scalar>& lower, const Scalar* d, const SparseView<Scalar>& upper);

  /// The first row whose d is not finite, or -1.
  int firstBadPivot() const;

  int rows() const override { return lower_.rest.rows(); }
  double entries() const override {
    return static_cast<double>(lower_.rest.values.size() + upper_.rest.values.size()) +
           3.0 * rows();
  }
  void apply(Block<Scalar>& block) const override;

 protected:
  kernels::TriangularRows<Scalar> lower_;
  kernels::TriangularRows<Scalar> upper_;
  mutable LazyRuns<Real<Scalar>> lowerRuns_;
  mutable LazyRuns<Real<Scalar>> upperRuns_;
  /// Forward and backward. They must be emptied when an entry changes.
  mutable std::array<Wavefront, 2> wavefronts_;

 private:
  bool applyRuns(Block<Scalar>& block) const;
  bool applyOnThreads(Block<Scalar>& block) const;
};

}  // namespace bgcrodr::detail
