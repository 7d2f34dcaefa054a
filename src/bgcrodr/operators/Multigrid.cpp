#include "bgcrodr/operators/Multigrid.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/kernels/Interleave.hpp"
#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail {
namespace {

using kernels::RowSpan;

// Moves a block's rows to and from the finest level, a panel at a time.
template <class Scalar, class Stored>
class Ends {
  using Wide = Real<Scalar>;
  using T = Real<Stored>;
  static constexpr bool kIsSame = std::is_same_v<Wide, T>;

 public:
  Ends(const Block<Scalar>& block, const LevelBlocks<Stored>& finest)
      : block_(block), finest_(finest) {}

  void read(RowSpan rows) const {
    T* to = finest_.b + offset(rows);
    if constexpr (kIsSame) {
      if (block_.source) return block_.source(rows, to);
      std::copy_n(block_.row(rows.first), count(rows), to);
    } else {
      Panel panel;
      block_.readSource(rows, panel.data());
      kernels::deinterleave<T, Wide>(block_.source ? panel.data() : block_.row(rows.first), 1,
                                     {to, count(rows), 1, 0});
    }
  }

  void write(RowSpan rows) const {
    const T* from = finest_.x + offset(rows);
    if constexpr (kIsSame) {
      if (block_.target) return block_.target(rows, from);
      std::copy_n(from, count(rows), block_.row(rows.first));
    } else {
      Panel panel;
      kernels::interleave<T, Wide>({from, count(rows), 1, 0},
                                   block_.target ? panel.data() : block_.row(rows.first), 1);
      block_.writeTarget(rows, panel.data());
    }
  }

 private:
  using Panel = std::array<Wide, kPassRows * kParts<Scalar> * kernels::kMaxLanes>;

  std::ptrdiff_t offset(RowSpan rows) const {
    return static_cast<std::ptrdiff_t>(rows.first) * block_.pitch();
  }
  int count(RowSpan rows) const { return (rows.end - rows.first) * block_.pitch(); }

  const Block<Scalar>& block_;
  const LevelBlocks<Stored>& finest_;
};

template <class Stored, class Scalar>
void renew(std::optional<Smoother<Stored>>& smoother,
           const std::optional<SmootherSource<Scalar>>& source, RowOrder order) {
  if (!source) return smoother.reset();
  if (!smoother) smoother.emplace();
  smoother->assign(*source, order);
}

}  // namespace

template <class Scalar, class Stored>
void Multigrid<Scalar, Stored>::resize(int levels, CoarseSolve<Scalar> coarse,
                                       double coarseEntries) {
  levels_.resize(levels);
  coarse_ = std::move(coarse);
  coarseEntries_ = coarseEntries;
}

template <class Scalar, class Stored>
void Multigrid<Scalar, Stored>::assign(int level, const LevelSource<Scalar>& source) {
  if (level > 0) return assignLevel(levels_[level], source, {});
  const auto& smoother = source.before ? source.before : source.after;
  finestEntries_ = smoother ? static_cast<double>(smoother->matrix.entries()) : 0;
  planNumbering(source);
  LevelSource<Scalar> renumbered = source;
  numbering_.renumberColumns(renumbered);
  assignLevel(levels_[0], renumbered, numbering_.order());
}

// A smoother alone has too few sweeps to repay the way into the new order and back. Threads that
// share a sweep over several columns need the old order.
template <class Scalar, class Stored>
void Multigrid<Scalar, Stored>::planNumbering(const LevelSource<Scalar>& finest) {
  const std::optional<SmootherSource<Scalar>>& smoother =
      finest.before ? finest.before : finest.after;
  const bool isOld = smoother && (smoother->hasOldPattern || smoother->keepsDiagonal);
  if (isOld && finest.rows == levels_[0].rows) return;
  numbering_.clear();
  if constexpr (!kIsComplex<Scalar>) {
    if (!smoother || !smoother->spec.isGaussSeidel() || !finest.prolongation) return;
    if (servesOneColumn_ || partsFor(static_cast<double>(smoother->matrix.entries())) == 1)
      numbering_.plan(smoother->matrix, *smoother->halo);
  }
}

template <class Scalar, class Stored>
void Multigrid<Scalar, Stored>::assignLevel(Level& ours, const LevelSource<Scalar>& source,
                                            RowOrder order) {
  ours.rows = source.rows;
  ours.coarseRows = source.coarseRows;
  ours.smoothsTwice = source.smoothsTwice;
  renew(ours.before, source.before, order);
  renew(ours.after, source.after, order);
  ours.matrixHalo = source.matrix ? source.matrix->halo : nullptr;
  if (source.matrix) {
    ours.matrix.template assign<Scalar>(source.matrix->matrix, *ours.matrixHalo, {}, false, order);
  } else {
    ours.matrix = {};
  }
  ours.coarseHalo = source.prolongation ? source.prolongation->halo : nullptr;
  ours.fineHalo = source.restriction ? source.restriction->halo : nullptr;
  if (!source.prolongation) return;
  ours.prolongation.template assign<Scalar>(source.prolongation->matrix, *ours.coarseHalo, {},
                                            false, order);
  if (source.restriction)
    return ours.restriction.assign(source.restriction->matrix, *ours.fineHalo);
  ours.restriction.assignTranspose(source.prolongation->matrix, *ours.coarseHalo, order);
}

// An entry in float, with its index, has two thirds of the bytes.
template <class Scalar, class Stored>
double Multigrid<Scalar, Stored>::entries() const {
  double sum = 0;
  for (const Level& level : levels_) {
    if (level.before) sum += level.before->entries(true);
    if (level.coarseHalo == nullptr) continue;
    if (level.before) sum += level.before->residualEntries();
    if (level.second()) sum += level.second()->entries(false);
    sum += level.prolongation.entries() + level.restriction.entries();
  }
  return coarseEntries_ + sum * (std::is_same_v<Scalar, Stored> ? 1 : 2.0 / 3);
}

// For each level, and for the one below the last.
template <class Scalar, class Stored>
std::vector<LevelBlocks<Stored>> Multigrid<Scalar, Stored>::blocksFor(int lanes) const {
  std::vector<std::size_t> lengths(levels_.size() + 1, 0);
  const auto need = [&](std::size_t level, int rows) {
    // An odd number of cache lines keeps a level's blocks in different cache sets.
    lengths[level] =
        std::max(lengths[level],
                 ((static_cast<std::size_t>(rows) * lanes / 16 + 9) | 1U) * 16 * kParts<Stored>);
  };
  for (std::size_t l = 0; l < levels_.size(); ++l) {
    const Level& level = levels_[l];
    need(l, level.rows);
    if (level.before) need(l, level.before->bufferRows());
    if (level.after) need(l, level.after->bufferRows());
    if (level.matrixHalo != nullptr) need(l, level.matrixHalo->totalRows());
    if (level.fineHalo != nullptr) need(l, level.fineHalo->totalRows());
    if (level.coarseHalo != nullptr) need(l + 1, level.coarseHalo->totalRows());
  }
  const std::size_t bytes =
      3 * sizeof(T) * std::accumulate(lengths.begin(), lengths.end(), std::size_t{0});
  if (buffer_.bytes() < bytes) buffer_ = PageBuffer(bytes);
  std::vector<LevelBlocks<Stored>> blocks;
  T* next = buffer_.as<T>();
  for (const std::size_t length : lengths) {
    blocks.push_back({next, next + length, next + 2 * length, lanes});
    next += 3 * length;
  }
  return blocks;
}

template <class Scalar, class Stored>
void Multigrid<Scalar, Stored>::Level::residual(const LevelBlocks<Stored>& blocks) const {
  if (matrixHalo == nullptr) return before->residual(blocks);
  blocks.exchange(*matrixHalo, blocks.x);
  matrix.pass({blocks.scratch, {{{blocks.b}}}, blocks.x, -1}, blocks.lanes);
}

template <class Scalar, class Stored>
void Multigrid<Scalar, Stored>::Level::expectOneColumn(bool dropsRows) const {
  for (const std::optional<Smoother<Stored>>* smoother : {&before, &after}) {
    if (*smoother) (*smoother)->expectOneColumn();
    if (*smoother && dropsRows) (*smoother)->dropRows();
  }
  for (const PassMatrix<Stored>* transfer : {&restriction, &prolongation, &matrix}) {
    if (transfer == &matrix && matrixHalo == nullptr) continue;
    transfer->expectOneColumn(false);
    if (dropsRows) transfer->dropRows();
  }
}

template <class Scalar, class Stored>
void Multigrid<Scalar, Stored>::apply(Block<Scalar>& block) const {
  // A proof takes the layouts too, if the last solve did.
  servesOneColumn_ = block.lanes == 1 && (block.isSteadyWidth || servesOneColumn_);
  for (const Level& level : levels_) {
    if (servesOneColumn_) level.expectOneColumn(finestEntries_ >= entriesToDropRows_);
  }
  std::vector<LevelBlocks<Stored>> blocks = blocksFor(block.lanes);
  if (isRenumbered()) return cycleRenumbered(block, blocks);
  const Ends<Scalar, Stored> ends(block, blocks[0]);
  cycle(
      0, blocks, block.columns, [&](RowSpan rows) { ends.read(rows); },
      [&](RowSpan rows) { ends.write(rows); });
}

// The block passes through a spare vector of the finest level, in its own order.
template <class Scalar, class Stored>
void Multigrid<Scalar, Stored>::cycleRenumbered(const Block<Scalar>& block,
                                                std::vector<LevelBlocks<Stored>>& blocks) const {
  const LevelBlocks<Stored>& finest = blocks[0];
  const LevelBlocks<Stored> outer{finest.scratch, finest.b, nullptr, finest.lanes};
  const Ends<Scalar, Stored> ends(block, outer);
  const auto panelAt = [&](int first) {
    return RowSpan{first, std::min(first + kPassRows, rows())};
  };
  for (int first = 0; first < rows(); first += kPassRows) ends.read(panelAt(first));
  numbering_.toNewOrder(outer.b, finest.b, finest.pitch());
  cycle(0, blocks, block.columns, {}, {});
  numbering_.toOldOrder(finest.x, outer.x, finest.pitch());
  for (int first = 0; first < rows(); first += kPassRows) ends.write(panelAt(first));
}

// x = the V-cycle from this level down, on b.
template <class Scalar, class Stored>
void Multigrid<Scalar, Stored>::cycle(std::size_t level, std::vector<LevelBlocks<Stored>>& blocks,
                                      int columns, const RowWork& first,
                                      const RowWork& last) const {
  if (level == levels_.size()) return solveCoarse(blocks[level], columns);
  const Level& here = levels_[level];
  LevelBlocks<Stored>& fine = blocks[level];
  LevelBlocks<Stored>& coarse = blocks[level + 1];
  if (here.coarseHalo == nullptr) return here.before->smooth(fine, true, first, last);

  if (here.before) {
    here.before->smooth(fine, true, first, {});
    here.residual(fine);
  } else {
    here.prolongation.pass({fine.scratch, {{{fine.b}}}}, fine.lanes, first);
  }
  if (here.fineHalo != nullptr) fine.exchange(*here.fineHalo, fine.scratch);
  here.restriction.pass({coarse.b, {}, fine.scratch, 1}, fine.lanes);
  if (here.fineHalo == nullptr) here.coarseHalo->accumulate(coarse.b, coarse.pitch());

  cycle(level + 1, blocks, columns, {}, {});

  coarse.exchange(*here.coarseHalo, coarse.x);
  here.prolongation.pass({fine.x, {{{here.before ? fine.x : nullptr}}}, coarse.x, 1}, fine.lanes,
                         {}, here.second() ? RowWork() : last);
  if (here.second()) here.second()->smooth(fine, false, {}, last);
}

template <class Scalar, class Stored>
void Multigrid<Scalar, Stored>::solveCoarse(const LevelBlocks<Stored>& blocks, int columns) const {
  Matrix<Scalar> vectors(levels_.back().coarseRows, columns);
  const std::ptrdiff_t pitch = blocks.pitch();
  const int imaginary = blocks.pitch() - blocks.lanes;
  for (int i = 0; i < vectors.rows(); ++i) {
    const T* row = blocks.b + i * pitch;
    for (int j = 0; j < columns; ++j) vectors(i, j) = fromParts<Scalar>(row[j], row[imaginary + j]);
  }
  coarse_(vectors.view());
  std::fill_n(blocks.x, vectors.rows() * pitch, T(0));
  for (int i = 0; i < vectors.rows(); ++i) {
    T* row = blocks.x + i * pitch;
    for (int j = 0; j < columns; ++j) {
      row[imaginary + j] = static_cast<T>(std::imag(vectors(i, j)));
      row[j] = static_cast<T>(std::real(vectors(i, j)));
    }
  }
}

#define BGCRODR_INSTANTIATE(S, Stored) template class Multigrid<S, Stored>;
BGCRODR_FOR_EACH_STORAGE(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
