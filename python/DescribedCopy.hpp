#pragma once

#include <deque>

#include "Operators.hpp"
#include "bgcrodr/operators/OperatorCopy.hpp"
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
    const bool isCycle = foreign.attr("is_cycle").cast<bool>();
    Trial<Scalar> trial{original};
    if (isCycle) {
      trial.matrix = [&](View<Scalar> x) { call<Scalar>(foreign.attr("product"), x, x); };
      if (mayRound) trial.roundedTolerance = kRoundedTolerance;
      coarseSolve_ = foreign.attr("coarse_solve");
    }
    const auto describe = [&](Description<Scalar>& copy) {
      if (!isNew && !copy.isBlank()) return Change::Nothing;
      isCycle ? describeCycle(foreign, copy) : describeFactors(foreign.attr("parts"), copy);
      return Change::All;
    };
    BlockKernels<Scalar> kernels = copy_.offer(Communicator(), describe, trial);
    if (isCycle && kernels.op != nullptr)
      kernels.details = "all levels but the coarsest" + kernels.details;
    state_ = state;
    return kernels;
  }

 private:
  static void describeFactors(const py::object& factors, Description<Scalar>& copy) {
    copy.localMatrix(Csr<Scalar>(factors.attr("row_order")).checked());
    copy.factors(Csr<Scalar>(factors.attr("lower")).checked(),
                 Array<Scalar>(factors.attr("inverse_pivots")).data(),
                 Csr<Scalar>(factors.attr("upper")).checked(), {});
    copy.localMatrix(Csr<Scalar>(factors.attr("column_order")).checked());
  }

  void describeCycle(const py::object& foreign, Description<Scalar>& copy) {
    const py::object cycle = foreign.attr("parts");
    if (foreign.attr("has_block_smoother").cast<bool>())
      copy.localMatrix(Csr<Scalar>(cycle.attr("scaling")).checked());
    const py::list levels = cycle.attr("levels");
    const int count = static_cast<int>(levels.size());
    copy.hierarchy(
        count, [this](View<Scalar> b) { call<Scalar>(coarseSolve_, b, b); }, 0);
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
      const bool hasOldPattern = number == 0 && !followPattern(matrix) && !copy.isBlank();
      if (before) source.before = {matrix, &halos_[number], *before, false, hasOldPattern};
      if (after && !source.smoothsTwice)
        source.after = {matrix, &halos_[number], *after, false, hasOldPattern};
      source.prolongation = {p.checked(), &halos_[number + 1]};
      source.restriction = {r.checked(), &halos_[number]};
      copy.level(number, source);
    }
  }

  // Returns whether it has changed. The finest level of a new hierarchy mostly has the old one.
  bool followPattern(const SparseView<Scalar>& a) {
    const bool hasNewStarts = renew(starts_, a.starts, a.rows + 1);
    return renew(columns_, a.columns, a.entries()) || hasNewStarts;
  }

  static std::optional<SmootherSpec> specOf(const py::object& smoother) {
    if (smoother.is_none()) return std::nullopt;
    SmootherSpec spec;
    spec.method = static_cast<SmootherSpec::Method>(smoother.attr("method").cast<int>());
    spec.sweeps = smoother.attr("sweeps").cast<int>();
    spec.damping = smoother.attr("damping").cast<double>();
    return spec;
  }

  py::object state_;  ///< Of the original when it was copied.
  py::object coarseSolve_;
  std::deque<Halo> halos_;
  std::vector<std::int64_t> starts_;  ///< Of the finest matrix.
  std::vector<int> columns_;
  OperatorCopy<Scalar> copy_;
};

}  // namespace bgcrodr::detail
