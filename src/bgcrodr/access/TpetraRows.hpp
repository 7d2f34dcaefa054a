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

template <class Map>
std::vector<std::int64_t> globalNumbers(const Map& map) {
  std::vector<std::int64_t> numbers(localSize(map));
  for (int i = 0; i < static_cast<int>(numbers.size()); ++i) numbers[i] = map.getGlobalElement(i);
  return numbers;
}

/// For each local element of `items`, the local number that it has in `map`, or -1.
template <class Map>
std::vector<int> placesIn(const Map& map, const Map& items) {
  std::vector<int> places(localSize(items));
  for (int j = 0, count = localSize(items); j < count; ++j) {
    const auto row = &items == &map ? j : map.getLocalElement(items.getGlobalElement(j));
    places[j] = row == Teuchos::OrdinalTraits<typename Map::local_ordinal_type>::invalid()
                    ? -1
                    : static_cast<int>(row);
  }
  return places;
}

template <class Matrix>
std::vector<int> rowsOfColumns(const Matrix& matrix) {
  return placesIn(*matrix.getRowMap(), *matrix.getColMap());
}

/// Of the local elements of `items`. Collective, unless those of other ranks are to have no owner.
template <class Map>
std::vector<Owner> ownersIn(const Map& domain, const Map& items, bool findsRemote = true) {
  const int rank = domain.getComm()->getRank();
  std::vector<Owner> owners;
  owners.reserve(localSize(items));
  std::vector<typename Map::global_ordinal_type> remote;
  for (const int row : placesIn(domain, items)) {
    if (row < 0) remote.push_back(items.getGlobalElement(owners.size()));
    owners.push_back({row < 0 ? -1 : rank, row});
  }
  if (!findsRemote || domain.getComm()->getSize() == 1) return owners;
  std::vector<int> ranks(remote.size(), -1);
  std::vector<typename Map::local_ordinal_type> rows(remote.size());
  domain.getRemoteIndexList(remote, ranks, rows);
  std::size_t next = 0;
  for (Owner& owner : owners) {
    if (owner.rank >= 0) continue;
    owner = {ranks[next], static_cast<int>(rows[next])};
    ++next;
  }
  return owners;
}

template <class Matrix>
std::vector<Owner> ownersOfColumns(const Matrix& matrix, bool findsRemote = true) {
  return ownersIn(*matrix.getDomainMap(), *matrix.getColMap(), findsRemote);
}

/// Why the matrix does not give vectors that are spread like its rows, and take such vectors if it
/// `isSquare`; null if it does. Collective.
template <class Matrix>
const char* whyNotPlain(const Matrix& a, bool isSquare = true) {
  if (!communicatorOf(*a.getRowMap()).all(a.isFillComplete())) return "it is not fill-complete";
  if (!a.getRowMap()->isSameAs(*a.getRangeMap()) ||
      (isSquare && !a.getDomainMap()->isSameAs(*a.getRangeMap()))) {
    return "its row, domain and range maps differ";
  }
  const bool isSpread = a.getRowMap()->isDistributed() && a.getDomainMap()->isDistributed();
  return a.getComm()->getSize() > 1 && !isSpread ? "it is replicated" : nullptr;
}

}  // namespace bgcrodr::detail
