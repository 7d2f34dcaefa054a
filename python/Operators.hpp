// The operators that the module holds on its own kernels.
#pragma once

#include <mutex>
#include <numeric>

#include "Arrays.hpp"
#include "bgcrodr/operators/BlockMatrix.hpp"
#include "bgcrodr/operators/BlockPipeline.hpp"
#include "bgcrodr/operators/Ilu.hpp"

namespace bgcrodr::detail {

/// A copy of a sparse matrix, which follows the original from solve to solve.
template <class Scalar>
class Sparse final : public HasBlockKernels<Scalar> {
 public:
  Sparse() { matrix_.keepRows(); }

  void assign(const SparseView<Scalar>& a) {
    const Spread<Scalar> seen = watch_.follow(a, a.rows);
    if (seen.change == Change::Nothing) return;
    const LocalWatch watch = std::exchange(watch_, {});  // In case the copy runs out of memory.
    matrix_.assign(seen);
    watch_ = watch;
    edition_ = newEdition();
  }
  BlockKernels<Scalar> currentKernels(const Plan& /*plan*/) override {
    return {&matrix_, {}, edition_};
  }
  bool readRows(const RowReader<Scalar>& read) const override {
    const auto same = [](int i) { return std::int64_t{i}; };
    read({matrix_.view(), same, same});
    return true;
  }

 private:
  LocalWatch watch_;
  BlockMatrix<Scalar> matrix_;
  std::uint64_t edition_ = 0;
};

/// ILU factors that several threads may use. Each may prepare them for another width, so each call
/// takes a lock. No thread holds it while it waits for another lock, or for the GIL.
template <class Scalar>
class SharedIlu final : public BlockOperator<Scalar>, public HasBlockKernels<Scalar> {
 public:
  SharedIlu(const py::object& a, int level) : ilu_(level) {
    const Csr<Scalar> csr(a);
    withoutGil([&] {
      const SparseView<Scalar> view = csr.checked();
      std::vector<int> places(view.rows);
      std::iota(places.begin(), places.end(), 0);
      ilu_.factor(Communicator(), view, places, [](int row) { return row; });
    });
  }

  Array<Scalar> solve(const Array<Scalar>& b, bool isTransposed) {
    if (b.ndim() != 2 || b.shape(0) != rows())
      throw std::invalid_argument("the vectors do not have the rows of the factors");
    Array<Scalar> x = arrayOf<Scalar>(viewOf(b));
    const View<Scalar> view = viewOf(x);
    withoutGil([&] {
      const std::lock_guard lock(mutex_);
      isTransposed ? ilu_.applyTransposed(view) : pipeline_.prepareAndApply(ilu_, view, view);
    });
    return x;
  }

  int rows() const override { return ilu_.rows(); }
  ApplyCost cost() const override { return ilu_.cost(); }
  void prepare(const Plan& plan) override {
    const std::lock_guard lock(mutex_);
    ilu_.prepare(plan);
  }
  void apply(Block<Scalar>& block) const override {
    const std::lock_guard lock(mutex_);
    ilu_.apply(block);
  }
  BlockKernels<Scalar> currentKernels(const Plan& /*plan*/) override {
    BlockKernels<Scalar> kernels = ilu_.asKernels();
    kernels.op = this;
    return kernels;
  }

 private:
  Ilu<Scalar> ilu_;
  BlockPipeline<Scalar> pipeline_;
  mutable std::mutex mutex_;
};

}  // namespace bgcrodr::detail
