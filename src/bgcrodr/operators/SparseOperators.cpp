#include "bgcrodr/operators/SparseOperators.hpp"

namespace bgcrodr::detail {
namespace {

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
  for (int i = 0; i < rows; ++i) {
    const SparseRow row = read(i);
    for (int e = 0; e < row.count; ++e) rows_.add(halo_.position(row.columns[e]), row.values[e]);
    rows_.endRow();
  }
}

double* BlockMatrix::apply(double* block, double* spare, int lanes) const {
  halo_.exchange(block, lanes);
  kernels::multiplyRows(rows_, block, spare, lanes);
  return spare;
}

bool BlockIlu::assign(int rows, const RowReader& lower, const double* d, const RowReader& upper) {
  upper_.scale.assign(d, d + rows);
  return copyFactor(rows, lower, -1, lower_) && copyFactor(rows, upper, 1, upper_);
}

double* BlockIlu::apply(double* block, double* /*spare*/, int lanes) const {
  kernels::sweepRows(lower_, kernels::Sweep::Forward, block, lanes);
  kernels::sweepRows(upper_, kernels::Sweep::Backward, block, lanes);
  return block;
}

}  // namespace bgcrodr::detail
