#pragma once

#include "bgcrodr/operators/PointSmoother.hpp"

namespace bgcrodr::detail {

/// Gauss-Seidel within each rank, on D^-1 A = L + U + (1 - h) I.
template <class Scalar>
class GaussSeidel final : public PointSmoother<Scalar> {
  using T = Real<Scalar>;
  using Method = SmootherSpec::Method;
  using PointSmoother<Scalar>::scaledRhs;
  using PointSmoother<Scalar>::spec_;

 public:
  template <class From>
  void assign(const SmootherSource<From>& source, RowOrder order = {}) {
    const RowScale<From> scale = this->scaleFor(source, order);
    PassMatrix<Scalar>::split(source.matrix.rows, *this->halo_, scale, lower_, upper_,
                              source.matrix.hasOldPattern(), order);
  }

  void prepare(const Plan& plan) override {
    lower_.prepare(plan);
    upper_.prepare(plan);
    Smoother<Scalar>::prepare(plan);
  }

  void smooth(LevelBlocks<Scalar>& blocks, bool fromZero, const RowWork& first,
              const RowWork& last) const override {
    for (int done = 0; done < spec_.sweeps; ++done) {
      const RowWork& after = done + 1 == spec_.sweeps ? last : RowWork();
      fromZero&& done == 0 ? sweepFromZero(blocks, first, after) : sweep(blocks, after);
    }
  }

  // After one symmetric sweep from zero, (I + U) x is the y that is still in the scratch.
  void residual(const LevelBlocks<Scalar>& blocks, bool wasFromZero) const override {
    blocks.exchange(*this->halo_, blocks.x);
    kernels::Pass<Scalar> pass{blocks.scratch,
                               {{scaledRhs(blocks), {blocks.scratch, -1}}},
                               blocks.x,
                               -1,
                               this->diagonal_.data()};
    if (!hasCheapResidual(wasFromZero)) {
      upper_.pass({blocks.scratch, {{scaledRhs(blocks), {blocks.x, -1}, kept(blocks.x)}}, blocks.x},
                  blocks);
      pass.terms = {{{blocks.scratch}}};
    }
    lower_.pass(pass, blocks);
  }

  ApplyCost smoothingCost(bool fromZero) const override {
    const double sweeps =
        spec_.sweeps + (spec_.method == Method::Symmetric ? 0.5 : 0) - (fromZero ? 0.5 : 0);
    return sweeps * (lower_.cost() + upper_.cost()) +
           ApplyCost::ofRows(2.0 * spec_.passes() * this->rows());
  }
  ApplyCost residualCost(bool wasFromZero) const override {
    return hasCheapResidual(wasFromZero) ? lower_.cost() : lower_.cost() + upper_.cost();
  }
  double bytes() const override { return lower_.bytes() + upper_.bytes() + this->diagonalBytes(); }

 private:
  // The forward sweep y = D^-1 b - L y needs L alone. That also tells the backward one its sums
  // over L, so x = (1 + h) y - U x.
  void sweepFromZero(const LevelBlocks<Scalar>& blocks, const RowWork& first,
                     const RowWork& last) const {
    if (spec_.method == Method::Backward)
      return upper_.solve({blocks.x, {scaledRhs(blocks)}}, blocks, first, last);
    const bool goesBack = spec_.method == Method::Symmetric;
    T* y = goesBack ? blocks.scratch : blocks.x;
    const std::ptrdiff_t pitch = blocks.pitch();
    std::fill(y + this->rows() * pitch, y + this->bufferRows() * pitch, T(0));
    lower_.solve({y, {scaledRhs(blocks)}}, blocks, first, goesBack ? RowWork() : last);
    if (goesBack) upper_.solve({blocks.x, {{{y}, kept(y)}}}, blocks, {}, last);
  }

  // With v = (h - U) x for the old x, the forward sweep is y = D^-1 b + v - L y, and the backward
  // one x = (1 + h) y - v - U x.
  void sweep(const LevelBlocks<Scalar>& blocks, const RowWork& last) const {
    const bool isBackward = spec_.method == Method::Backward;
    const bool goesBack = spec_.method == Method::Symmetric;
    const PassMatrix<Scalar>& solved = isBackward ? upper_ : lower_;
    const PassMatrix<Scalar>& other = isBackward ? lower_ : upper_;
    blocks.exchange(*this->halo_, blocks.x);
    const kernels::Pass<Scalar> v{blocks.scratch, {kept(blocks.x)}, blocks.x};
    RowWork justInTime;
    if (solved.takesPanels(blocks) && (blocks.lanes > 1 || other.takesPanels(blocks))) {
      justInTime = [&](kernels::RowSpan panel) { other.pass(v, panel, blocks.lanes); };
    } else {
      other.pass(v, blocks);
    }
    solved.solve({blocks.x, {{scaledRhs(blocks), {v.y}}}}, blocks, justInTime,
                 goesBack ? RowWork() : last);
    if (goesBack)
      upper_.solve({blocks.x, {{{blocks.x}, {v.y, -1}, kept(blocks.x)}}}, blocks, {}, last);
  }

  bool hasCheapResidual(bool wasFromZero) const {
    return wasFromZero && spec_.method == Method::Symmetric && spec_.sweeps == 1 &&
           this->kept_.empty();
  }
  /// h x
  kernels::Term<Scalar> kept(const T* x) const {
    return {this->kept_.empty() ? nullptr : x, 1,
            this->kept_.empty() ? nullptr : this->kept_.data()};
  }

  PassMatrix<Scalar> lower_;
  PassMatrix<Scalar> upper_;
};

}  // namespace bgcrodr::detail
