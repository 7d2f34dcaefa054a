// Notices what has changed in Tpetra's objects since the last solve, without keeping them alive.
#pragma once

#include <Teuchos_RCP.hpp>
#include <memory>
#include <vector>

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
  /// With `sampledDigest`, a change of a few entries goes unnoticed. With any other digest, a new
  /// matrix in the old pattern counts as new values of the last one. Collective.
  SpreadMatrix<Matrix> follow(const Matrix& a, Digest digestOf = digest) {
    const bool isHaloNew = followColumns(a);
    const bool mayHavePatternUnseen = graph_.follow(a.getCrsGraph()) && digestOf == sampledDigest;
    const auto rows = std::make_shared<TpetraRows<Matrix>>(a);
    const Change change = entries_.follow(rows->view(), digestOf);
    return {{rows->view(), halos_.halo(), isHaloNew || mayHavePatternUnseen ? Change::All : change},
            rows};
  }

 private:
  // Returns whether the halo is a new one.
  bool followColumns(const Matrix& a) {
    const Communicator comm = communicatorOf(*a.getRowMap());
    const bool areColumnsNew = columns_.follow(a.getColMap());
    const bool isDomainNew = domain_.follow(a.getDomainMap());
    if (comm.all(!areColumnsNew && !isDomainNew)) return false;
    const int rows = localSize(*a.getDomainMap());
    const std::vector<Owner> owners = ownersOfColumns(a);
    const std::uint64_t source =
        hash(freshDigest(owners.data(), owners.size() * sizeof(Owner)), rows);
    return halos_.renew(
        comm, rows, source, [&]() -> const auto& { return owners; });
  }

  Identity<typename Matrix::map_type> columns_;
  Identity<typename Matrix::map_type> domain_;
  Identity<typename Matrix::crs_graph_type> graph_;
  SparseWatch entries_;
  HaloWatch halos_;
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
