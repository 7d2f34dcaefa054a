#pragma once

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/operators/Halo.hpp"

namespace bgcrodr::detail {

/// The blocks of A x = b on one level. `x` and `scratch` have room for other ranks' rows.
template <class Scalar>
struct LevelBlocks : PassMode {
  int columns;
  const Real<Scalar>* b;
  Real<Scalar>* x;
  Real<Scalar>* scratch;

  int pitch() const { return kParts<Scalar> * lanes; }
  void exchange(const Halo& halo, Real<Scalar>* block) const {
    halo.exchange(block, lanes * static_cast<int>(sizeof(Scalar)));
  }
};

/// An operator that can also improve a guess for A x = b. Its apply starts from zero.
template <class Scalar>
class Smoother : public BlockOperator<Scalar> {
 public:
  /// Improves x, or computes it `fromZero`. It may swap x and the scratch. `first` is done on each
  /// panel before b is read there, and `last` once `blocks.x` is final there.
  virtual void smooth(LevelBlocks<Scalar>& blocks, bool fromZero, const RowWork& first,
                      const RowWork& last) const = 0;
  /// scratch = b - A x, right after `smooth`. Throws std::logic_error if it has no matrix.
  virtual void residual(const LevelBlocks<Scalar>& blocks, bool wasFromZero) const;

  /// What `smooth` and `residual` cost.
  virtual ApplyCost smoothingCost(bool fromZero) const = 0;
  virtual ApplyCost residualCost(bool /*wasFromZero*/) const { return {}; }

  void prepare(const Plan& plan) override;
  void apply(Block<Scalar>& block) const override;
  ApplyCost cost() const override { return smoothingCost(true); }

 private:
  Scratch<Scalar, 1> scratch_;
};

}  // namespace bgcrodr::detail
