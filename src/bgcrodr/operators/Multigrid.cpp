#include "bgcrodr/operators/Multigrid.hpp"

#include <stdexcept>
#include <utility>

namespace bgcrodr::detail {

template <class Scalar>
template <class From>
bool Multigrid<Scalar>::renumber(const LevelSource<From>& source) {
  const bool wasAllowed = std::exchange(mayRenumber_, source.mayRenumber);
  if (wasAllowed == mayRenumber_ && source.matrix.hasOldPattern()) return false;
  const bool wasRenumbered = !numbering_.isEmpty();
  numbering_.clear();
  if constexpr (!kIsComplex<Scalar>) {
    if (mayRenumber_) numbering_.plan(source.matrix.rows, *source.matrix.halo);
  }
  return wasRenumbered || !numbering_.isEmpty();
}

template <class Scalar>
template <class From>
bool Multigrid<Scalar>::assign(const LevelSource<From>& source, bool all) {
  const RowOrder order = numbering_.order();
  const bool needsMatrix = source.hasBefore ? !source.smootherHasMatrix : source.cycles > 1;
  const bool isImplicit = !source.restriction;
  all = all || needsMatrix != (matrixHalo_ != nullptr) || isImplicit != (fineHalo_ == nullptr);
  bool hasChanged = all || cycles_ != source.cycles || smoothsTwice_ != source.smoothsTwice;
  cycles_ = source.cycles;
  smoothsTwice_ = source.smoothsTwice;
  const auto renew = [&](PassMatrix<Scalar>& ours, const Spread<From>& a, SharedHalo& halo,
                         RowOrder rows) {
    if (!all && a.change == Change::Nothing) return false;
    halo = &ours == &prolongation_ ? a.halo : numbering_.renumbered(a.halo);
    ours.template assign<From>(a.rows, *halo, {}, !all && a.hasOldPattern(), rows);
    return hasChanged = true;
  };
  if (all) {
    matrix_ = {};
    matrixHalo_ = fineHalo_ = nullptr;
  }
  if (needsMatrix) renew(matrix_, source.matrix, matrixHalo_, order);
  if (renew(prolongation_, source.prolongation, coarseHalo_, order) && isImplicit)
    restriction_.assignTranspose(source.prolongation.rows, *coarseHalo_, order);
  if (source.restriction) renew(restriction_, *source.restriction, fineHalo_, {});
  return hasChanged;
}

template <class Scalar>
void Multigrid<Scalar>::hold(typename Base::Parts parts) {
  const auto smootherAt = [&](LevelPart place) -> const Smoother<Scalar>* {
    if (parts.at(place) == nullptr) return nullptr;
    Base::requireShape(*parts[place], rows(), rows());
    return &dynamic_cast<const Smoother<Scalar>&>(*parts[place]);
  };
  before_ = smootherAt(SmootherBefore);
  after_ = smoothsTwice_ ? before_ : smootherAt(SmootherAfter);
  Base::requireShape(*parts.at(CoarseLevel), coarseHalo_->localRows(), coarseHalo_->localRows());
  Base::hold(std::move(parts));
}

template <class Scalar>
void Multigrid<Scalar>::prepare(const Plan& plan) {
  if (matrixHalo_) matrix_.prepare(plan);
  prolongation_.prepare(plan);
  restriction_.prepare(plan);
  Smoother<Scalar>::prepare(plan);
  coarseBlocks_.reserve(std::max(coarse().bufferRows(), coarseHalo_->totalRows()), plan.columns);
}

template <class Scalar>
int Multigrid<Scalar>::bufferRows() const {
  return std::max({rows(), before_ ? before_->bufferRows() : 0, after_ ? after_->bufferRows() : 0,
                   matrixHalo_ ? matrixHalo_->totalRows() : 0,
                   fineHalo_ ? fineHalo_->totalRows() : 0});
}

template <class Scalar>
ApplyCost Multigrid<Scalar>::costOfCycle(bool fromZero) const {
  ApplyCost sum = prolongation_.cost() + restriction_.cost() + coarse().cost();
  if (before_) sum += before_->smoothingCost(fromZero);
  if (after_) sum += after_->smoothingCost(false);
  if (matrixHalo_) return before_ || !fromZero ? sum + matrix_.cost() : sum;
  return before_ ? sum + before_->residualCost(fromZero) : sum;
}

template <class Scalar>
ApplyCost Multigrid<Scalar>::smoothingCost(bool fromZero) const {
  const ApplyCost first = costOfCycle(fromZero);
  return cycles_ > 1 ? first + (cycles_ - 1) * costOfCycle(false) : first;
}

template <class Scalar>
double Multigrid<Scalar>::bytes() const {
  return Base::bytes() + matrix_.bytes() + prolongation_.bytes() + restriction_.bytes();
}

template <class Scalar>
void Multigrid<Scalar>::apply(Block<Scalar>& block) const {
  if (numbering_.isEmpty()) return Smoother<Scalar>::apply(block);
  numbering_.toNewOrder(block.input(rows()), block.spare, block.pitch());
  Block<Scalar> inner = block.in(block.spare, block.data);
  Smoother<Scalar>::apply(inner);
  numbering_.toOldOrder(inner.data, inner.spare, block.pitch());
  block.data = inner.spare;
  block.spare = inner.data;
  block.writeTarget({0, rows()}, block.data);
}

template <class Scalar>
void Multigrid<Scalar>::smooth(LevelBlocks<Scalar>& blocks, bool fromZero, const RowWork& first,
                               const RowWork& last) const {
  for (int done = 0; done < cycles_; ++done) {
    cycle(blocks, fromZero && done == 0, done == 0 ? first : RowWork(),
          done + 1 == cycles_ ? last : RowWork());
  }
}

// scratch = b - A x
template <class Scalar>
void Multigrid<Scalar>::formResidual(const LevelBlocks<Scalar>& fine, bool wasFromZero) const {
  if (!matrixHalo_) return before_->residual(fine, wasFromZero);
  fine.exchange(*matrixHalo_, fine.x);
  matrix_.pass({fine.scratch, {{{fine.b}}}, fine.x, -1}, fine);
}

// Smooth, x += P coarse(R (b - A x)), and smooth again.
template <class Scalar>
void Multigrid<Scalar>::cycle(LevelBlocks<Scalar>& fine, bool fromZero, const RowWork& first,
                              const RowWork& last) const {
  const bool hasX = before_ || !fromZero;
  if (before_) before_->smooth(fine, fromZero, first, {});
  hasX ? formResidual(fine, fromZero)
       : prolongation_.pass({fine.scratch, {{{fine.b}}}}, fine, first);

  Block<Scalar> correction{fine, fine.columns, coarseBlocks_[0], coarseBlocks_[1]};
  if (fineHalo_) fine.exchange(*fineHalo_, fine.scratch);
  restriction_.pass({correction.data, {}, fine.scratch, 1}, fine);
  if (!fineHalo_) coarseHalo_->combine(correction.data, fine.pitch(), Combine::Add);
  coarse().apply(correction);
  fine.exchange(*coarseHalo_, correction.data);
  prolongation_.pass({fine.x, {{{hasX ? fine.x : nullptr}}}, correction.data, 1}, fine, {},
                     after_ ? RowWork() : last);

  if (after_) after_->smooth(fine, false, {}, last);
}

#define BGCRODR_INSTANTIATE(S) template class Multigrid<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)
#define BGCRODR_INSTANTIATE_LEVELS(From, S)                       \
  template bool Multigrid<S>::renumber(const LevelSource<From>&); \
  template bool Multigrid<S>::assign(const LevelSource<From>&, bool);
BGCRODR_FOR_EACH_STORAGE(BGCRODR_INSTANTIATE_LEVELS)

}  // namespace bgcrodr::detail
