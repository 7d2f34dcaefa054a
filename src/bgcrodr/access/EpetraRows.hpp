// An Epetra matrix's rows in the library's own terms.
#pragma once

#include <Epetra_CrsMatrix.h>

#include <vector>

#include "bgcrodr/operators/Halo.hpp"
#include "bgcrodr/operators/SparseView.hpp"

namespace bgcrodr::detail {

/// The rows of a filled matrix, for as long as this lives.
class EpetraRows {
 public:
  explicit EpetraRows(const Epetra_CrsMatrix& matrix);
  const SparseView<double>& view() const { return view_; }

 private:
  std::vector<std::int64_t> starts_ = {0};
  std::vector<int> columns_;  ///< Empty if the matrix has its rows in one piece.
  std::vector<double> values_;
  SparseView<double> view_;
};

Communicator communicatorOf(const Epetra_Comm& comm);

/// For each local column of the matrix, the local row of that number, or -1.
std::vector<int> rowsOfColumns(const Epetra_CrsMatrix& matrix);
/// Collective.
std::vector<Owner> ownersOfColumns(const Epetra_CrsMatrix& matrix);
/// Why the matrix does not act on vectors that are spread like its rows; null if it does.
/// Collective.
const char* whyNotPlain(const Epetra_CrsMatrix& a);

}  // namespace bgcrodr::detail
