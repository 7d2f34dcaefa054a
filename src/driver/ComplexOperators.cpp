#include "driver/ComplexOperators.hpp"

#include <algorithm>

#include "bgcrodr/operators/Halo.hpp"
#include "driver/Backend.hpp"

namespace bgcrodr::driver {
namespace {

using Complex = std::complex<double>;
using Vectors = HostMultiVector<Complex>;

struct Entry {
  int column;
  Complex value;
};
using Rows = std::vector<std::vector<Entry>>;

// `place` gives a global column's local number, or -1 to leave its entries out.
template <class Place>
Rows localRows(const io::SparseMatrix& whole, const Slice& slice, Place place) {
  Rows rows(slice.count);
  for (int i = 0; i < slice.count; ++i) {
    for (auto e = whole.starts[slice.first + i]; e < whole.starts[slice.first + i + 1]; ++e) {
      const int column = place(i, whole.indices[e]);
      if (column >= 0) rows[i].push_back({column, whole.values[e]});
    }
  }
  return rows;
}

// Overwrites the rows with L below and U above the diagonal. Returns the inverse pivots.
std::vector<Complex> factorize(Rows& rows) {
  std::vector<Complex> inversePivots(rows.size());
  std::vector<Complex*> inRow(rows.size(), nullptr);
  for (int i = 0; i < static_cast<int>(rows.size()); ++i) {
    Complex pivot = 0;  // Stands in if the diagonal entry is missing.
    inRow[i] = &pivot;
    for (Entry& entry : rows[i]) inRow[entry.column] = &entry.value;
    for (Entry& entry : rows[i]) {
      if (entry.column >= i) break;
      entry.value *= inversePivots[entry.column];
      for (const Entry& above : rows[entry.column]) {
        Complex* target = above.column > entry.column ? inRow[above.column] : nullptr;
        if (target != nullptr) *target -= entry.value * above.value;
      }
    }
    inversePivots[i] = 1.0 / *inRow[i];
    inRow[i] = nullptr;
    for (const Entry& entry : rows[i]) inRow[entry.column] = nullptr;
  }
  return inversePivots;
}

void solveFactored(const Rows& rows, const std::vector<Complex>& inversePivots, Complex* x) {
  const int count = static_cast<int>(rows.size());
  for (int i = 0; i < count; ++i) {
    for (const Entry& entry : rows[i]) x[i] -= entry.column < i ? entry.value * x[entry.column] : 0;
  }
  for (int i = count - 1; i >= 0; --i) {
    for (const Entry& entry : rows[i]) x[i] -= entry.column > i ? entry.value * x[entry.column] : 0;
    x[i] *= inversePivots[i];
  }
}

}  // namespace

ComplexOperator complexMatrix(const io::SparseMatrix& whole, const detail::Communicator& comm) {
  const Slice slice(whole.rows, comm);
  ColumnNumbering columns(whole.rows, comm.size());
  Rows rows =
      localRows(whole, slice, [&](int /*row*/, int column) { return columns.numberOf(column); });
  detail::Halo halo(comm, slice.count, columns.owners());
  return {[rows = std::move(rows), halo = std::move(halo)](const Vectors& x, Vectors& y) {
    std::vector<Complex> extended(halo.totalRows());
    for (int j = 0; j < x.cols(); ++j) {
      std::copy_n(x.column(j), x.rows(), extended.begin());
      halo.exchange(extended.data(), sizeof(Complex));
      for (int i = 0; i < y.rows(); ++i) {
        Complex sum = 0;
        for (const Entry& entry : rows[i])
          sum += entry.value * extended[halo.position(entry.column)];
        y(i, j) = sum;
      }
    }
  }};
}

ComplexOperator complexIlu(const io::SparseMatrix& whole, const detail::Communicator& comm,
                           bool diagonalOnly) {
  const Slice slice(whole.rows, comm);
  Rows rows = localRows(whole, slice, [&](int row, int column) {
    const int local = column - slice.first;
    return local < slice.count && (!diagonalOnly || local == row) ? local : -1;
  });
  std::vector<Complex> inversePivots = factorize(rows);
  return {[rows = std::move(rows), inversePivots = std::move(inversePivots)](const Vectors& x,
                                                                             Vectors& y) {
    for (int j = 0; j < x.cols(); ++j) {
      std::copy_n(x.column(j), x.rows(), y.column(j));
      solveFactored(rows, inversePivots, y.column(j));
    }
  }};
}

}  // namespace bgcrodr::driver
