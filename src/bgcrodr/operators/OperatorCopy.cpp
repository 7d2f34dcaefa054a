#include "bgcrodr/operators/OperatorCopy.hpp"

#include <stdexcept>
#include <variant>

#include "bgcrodr/operators/BlockMatrix.hpp"
#include "bgcrodr/operators/Ilu.hpp"
#include "bgcrodr/operators/Multigrid.hpp"

namespace bgcrodr::detail {

template <class Scalar>
struct OperatorCopy<Scalar>::State {
  std::variant<BlockMatrix<Scalar>, BlockIlu<Scalar>, Multigrid<Scalar>> op;
  ProvenCopy<Scalar> proof;
};

// A smoother is a hierarchy of one level.
template <class Scalar>
OperatorCopy<Scalar>::OperatorCopy(Kind kind) : state_(std::make_shared<State>()) {
  if (kind == Kind::Factors) state_->op.template emplace<BlockIlu<Scalar>>();
  if (kind == Kind::Smoother) state_->op.template emplace<Multigrid<Scalar>>().resize(1);
}

template <class Scalar>
BlockKernels<Scalar> OperatorCopy<Scalar>::offer(const Communicator& comm,
                                                 const std::function<Renewal()>& renew,
                                                 const Trial<Scalar>& trial) {
  return std::visit([&](const auto& op) { return state_->proof.offer(comm, op, renew, trial); },
                    state_->op);
}

template <class Scalar>
void OperatorCopy<Scalar>::spread(const Communicator& comm, int rows,
                                  const std::vector<Owner>& columns) {
  std::get<BlockMatrix<Scalar>>(state_->op).spread(comm, rows, columns);
}

template <class Scalar>
bool OperatorCopy<Scalar>::assignMatrix(const SparseView<Scalar>& a, bool hasOldPattern) {
  return std::get<BlockMatrix<Scalar>>(state_->op).assign(a, hasOldPattern);
}

template <class Scalar>
bool OperatorCopy<Scalar>::assignFactors(const SparseView<Scalar>& lower, const Scalar* d,
                                         const SparseView<Scalar>& upper,
                                         const RowNumbering& globalRow) {
  auto& ilu = std::get<BlockIlu<Scalar>>(state_->op);
  const bool changed = ilu.assign(lower, d, upper);
  if (const int row = ilu.firstBadPivot(); row >= 0)
    throw std::domain_error(describeZeroPivot(globalRow(row)));
  return changed;
}

template <class Scalar>
void OperatorCopy<Scalar>::assignSmoother(const SparseView<Scalar>& a, const Halo& halo,
                                          const SmootherSpec& spec, bool keepsDiagonal) {
  LevelSource<Scalar> level;
  level.rows = a.rows;
  level.before = {a, &halo, spec, keepsDiagonal};
  std::get<Multigrid<Scalar>>(state_->op).assign(0, level);
}

template <class Scalar>
OwnIlu<Scalar>::OwnIlu(int level)
    : ilu_(new Ilu<Scalar>(level), [](Ilu<Scalar>* ilu) { delete ilu; }), level_(level) {}

template <class Scalar>
void OwnIlu<Scalar>::factor(const Communicator& comm, const SparseView<Scalar>& a,
                            const std::vector<int>& places, const RowNumbering& globalRow) {
  if (!ilu_) *this = OwnIlu(level_);  // It has been moved from.
  ilu_->factor(comm, a, places, globalRow);
}

template <class Scalar>
void OwnIlu<Scalar>::solve(View<Scalar> x) const {
  ilu_->solve(x);
}

template <class Scalar>
BlockKernels<Scalar> OwnIlu<Scalar>::currentKernels() const {
  return ilu_->currentKernels();
}

#define BGCRODR_INSTANTIATE(S)    \
  template class OperatorCopy<S>; \
  template class OwnIlu<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
