#include "bgcrodr/operators/BlockMatrix.hpp"

#include <algorithm>
#include <utility>

#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail {

template <class Scalar>
void BlockMatrix<Scalar>::apply(Block<Scalar>& block) const {
  const OneColumn<T>* a = block.lanes == 1 ? this->forOneColumn(block.isSteadyWidth) : nullptr;
  if (a == nullptr) return multiplyRows(block);
  a->takesWhole() ? multiplyWhole(*a, false, block) : multiplyStrips(a->strips(), block);
}

template <class Scalar>
void BlockMatrix<Scalar>::applyRounded(Block<Scalar>& block) const {
  const OneColumn<T>* a = this->rounded();
  a != nullptr ? multiplyWhole(*a, true, block) : apply(block);
}

// The one column, with other ranks' rows.
template <class Scalar>
const Real<Scalar>* BlockMatrix<Scalar>::readColumn(Block<Scalar>& block) const {
  if (block.lent != nullptr && this->halo().isEmpty()) return block.lent;
  block.readAll(rows());
  this->halo().exchange(block.data, sizeof(Scalar));
  return block.data;
}

template <class Scalar>
void BlockMatrix<Scalar>::multiplyWhole(const OneColumn<T>& a, bool isRounded,
                                        Block<Scalar>& block) const {
  a.pass({block.spare, {}, readColumn(block), 1}, isRounded);
  block.writeTarget({0, rows()}, block.spare);
  std::swap(block.data, block.spare);
}

// The target takes each window while it is in cache.
template <class Scalar>
void BlockMatrix<Scalar>::multiplyStrips(const kernels::Strips<T>& a, Block<Scalar>& block) const {
  const Real<Scalar>* x = readColumn(block);
  constexpr int kWindow = 1024;
  inParts(partsFor(entries()), rows(), kWindow, [&](int /*part*/, int start, int end) {
    for (int first = start; first < end; first += kWindow) {
      const kernels::RowSpan window{first, std::min(first + kWindow, end)};
      Real<Scalar>* y = block.spare + (block.target != nullptr ? start : first);
      kernels::passRows(a, {y, {}, x, 1}, window, first);
      block.writeTarget(window, y);
    }
  });
  std::swap(block.data, block.spare);
}

// When the matrix comes first in a chain, the source is read just ahead of the rows that need it,
// into a ring that stays in cache if the matrix has a narrow band.
template <class Scalar>
void BlockMatrix<Scalar>::multiplyRows(Block<Scalar>& block) const {
  const kernels::SparseRows<Scalar>& a = this->stored();
  const int parts = partsFor(entries());
  const bool streams = block.source != nullptr && this->halo().isEmpty() && parts == 1;
  if (!streams) block.readAll(rows());
  this->halo().exchange(block.data, block.lanes * sizeof(Scalar));
  const int mask = streams ? this->ringMask() : -1;
  inParts(parts, rows(), kPanelRows, [&](int /*part*/, int start, int end) {
    for (int first = start, read = streams ? 0 : rows(); first < end; first += kPanelRows) {
      for (; read < this->reachOfPanel(first / kPanelRows); read += kPanelRows) {
        block.readSource({read, std::min(read + kPanelRows, end)}, block.row(read & mask));
      }
      const kernels::RowSpan panel{first, std::min(first + kPanelRows, end)};
      const std::ptrdiff_t offset = block.target != nullptr ? start : first;
      Real<Scalar>* result = block.spare + offset * block.pitch();
      kernels::multiplyRows(a, panel, block.data, mask, result, block.lanes);
      block.writeTarget(panel, result);
    }
  });
  std::swap(block.data, block.spare);
}

#define BGCRODR_INSTANTIATE(S) template class BlockMatrix<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
