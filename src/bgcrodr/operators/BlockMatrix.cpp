#include "bgcrodr/operators/BlockMatrix.hpp"

#include <algorithm>
#include <utility>

#include "bgcrodr/operators/NodeCopy.hpp"

namespace bgcrodr::detail {

template <class Scalar>
void BlockMatrix<Scalar>::assign(const NodeView<Scalar>& a, const SharedHalo& halo) {
  halo_ = halo;
  if constexpr (!kIsComplex<Scalar>) copyNodes(a, *halo_, matrix_.editNodes(a.rows()));
}

template <class Scalar>
SparseView<Scalar> BlockMatrix<Scalar>::view() const {
  const kernels::SparseRows<Scalar>& a = matrix_.stored();
  return {rows(), a.starts.data(), a.indices.data(), a.values.data()};
}

template <class Scalar>
void BlockMatrix<Scalar>::prepare(const Plan& plan) {
  matrix_.prepare(plan);
  const bool readsRows = plan.columns > 1 || matrix_.layout() == OneColumn<T>::Layout::Rows;
  if (readsRows && matrix_.findRepeats()) planRing();
}

template <class Scalar>
void BlockMatrix<Scalar>::planRing() {
  const kernels::SparseRows<Scalar>& a = matrix_.stored();
  reach_.clear();
  int reach = 0;
  int window = 0;
  for (int first = 0; first < rows(); first += kPanelRows) {
    const int end = std::min(first + kPanelRows, rows());
    int lowest = first;
    reach = std::max(reach, end);
    for (std::int64_t e = a.starts[first]; e < a.starts[end]; ++e) {
      lowest = std::min(lowest, a.indices[e]);
      reach = std::max(reach, a.indices[e] + 1);
    }
    reach_.push_back(std::min(reach, rows()));
    window = std::max(window, reach - lowest + kPanelRows);
  }
  ringMask_ = kPanelRows - 1;
  while (ringMask_ < window) ringMask_ = 2 * ringMask_ + 1;
}

template <class Scalar>
void BlockMatrix<Scalar>::apply(Block<Scalar>& block) const {
  if (matrix_.takesWhole(block)) {
    multiplyWhole(block);
  } else {
    matrix_.usesStrips(block.lanes) ? multiplyStrips(block) : multiplyRows(block);
  }
  std::swap(block.data, block.spare);
}

// The one column, with other ranks' rows.
template <class Scalar>
const Real<Scalar>* BlockMatrix<Scalar>::readColumn(Block<Scalar>& block) const {
  if (block.lent != nullptr && halo_->isEmpty()) return block.lent;
  block.readAll(domainRows());
  halo_->exchange(block.data, sizeof(Scalar));
  return block.data;
}

template <class Scalar>
void BlockMatrix<Scalar>::multiplyWhole(Block<Scalar>& block) const {
  matrix_.pass({block.spare, {}, readColumn(block), 1}, block);
  block.writeTarget({0, rows()}, block.spare);
}

// The target takes each window while it is in cache.
template <class Scalar>
void BlockMatrix<Scalar>::multiplyStrips(Block<Scalar>& block) const {
  const T* x = readColumn(block);
  constexpr int kWindow = 1024;
  inParts(partsFor(matrix_.entries()), rows(), kWindow, [&](int /*part*/, int start, int end) {
    for (int first = start; first < end; first += kWindow) {
      const kernels::RowSpan window{first, std::min(first + kWindow, end)};
      T* y = block.spare + (block.target != nullptr ? start : first);
      kernels::passRows(matrix_.oneColumn().strips(), {y, {}, x, 1}, window, first);
      block.writeTarget(window, y);
    }
  });
}

// When a square matrix comes first in a chain, the source is read just ahead of the rows that need
// it, into a ring that stays in cache if the matrix has a narrow band.
template <class Scalar>
void BlockMatrix<Scalar>::multiplyRows(Block<Scalar>& block) const {
  const kernels::SparseRows<Scalar>& a = matrix_.stored();
  const int parts = partsFor(matrix_.entries());
  const bool streams =
      block.hasSource() && halo_->isEmpty() && parts == 1 && rows() == domainRows();
  if (!streams) block.readAll(domainRows());
  halo_->exchange(block.data, block.lanes * sizeof(Scalar));
  const int mask = streams ? ringMask_ : -1;
  inParts(parts, rows(), kPanelRows, [&](int /*part*/, int start, int end) {
    for (int first = start, read = streams ? 0 : rows(); first < end; first += kPanelRows) {
      for (; read < reach_[first / kPanelRows]; read += kPanelRows) {
        block.readSource({read, std::min(read + kPanelRows, end)}, block.row(read & mask));
      }
      const kernels::RowSpan panel{first, std::min(first + kPanelRows, end)};
      T* result = block.spare + block.offset(block.target != nullptr ? start : first);
      kernels::multiplyRows(a, panel, block.data, mask, result, block.lanes);
      block.writeTarget(panel, result);
    }
  });
}

#define BGCRODR_INSTANTIATE(S) template class BlockMatrix<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
