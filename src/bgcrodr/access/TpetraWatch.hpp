// Notices what has changed in Tpetra's objects since the last solve, without keeping them alive.
#pragma once

#include <Teuchos_RCP.hpp>
#include <memory>
#include <utility>

#include "bgcrodr/access/TpetraRows.hpp"
#include "bgcrodr/operators/Spread.hpp"

namespace bgcrodr::detail {

/// An object, as opposed to another that has since taken its address.
template <class T>
class Identity {
 public:
  /// Returns whether it is another than the last.
  bool follow(const Teuchos::RCP<const T>& object) {
    const bool isSame = !last_.is_null() && last_.strong_count() > 0 && last_.get() == object.get();
    last_ = object.create_weak();
    return !isSame;
  }

 private:
  Teuchos::RCP<const T> last_;
};

/// Its rows are valid for as long as it lives.
template <class Matrix>
struct SpreadMatrix : Spread<Native<typename Matrix::scalar_type>> {
  std::shared_ptr<TpetraRows<Matrix>> held;
};

template <class Matrix>
class MatrixWatch {
 public:
  /// With `sampledDigest`, a change of a few entries goes unnoticed. Collective.
  SpreadMatrix<Matrix> follow(const Matrix& a, Digest digestOf = digest) {
    const Communicator comm = communicatorOf(*a.getRowMap());
    const bool areColumnsNew = columns_.follow(a.getColMap());
    const bool isDomainNew = domain_.follow(a.getDomainMap());
    const bool hasNewMaps = !comm.all(!areColumnsNew && !isDomainNew);
    if (hasNewMaps)
      halo_ = std::make_shared<Halo>(comm, localSize(*a.getDomainMap()), ownersOfColumns(a));
    const bool isGraphNew = graph_.follow(a.getCrsGraph());
    const auto rows = std::make_shared<TpetraRows<Matrix>>(a);
    const Change change = entries_.follow(rows->view(), digestOf);
    return {{rows->view(), halo_, hasNewMaps || isGraphNew ? Change::All : change}, rows};
  }

 private:
  Identity<typename Matrix::map_type> columns_;
  Identity<typename Matrix::map_type> domain_;
  Identity<typename Matrix::crs_graph_type> graph_;
  SparseWatch entries_;
  SharedHalo halo_;
};

/// The halo that brings the rows of `inner` from `domain`, in this order unless it is empty.
/// Collective.
template <class Map>
SharedHalo followSubdomain(HaloWatch& watch, const Map& domain, const Map& inner,
                           const std::vector<int>& order = {}) {
  return watch.follow(communicatorOf(domain), globalNumbers(domain), globalNumbers(inner), order,
                      [&] { return ownersIn(domain, inner); });
}

}  // namespace bgcrodr::detail
