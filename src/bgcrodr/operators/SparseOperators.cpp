#include "bgcrodr/operators/SparseOperators.hpp"

#include <algorithm>
#include <utility>

namespace bgcrodr::detail {
namespace {

constexpr int kPanelRows = 256;

void reserve(kernels::SparseRows& target, int rows, const RowReader& read) {
  target.clear();
  if (target.indices.capacity() > 0) return;
  std::size_t entries = 0;
  for (int i = 0; i < rows; ++i) entries += read(i).count;
  target.starts.reserve(rows + 1);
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
  for (int i = 0; i < rows; ++i) {
    const SparseRow row = read(i);
    int last = i;
    for (int e = 0; e < row.count; ++e) {
      const int position = halo_.position(row.columns[e]);
      rows_.add(position, row.values[e]);
      last = std::max(last, position);
    }
    reach_[i / kPanelRows] = std::max(reach_[i / kPanelRows], last + 1);
    rows_.endRow();
  }
}

void BlockMatrix::apply(Block& block) const {
  const int rows = rows_.rows();
  int read = halo_.isEmpty() ? 0 : rows;
  block.readSource({0, read});
  halo_.exchange(block.data, block.lanes);
  for (int first = 0; first < rows; first += kPanelRows) {
    const kernels::RowSpan panel{first, std::min(first + kPanelRows, rows)};
    const int needed = std::max(read, std::min(reach_[first / kPanelRows], rows));
    block.readSource({std::exchange(read, needed), needed});
    double* result =
        block.spare +
        (block.target != nullptr ? 0 : static_cast<std::ptrdiff_t>(first) * block.lanes);
    kernels::multiplyRows(rows_, panel, block.data, result, block.lanes);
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
    block.readSource(panel);
    kernels::sweepRows(lower_, kernels::Sweep::Forward, panel, block.data, block.lanes);
  }
  for (int end = rows; end > 0; end -= kPanelRows) {
    const kernels::RowSpan panel{std::max(end - kPanelRows, 0), end};
    kernels::sweepRows(upper_, kernels::Sweep::Backward, panel, block.data, block.lanes);
    block.writeTarget(panel, block.row(panel.first));
  }
}

}  // namespace bgcrodr::detail
