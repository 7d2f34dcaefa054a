// An Epetra matrix's rows in the library's own terms.
#pragma once

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>

#include <optional>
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
std::vector<std::int64_t> globalNumbers(const Epetra_Map& map);
/// Of the local elements of `items`. Collective.
std::vector<Owner> ownersIn(const Epetra_Map& domain, const Epetra_Map& items);
/// Why the matrix does not give vectors that are spread like its rows, and take such vectors if it
/// `isSquare`; null if it does. Collective.
const char* whyNotPlain(const Epetra_CrsMatrix& a, bool isSquare = true);

/// Follows how the columns of a matrix are spread.
class EpetraColumnWatch {
 public:
  /// Returns whether that has changed on any rank. Collective.
  bool follow(const Epetra_CrsMatrix& a);
  const std::vector<Owner>& owners() const { return owners_; }
  const SharedHalo& halo() const { return halo_; }

 private:
  std::optional<Epetra_Map> columns_;
  std::optional<Epetra_Map> domain_;
  std::vector<Owner> owners_;
  SharedHalo halo_;
};

}  // namespace bgcrodr::detail
