// Notices what has changed in Tpetra's objects since the last solve, without keeping them alive.
#pragma once

#include <Teuchos_RCP.hpp>
#include <utility>

#include "bgcrodr/access/TpetraRows.hpp"
#include "bgcrodr/operators/Description.hpp"
#include "bgcrodr/support/Digest.hpp"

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

template <class Matrix>
class MatrixWatch {
 public:
  /// Whether the columns are spread in another way than last time, on any rank. Collective.
  bool hasNewMaps(const Communicator& comm, const Matrix& a) {
    const bool columns = columns_.follow(a.getColMap());
    const bool domain = domain_.follow(a.getDomainMap());
    const bool areNew = !comm.all(!columns && !domain);
    isWhole_ = isWhole_ && !areNew;
    return areNew;
  }

  /// Unless it `readsAll`, a change of a few entries goes unnoticed.
  Change follow(const Matrix& a, bool readsAll = true) {
    const TpetraRows rows(a);
    const auto& view = rows.view();
    const std::size_t bytes = view.entries() * sizeof(*view.values);
    const std::uint64_t values =
        readsAll ? digest(view.values, bytes) : sampledDigest(view.values, bytes);
    const std::uint64_t pattern =
        (readsAll ? digest : sampledDigest)(view.columns, view.entries() * sizeof(int));
    const bool isNewGraph = graph_.follow(a.getCrsGraph());
    const bool isNewPattern = std::exchange(pattern_, pattern) != pattern;
    const bool areNewValues = std::exchange(values_, values) != values;
    if (!std::exchange(isWhole_, true) || isNewGraph || isNewPattern) return Change::All;
    return areNewValues ? Change::Values : Change::Nothing;
  }

 private:
  Identity<typename Matrix::map_type> columns_;
  Identity<typename Matrix::map_type> domain_;
  Identity<typename Matrix::crs_graph_type> graph_;
  std::uint64_t pattern_ = 0;
  std::uint64_t values_ = 0;
  bool isWhole_ = false;
};

/// A watched matrix with the halo of its domain.
template <class Matrix>
struct SpreadMatrix {
  /// Collective.
  void spread(const Communicator& comm, const Matrix& a, bool hasRemote = true) {
    if (watch.hasNewMaps(comm, a))
      halo = Halo(comm, localSize(*a.getDomainMap()), ownersOfColumns(a, hasRemote));
  }

  MatrixWatch<Matrix> watch;
  Halo halo;
};

}  // namespace bgcrodr::detail
