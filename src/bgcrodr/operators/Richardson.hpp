#pragma once

#include "bgcrodr/operators/PassMatrix.hpp"
#include "bgcrodr/operators/RowMoves.hpp"
#include "bgcrodr/operators/Smoother.hpp"
#include "bgcrodr/operators/Spread.hpp"

namespace bgcrodr::detail {

/// Makes a smoother of any operator M, its one part: x += damping M (b - A x).
template <class Scalar>
class Richardson final : public Smoother<Scalar> {
  using T = Real<Scalar>;
  using Base = BlockOperator<Scalar>;

 public:
  /// Returns whether anything has changed.
  template <class From>
  bool assign(const Spread<From>& a, int sweeps, double damping) {
    const std::pair settings(sweeps, static_cast<T>(damping));
    const bool areNew = std::pair(sweeps_, damping_) != settings;
    std::tie(sweeps_, damping_) = settings;
    halo_ = a.halo;
    if (a.change != Change::Nothing)
      matrix_.template assign<From>(a.rows, *halo_, {}, a.hasOldPattern());
    return areNew || a.change != Change::Nothing;
  }
  void hold(typename Base::Parts parts) override {
    Base::requireShape(*parts.at(0), rows(), rows());
    Base::hold(std::move(parts));
  }
  void prepare(const Plan& plan) override {
    matrix_.prepare(plan);
    Smoother<Scalar>::prepare(plan);
    work_.reserve(bufferRows(), plan.columns);
  }

  void smooth(LevelBlocks<Scalar>& blocks, bool fromZero, const RowWork& first,
              const RowWork& last) const override {
    forPanels(rows(), kPassRows, matrix_.entries(), first);
    for (int done = 0; done < sweeps_; ++done)
      sweep(blocks, fromZero && done == 0, done + 1 == sweeps_ ? last : RowWork());
  }
  void residual(const LevelBlocks<Scalar>& blocks, bool /*wasFromZero*/) const override {
    blocks.exchange(*halo_, blocks.x);
    matrix_.pass({blocks.scratch, {{{blocks.b}}}, blocks.x, -1}, blocks);
  }

  int rows() const override { return matrix_.rows(); }
  int bufferRows() const override { return std::max(Base::bufferRows(), halo_->totalRows()); }
  ApplyCost smoothingCost(bool fromZero) const override {
    return sweeps_ * (this->parts()[0]->cost() + ApplyCost::ofRows(rows())) +
           (sweeps_ - (fromZero ? 1 : 0)) * matrix_.cost();
  }
  ApplyCost residualCost(bool /*wasFromZero*/) const override { return matrix_.cost(); }
  double bytes() const override { return Base::bytes() + matrix_.bytes(); }

 private:
  void sweep(const LevelBlocks<Scalar>& blocks, bool fromZero, const RowWork& last) const {
    Block<Scalar> r{blocks, blocks.columns, blocks.scratch, work_[0]};
    if (fromZero) {
      r.lent = blocks.b;
    } else {
      residual(blocks, false);
    }
    r.target = [&](kernels::RowSpan rows, const T* correction) {
      const std::ptrdiff_t count = r.offset(rows.end - rows.first);
      T* x = blocks.x + r.offset(rows.first);
      if (fromZero) std::fill_n(x, count, T(0));
      addMultiple(damping_, correction, count, x);
      if (last) last(rows);
    };
    this->parts()[0]->apply(r);
  }

  PassMatrix<Scalar> matrix_;
  SharedHalo halo_;
  int sweeps_ = 0;
  T damping_ = 0;
  Scratch<Scalar, 1> work_;
};

}  // namespace bgcrodr::detail
