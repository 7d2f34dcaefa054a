#pragma once

#include <deque>

#include "Operators.hpp"
#include "bgcrodr/operators/ProvenCycle.hpp"
#include "bgcrodr/policy/PrecisionPolicy.hpp"

namespace bgcrodr::detail {

/// A proven copy of a preconditioner that bgcrodr/_foreign.py has described. It is used with the
/// GIL.
template <class Scalar>
class DescribedCopy {
 public:
  BlockKernels<Scalar> currentKernels(const py::object& foreign,
                                      const ColumnOperator<Scalar>& original, bool mayRound) {
    const py::object state = foreign.attr("state");
    const bool isNew = !state_ || !state.equal(std::exchange(state_, py::object()));
    BlockKernels<Scalar> kernels = foreign.attr("is_cycle").cast<bool>()
                                       ? copyCycle(foreign, isNew, original, mayRound)
                                       : copyFactors(foreign, isNew, original);
    state_ = state;
    return kernels;
  }

 private:
  BlockKernels<Scalar> copyFactors(const py::object& foreign, bool isNew,
                                   const ColumnOperator<Scalar>& original) {
    const auto renew = [&] {
      if (!isNew) return Renewal::Nothing;
      const py::object factors = foreign.attr("parts");
      assign(first_, factors.attr("row_order"));
      assign(last_, factors.attr("column_order"));
      factors_.assign(Csr<Scalar>(factors.attr("lower")).checked(),
                      Array<Scalar>(factors.attr("inverse_pivots")).data(),
                      Csr<Scalar>(factors.attr("upper")).checked());
      product_.assign({&first_, &factors_, &last_});
      return Renewal::All;
    };
    return proof_.offer(Communicator(), product_, renew, {original});
  }

  BlockKernels<Scalar> copyCycle(const py::object& foreign, bool isNew,
                                 const ColumnOperator<Scalar>& original, bool mayRound) {
    const py::object product = foreign.attr("product");
    Trial<Scalar> trial{original};
    trial.matrix = [&](View<Scalar> x) { call<Scalar>(product, x, x); };
    const bool isScaled = foreign.attr("has_block_smoother").cast<bool>();
    coarseSolve_ = foreign.attr("coarse_solve");
    const auto renew = [&](auto& multigrid, bool isEmpty) {
      if (!isNew && !isEmpty) return Renewal::Nothing;
      const py::object cycle = foreign.attr("parts");
      if (isScaled) assign(first_, cycle.attr("scaling"));
      assignLevels(cycle.attr("levels"), multigrid);
      return Renewal::All;
    };
    BlockKernels<Scalar> kernels = cycle_.offer(
        Communicator(), {mayRound, kRoundedTolerance, trial, isScaled ? &first_ : nullptr}, renew);
    if (kernels.op != nullptr) kernels.details = "all levels but the coarsest" + kernels.details;
    return kernels;
  }

  template <class Cycle>
  void assignLevels(const py::list& levels, Cycle& multigrid) {
    const int count = static_cast<int>(levels.size());
    multigrid.resize(count, [this](View<Scalar> b) { call<Scalar>(coarseSolve_, b, b); });
    halos_.resize(count + 1);
    for (int number = 0; number < count; ++number) {
      const py::object level = levels[number];
      const Csr<Scalar> a(level.attr("A"));
      const Csr<Scalar> p(level.attr("P"));
      const Csr<Scalar> r(level.attr("R"));
      if (number == 0) halos_[0] = Halo(Communicator(), a.width, localOwners(a.width));
      halos_[number + 1] = Halo(Communicator(), p.width, localOwners(p.width));
      const SparseView<Scalar> matrix = a.checked();
      const std::optional<SmootherSpec> before = specOf(level.attr("before"));
      const std::optional<SmootherSpec> after = specOf(level.attr("after"));
      LevelSource<Scalar> source;
      source.rows = a.width;
      source.coarseRows = p.width;
      source.smoothsTwice = before && before == after;
      if (before) source.before = {matrix, &halos_[number], *before};
      if (after && !source.smoothsTwice) source.after = {matrix, &halos_[number], *after};
      source.prolongation = {p.checked(), &halos_[number + 1]};
      source.restriction = {r.checked(), &halos_[number]};
      multigrid.assign(number, source);
    }
  }

  static std::optional<SmootherSpec> specOf(const py::object& smoother) {
    if (smoother.is_none()) return std::nullopt;
    SmootherSpec spec;
    spec.method = static_cast<SmootherSpec::Method>(smoother.attr("method").cast<int>());
    spec.sweeps = smoother.attr("sweeps").cast<int>();
    spec.damping = smoother.attr("damping").cast<double>();
    return spec;
  }

  static void assign(BlockMatrix<Scalar>& copy, const py::object& matrix) {
    const Csr<Scalar> csr(matrix);
    copy.keepLocal(csr.width);
    copy.assign(csr.checked());
  }

  py::object state_;  ///< Of the original when it was copied.
  BlockMatrix<Scalar> first_;
  BlockMatrix<Scalar> last_;
  BlockIlu<Scalar> factors_;
  Product<Scalar> product_;
  ProvenCopy<Scalar> proof_;
  py::object coarseSolve_;
  std::deque<Halo> halos_;
  ProvenCycle<Scalar> cycle_;
};

}  // namespace bgcrodr::detail
