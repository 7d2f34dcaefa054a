#include "bgcrodr/operators/SparseOperators.hpp"

#include <algorithm>
#include <utility>

namespace bgcrodr::detail {
namespace {

constexpr int kPanelRows = 64;

void reserve(kernels::SparseRows& target, int rows, const RowReader& read) {
  target.clear();
  if (target.indices.capacity() > 0) return;
  std::size_t entries = 0;
  for (int i = 0; i < rows; ++i) entries += read(i).count;
  target.starts.reserve(rows + 1);
  target.repeats.reserve(rows);
  target.indices.reserve(entries);
  target.values.reserve(entries);
}

// `side` is -1 for a lower factor and 1 for an upper one.
bool copyFactor(int rows, const RowReader& read, int side, kernels::TriangularRows& factor) {
  reserve(factor.rest, rows, read);
  factor.adjacent.assign(rows, 0.0);
  for (int i = 0; i < rows; ++i) {
    const SparseRow row = read(i);
    for (int e = 0; e < row.count; ++e) {
      const int column = row.columns[e];
      if ((column - i) * side <= 0 || column >= rows) return false;
      if (column == i + side) {
        factor.adjacent[i] += row.values[e];
      } else {
        factor.rest.add(column, row.values[e]);
      }
    }
    factor.rest.endRow();
  }
  return true;
}

}  // namespace

void BlockMatrix::assign(const Communicator& comm, int rows, const std::vector<Owner>& columns,
                         const RowReader& read) {
  halo_ = Halo(comm, rows, columns);
  reserve(rows_, rows, read);
  reach_.assign(rows / kPanelRows + 1, 0);
  int reach = 0;
  int lowest = 0;
  int window = 0;
  for (int i = 0; i < rows; ++i) {
    const SparseRow row = read(i);
    int least = i;
    reach = std::max(reach, i + 1);
    for (int e = 0; e < row.count; ++e) {
      const int position = halo_.position(row.columns[e]);
      rows_.add(position, row.values[e]);
      least = std::min(least, position);
      reach = std::max(reach, position + 1);
    }
    rows_.endRow();
    reach_[i / kPanelRows] = std::min(reach, rows);
    lowest = std::min(i % kPanelRows == 0 ? i : lowest, least);
    window = std::max(window, reach - lowest + kPanelRows);
  }
  ringMask_ = kPanelRows - 1;
  while (ringMask_ < window) ringMask_ = 2 * ringMask_ + 1;
}

// When the matrix comes first in a chain, the source is read just ahead of the rows that need it,
// into a ring that stays in cache if the matrix has a narrow band.
void BlockMatrix::apply(Block& block) const {
  const int rows = rows_.rows();
  const bool streams = block.source != nullptr && halo_.isEmpty();
  const int mask = streams ? ringMask_ : -1;
  int read = streams ? 0 : rows;
  block.readSource({0, read}, block.data);
  halo_.exchange(block.data, block.lanes);
  for (int first = 0; first < rows; first += kPanelRows) {
    for (; read < reach_[first / kPanelRows]; read += kPanelRows) {
      block.readSource({read, std::min(read + kPanelRows, rows)}, block.row(read & mask));
    }
    const kernels::RowSpan panel{first, std::min(first + kPanelRows, rows)};
    const std::ptrdiff_t offset = block.target != nullptr ? 0 : first;
    double* result = block.spare + offset * block.lanes;
    kernels::multiplyRows(rows_, panel, block.data, mask, result, block.lanes);
    block.writeTarget(panel, result);
  }
  std::swap(block.data, block.spare);
}

bool BlockIlu::assign(int rows, const RowReader& lower, const double* d, const RowReader& upper) {
  upper_.scale.assign(d, d + rows);
  return copyFactor(rows, lower, -1, lower_) && copyFactor(rows, upper, 1, upper_);
}

void BlockIlu::apply(Block& block) const {
  const int rows = bufferRows();
  for (int first = 0; first < rows; first += kPanelRows) {
    const kernels::RowSpan panel{first, std::min(first + kPanelRows, rows)};
    block.readSource(panel, block.row(panel.first));
    kernels::sweepRows(lower_, kernels::Sweep::Forward, panel, block.data, block.lanes);
  }
  for (int end = rows; end > 0; end -= kPanelRows) {
    const kernels::RowSpan panel{std::max(end - kPanelRows, 0), end};
    kernels::sweepRows(upper_, kernels::Sweep::Backward, panel, block.data, block.lanes);
    block.writeTarget(panel, block.row(panel.first));
  }
}

}  // namespace bgcrodr::detail
