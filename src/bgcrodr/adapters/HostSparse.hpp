// A sparse matrix and its ILU for HostMultiVector. Both are handles: copies share their entries.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "bgcrodr/ZeroPivot.hpp"
#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/adapters/HostMultiVector.hpp"
#include "bgcrodr/operators/BlockPipeline.hpp"
#include "bgcrodr/operators/OwnIlu.hpp"

namespace bgcrodr {

namespace detail {

template <class Scalar>
struct HostMatrixState;

/// The function of a HostOperator that has block kernels.
template <class Scalar>
struct BlockFunction {
  void operator()(const HostMultiVector<Scalar>& x, HostMultiVector<Scalar>& y) const;

  std::shared_ptr<HasBlockKernels<Scalar>> source;
  std::shared_ptr<BlockPipeline<Scalar>> pipeline = std::make_shared<BlockPipeline<Scalar>>();
};

template <class Scalar>
struct BlockSource<Scalar, HostOperator<Scalar>> {
  static HasBlockKernels<Scalar>* of(const HostOperator<Scalar>& op) {
    const auto* function = op.apply.template target<BlockFunction<Scalar>>();
    return function != nullptr ? function->source.get() : nullptr;
  }
};

}  // namespace detail

template <class Scalar>
class HostMatrix : public HostOperator<Scalar> {
 public:
  /// This rank's rows in compressed form, with global column numbers. Collective. Throws
  /// std::invalid_argument on all ranks if the arrays do not fit the layout.
  HostMatrix(const RowLayout& layout, const std::vector<std::int64_t>& starts,
             const std::vector<std::int64_t>& columns, const std::vector<Scalar>& values);

  /// In the order in which they were given. They may be changed between solves. A HostIlu follows
  /// only when its `compute` is called.
  Scalar* values();

 private:
  template <class>
  friend class HostIlu;
  std::shared_ptr<detail::HostMatrixState<Scalar>> state_;
};

/// ILU(k) of each rank's own block, or of an overlapping one as in restricted additive Schwarz.
template <class Scalar>
class HostIlu : public HostOperator<Scalar> {
 public:
  HostIlu() : HostIlu(0) {}
  /// With this level of fill, k, and so many layers of other ranks' rows.
  explicit HostIlu(int level, int overlap = 0);
  explicit HostIlu(const HostMatrix<Scalar>& a, int level = 0, int overlap = 0)
      : HostIlu(level, overlap) {
    compute(a);
  }

  /// Factors `a`, in place if it has the last pattern. Collective. Throws ZeroPivot.
  void compute(const HostMatrix<Scalar>& a);

 private:
  std::shared_ptr<detail::OwnIlu<Scalar>> ilu_;
};

}  // namespace bgcrodr
