#pragma once

#include <optional>
#include <vector>

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/operators/Renumbering.hpp"
#include "bgcrodr/operators/Smoother.hpp"

namespace bgcrodr::detail {

/// A V-cycle that is stored and computed in the scalar `Stored`. One level with nothing but
/// `before` is a smoother in its own right.
template <class Scalar, class Stored = Scalar>
class Multigrid final : public BlockOperator<Scalar> {
 public:
  /// See Description::hierarchy.
  void resize(int levels, CoarseSolve<Scalar> coarse = {}, double coarseEntries = 0);
  /// Throws std::domain_error.
  void assign(int level, const LevelSource<Scalar>& source);
  /// See PassMatrix::dropRows, which it calls on all levels if the finest has so many entries.
  void dropRowsFrom(double entries) { entriesToDropRows_ = entries; }

  int rows() const override { return levels_[0].rows; }
  double entries() const override;
  bool isRenumbered() const { return !numbering_.isEmpty(); }
  void apply(Block<Scalar>& block) const override;

 private:
  using T = Real<Stored>;

  struct Level {
    int rows = 0;
    int coarseRows = 0;
    std::optional<Smoother<Stored>> before;
    std::optional<Smoother<Stored>> after;
    bool smoothsTwice = false;
    PassMatrix<Stored> matrix;  ///< Empty if `before` has the matrix of the residual.
    PassMatrix<Stored> prolongation;
    PassMatrix<Stored> restriction;
    const Halo* matrixHalo = nullptr;  ///< Null without `matrix`.
    const Halo* coarseHalo = nullptr;  ///< Null on a level without transfers.
    const Halo* fineHalo = nullptr;    ///< Null if the restriction is the prolongation's transpose.

    const Smoother<Stored>* second() const {
      return smoothsTwice ? &*before : after ? &*after : nullptr;
    }
    /// scratch = b - A x, right after `before`.
    void residual(const LevelBlocks<Stored>& blocks) const;
    void expectOneColumn(bool dropsRows) const;
  };

  void planNumbering(const LevelSource<Scalar>& finest);
  void assignLevel(Level& ours, const LevelSource<Scalar>& source, RowOrder order);
  std::vector<LevelBlocks<Stored>> blocksFor(int lanes) const;
  void cycleRenumbered(const Block<Scalar>& block, std::vector<LevelBlocks<Stored>>& blocks) const;
  void cycle(std::size_t level, std::vector<LevelBlocks<Stored>>& blocks, int columns,
             const RowWork& first, const RowWork& last) const;
  void solveCoarse(const LevelBlocks<Stored>& blocks, int columns) const;

  std::vector<Level> levels_;
  Renumbering numbering_;  ///< Of the finest level. The others have long rows, and gain little.
  CoarseSolve<Scalar> coarse_;
  double coarseEntries_ = 0;
  double finestEntries_ = 0;
  double entriesToDropRows_ = kEntriesOfLargeCopy;
  mutable bool servesOneColumn_ = false;
  mutable PageBuffer buffer_;
};

}  // namespace bgcrodr::detail
