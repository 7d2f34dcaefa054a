// A matrix as a face hands it over, and how a face notices that it has changed.
#pragma once

#include <cstdint>
#include <utility>

#include "bgcrodr/operators/Halo.hpp"
#include "bgcrodr/operators/SparseView.hpp"
#include "bgcrodr/support/Digest.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {

/// What has changed since the last description. New values in an old pattern need no new check.
enum class Change { Nothing, Values, All };

/// A rank's rows of a matrix, with the halo of its domain. A new halo counts as a new pattern.
template <class Scalar>
struct Spread {
  bool hasOldPattern() const { return change != Change::All; }

  SparseView<Scalar> rows;
  SharedHalo halo;
  Change change = Change::All;
};

/// Tells whether a matrix has its entries where it had them.
template <class Scalar>
std::uint64_t patternDigest(const SparseView<Scalar>& a, Digest digestOf = freshDigest) {
  return hash(freshDigest(a.starts, a.rows > 0 ? (a.rows + 1) * sizeof(*a.starts) : 0),
              digestOf(a.columns, a.entries() * sizeof(int)));
}

class SparseWatch {
 public:
  template <class Scalar>
  Change follow(const SparseView<Scalar>& a, Digest digestOf = freshDigest) {
    const std::uint64_t pattern = patternDigest(a, digestOf);
    const std::uint64_t values = digestOf(a.values, a.entries() * sizeof(Scalar));
    const bool isNewPattern = std::exchange(pattern_, pattern) != pattern;
    const bool areNewValues = std::exchange(values_, values) != values;
    if (!std::exchange(hasSeenOne_, true) || isNewPattern) return Change::All;
    return areNewValues ? Change::Values : Change::Nothing;
  }

 private:
  std::uint64_t pattern_ = 0;
  std::uint64_t values_ = 0;
  bool hasSeenOne_ = false;
};

/// Follows a matrix whose columns are all on this rank.
class LocalWatch {
 public:
  template <class Scalar>
  Spread<Scalar> follow(const SparseView<Scalar>& a, int columns) {
    const Change change = watch_.follow(a);
    if (halo_ && halo_->localRows() == columns) return {a, halo_, change};
    return {a, halo_ = localHalo(columns)};
  }

 private:
  SparseWatch watch_;
  SharedHalo halo_;
};

/// Keeps a halo for as long as all ranks would make the same one again.
class HaloWatch {
 public:
  const SharedHalo& halo() const { return halo_; }

  /// Returns whether it has made a new halo, for a domain of so many local rows. `findOwners` is
  /// then called for the owners of the columns. `source` is a digest of all that they depend on.
  /// Collective.
  template <class FindOwners>
  bool renew(const Communicator& comm, int rows, std::uint64_t source, FindOwners findOwners) {
    const Communicator messages = comm.forMessages();
    if (comm.all(std::exchange(source_, source) == source && halo_ && halo_->isOn(messages)))
      return false;
    halo_ = std::make_shared<Halo>(comm, rows, findOwners());
    return true;
  }

  /// The halo of a subdomain, whose columns are the rows with the global numbers `inner`, in this
  /// `order` unless it is empty. `findOwners` gives their owners in `domain`. Collective.
  template <class FindOwners>
  SharedHalo follow(const Communicator& comm, const std::vector<std::int64_t>& domain,
                    const std::vector<std::int64_t>& inner, const std::vector<int>& order,
                    FindOwners findOwners) {
    const auto digestOf = [](const auto& v) {
      return freshDigest(v.data(), v.size() * sizeof(v[0]));
    };
    const std::uint64_t source = hash(hash(digestOf(domain), digestOf(inner)), digestOf(order));
    renew(comm, static_cast<int>(domain.size()), source, [&] {
      const std::vector<Owner> owners = findOwners();
      std::vector<Owner> ordered = owners;
      for (std::size_t i = 0; i < order.size(); ++i) ordered[i] = owners[order[i]];
      return ordered;
    });
    return halo_;
  }

 private:
  std::uint64_t source_ = 0;
  SharedHalo halo_;
};

}  // namespace bgcrodr::detail
