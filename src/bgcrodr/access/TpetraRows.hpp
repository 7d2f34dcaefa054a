// A Tpetra matrix's rows, and its vectors' entries, in the library's own terms.
#pragma once

#include <Tpetra_CrsMatrix.hpp>
#include <cstdint>
#include <vector>

#include "bgcrodr/access/KnownTypes.hpp"
#include "bgcrodr/access/Versions.hpp"
#include "bgcrodr/operators/Halo.hpp"
#include "bgcrodr/operators/SparseView.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail {

/// A Kokkos array of integers as T. It converts only if it must.
template <class Array, class T>
const T* arrayAs(const Array& array, std::vector<T>& converted) {
  if constexpr (std::is_same_v<std::make_signed_t<typename Array::non_const_value_type>, T>) {
    return reinterpret_cast<const T*>(array.data());
  } else {
    converted.assign(array.data(), array.data() + array.extent(0));
    return converted.data();
  }
}

/// The rows of a fill-complete matrix on the host, for as long as this lives.
template <class Matrix>
class TpetraRows {
  using Scalar = Native<typename Matrix::scalar_type>;

 public:
  explicit TpetraRows(const Matrix& matrix) : local_(matrix.getLocalMatrixHost()) {
    view_.rows = localSize(*matrix.getRowMap());
    view_.starts = arrayAs(local_.graph.row_map, starts_);
    view_.columns = arrayAs(local_.graph.entries, columns_);
    view_.values = reinterpret_cast<const Scalar*>(local_.values.data());
  }

  const SparseView<Scalar>& view() const { return view_; }

 private:
  typename Matrix::local_matrix_host_type local_;
  std::vector<std::int64_t> starts_;
  std::vector<int> columns_;
  SparseView<Scalar> view_;
};

template <class Map>
Communicator communicatorOf(const Map& map) {
  return Communicator(rawComm(*map.getComm()));
}

/// For each local column of the matrix, the local number that it has in `map`, or -1.
template <class Matrix, class Map>
std::vector<int> placesOfColumns(const Matrix& matrix, const Map& map) {
  const auto& columns = *matrix.getColMap();
  std::vector<int> places(localSize(columns));
  for (int j = 0, count = localSize(columns); j < count; ++j) {
    const auto row = &columns == &map ? j : map.getLocalElement(columns.getGlobalElement(j));
    places[j] = row == Teuchos::OrdinalTraits<typename Map::local_ordinal_type>::invalid()
                    ? -1
                    : static_cast<int>(row);
  }
  return places;
}

template <class Matrix>
std::vector<int> rowsOfColumns(const Matrix& matrix) {
  return placesOfColumns(matrix, *matrix.getRowMap());
}

/// In the matrix's domain. Collective, unless the columns of other ranks are to have no owner.
template <class Matrix>
std::vector<Owner> ownersOfColumns(const Matrix& matrix, bool findsRemote = true) {
  const int rank = matrix.getComm()->getRank();
  std::vector<Owner> owners;
  owners.reserve(localSize(*matrix.getColMap()));
  std::vector<typename Matrix::global_ordinal_type> remote;
  for (const int row : placesOfColumns(matrix, *matrix.getDomainMap())) {
    if (row < 0) remote.push_back(matrix.getColMap()->getGlobalElement(owners.size()));
    owners.push_back({row < 0 ? -1 : rank, row});
  }
  if (!findsRemote || matrix.getComm()->getSize() == 1) return owners;
  std::vector<int> ranks(remote.size(), -1);
  std::vector<typename Matrix::local_ordinal_type> rows(remote.size());
  matrix.getDomainMap()->getRemoteIndexList(remote, ranks, rows);
  std::size_t next = 0;
  for (Owner& owner : owners) {
    if (owner.rank >= 0) continue;
    owner = {ranks[next], static_cast<int>(rows[next])};
    ++next;
  }
  return owners;
}

/// Why the matrix does not act on vectors that are spread like its rows; null if it does.
/// Collective.
template <class Matrix>
const char* whyNotPlain(const Matrix& a) {
  if (!communicatorOf(*a.getRowMap()).all(a.isFillComplete())) return "it is not fill-complete";
  if (!a.getRowMap()->isSameAs(*a.getRangeMap()) || !a.getDomainMap()->isSameAs(*a.getRangeMap())) {
    return "its row, domain and range maps differ";
  }
  return a.getComm()->getSize() > 1 && !a.getRowMap()->isDistributed() ? "it is replicated"
                                                                       : nullptr;
}

}  // namespace bgcrodr::detail
