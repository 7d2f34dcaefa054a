#pragma once

#include "bgcrodr/operators/Description.hpp"
#include "bgcrodr/operators/Renumbering.hpp"
#include "bgcrodr/operators/Smoother.hpp"

namespace bgcrodr::detail {

/// One level of a multigrid cycle. Its parts are those of LevelPart: any operator as the coarse
/// solve, such as the next level, and up to two smoothers.
template <class Scalar>
class Multigrid final : public Smoother<Scalar> {
  using Base = BlockOperator<Scalar>;

 public:
  /// Chooses the order of the rows, which the smoothers must take too. Returns whether it is new.
  template <class From>
  bool renumber(const LevelSource<From>& source);
  const Renumbering& numbering() const { return numbering_; }
  /// Takes the matrices that have changed, or `all`. Returns whether anything has.
  template <class From>
  bool assign(const LevelSource<From>& source, bool all);

  void hold(typename Base::Parts parts) override;
  void prepare(const Plan& plan) override;
  void apply(Block<Scalar>& block) const override;
  void smooth(LevelBlocks<Scalar>& blocks, bool fromZero, const RowWork& first,
              const RowWork& last) const override;

  int rows() const override { return prolongation_.rows(); }
  int bufferRows() const override;
  ApplyCost smoothingCost(bool fromZero) const override;
  double bytes() const override;

 private:
  void cycle(LevelBlocks<Scalar>& fine, bool fromZero, const RowWork& first,
             const RowWork& last) const;
  void formResidual(const LevelBlocks<Scalar>& fine, bool wasFromZero) const;
  ApplyCost costOfCycle(bool fromZero) const;
  const Base& coarse() const { return *this->parts()[CoarseLevel]; }

  int cycles_ = 1;
  bool smoothsTwice_ = false;
  const Smoother<Scalar>* before_ = nullptr;
  const Smoother<Scalar>* after_ = nullptr;
  PassMatrix<Scalar> matrix_;  ///< Empty if no residual needs it.
  PassMatrix<Scalar> prolongation_;
  PassMatrix<Scalar> restriction_;
  SharedHalo matrixHalo_;  ///< Null without `matrix_`.
  SharedHalo coarseHalo_;
  SharedHalo fineHalo_;  ///< Null if the restriction is the prolongation's transpose.
  bool mayRenumber_ = false;
  Renumbering numbering_;
  Scratch<Scalar, 2> coarseBlocks_;
};

}  // namespace bgcrodr::detail
