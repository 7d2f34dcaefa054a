// Block operators made from the rows of a sparse matrix or of ILU factors.
#pragma once

#include <functional>
#include <vector>

#include "bgcrodr/kernels/Sparse.hpp"
#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/operators/Halo.hpp"

namespace bgcrodr::detail {

struct SparseRow {
  int count;
  const int* columns;
  const double* values;
};

using RowReader = std::function<SparseRow(int row)>;

class BlockMatrix : public BlockOperator {
 public:
  /// Copies the local rows. Collective.
  void assign(const Communicator& comm, int rows, const std::vector<Owner>& columns,
              const RowReader& read);

  int bufferRows() const override { return halo_.totalRows(); }
  void apply(Block& block) const override;

 private:
  Halo halo_;
  kernels::SparseRows rows_;
  std::vector<int> reach_;  ///< Per panel of rows, the end of the rows that it reads or overwrites.
  int ringMask_ = -1;
};

/// x <- (I + U)^-1 diag(d) (I + L)^-1 x on this rank's rows, for strictly triangular L and U.
class BlockIlu : public BlockOperator {
 public:
  /// Copies the factors. Returns false if they are not strictly triangular.
  bool assign(int rows, const RowReader& lower, const double* d, const RowReader& upper);

  int bufferRows() const override { return lower_.rest.rows(); }
  void apply(Block& block) const override;

 private:
  kernels::TriangularRows lower_;
  kernels::TriangularRows upper_;
};

}  // namespace bgcrodr::detail
