#pragma once

#include "bgcrodr/kernels/Strips.hpp"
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

  /// Whoever changes the factors calls these.
  void valuesChanged();
  void patternChanged();

 private:
  // What is derived from a factor when it is first needed.
  struct Layouts {
    kernels::LazyStrips<Real<Scalar>> strips;
    LazyRuns<Real<Scalar>> runs;
    Wavefront wavefront;
  };

  bool applyStrips(Block<Scalar>& block) const;
  bool applyRuns(Block<Scalar>& block) const;
  bool applyOnThreads(Block<Scalar>& block) const;

  mutable Layouts forward_;
  mutable Layouts backward_;
};

}  // namespace bgcrodr::detail
