// Short names for the MultiVecTraits calls on ranges of columns.
#pragma once

#include <BelosMultiVecTraits.hpp>
#include <map>
#include <utility>
#include <vector>

#include "bgcrodr/access/KnownTypes.hpp"

#if BGCRODR_HAS_STRATIMIKOS
#include "bgcrodr/access/ThyraSpaces.hpp"
#endif

namespace bgcrodr::detail {

// Thyra's product vectors do not own their space, which dies with the user's operator. Ours outlive
// that, so they are made on a copy of it.
template <class Traits, class MV>
auto lastingClone(const MV& like, int count, int /*preferred*/)
    -> decltype(Teuchos::RCP<MV>(createMembers(like.range()->clone(), count))) {
  const auto space = like.range().has_ownership() ? Teuchos::null : like.range()->clone();
  return space.is_null() ? Traits::Clone(like, count) : createMembers(space, count);
}
template <class Traits, class MV>
Teuchos::RCP<MV> lastingClone(const MV& like, int count, long /*otherwise*/) {
  return Traits::Clone(like, count);
}

template <class Traits, class MV>
auto isScattered(const MV& vectors, int /*preferred*/)
    -> decltype(Traits::HasConstantStride(vectors)) {
  return !Traits::HasConstantStride(vectors);
}
/// Many traits do not tell.
template <class Traits, class MV>
bool isScattered(const MV& /*vectors*/, long /*otherwise*/) {
  return false;
}

/// Whether the quicker calls are known to be there.
template <class MV>
inline constexpr bool kHasAllTraits = false;
template <class Scalar, class LO, class GO, class Node>
inline constexpr bool kHasAllTraits<Tpetra::MultiVector<Scalar, LO, GO, Node>> = true;

/// Otherwise only the calls that stock Block GMRES makes are used, since users' types may lack the
/// others: MvInit, SetBlock, MvRandom, CloneCopy and MvScale by a vector.
template <class Scalar, class MV>
struct Views {
  using MVT = Belos::MultiVecTraits<Scalar, MV>;

  static Teuchos::RCP<const MV> read(const MV& vectors, Range range) {
    if (range.count == MVT::GetNumberVecs(vectors)) return Teuchos::rcpFromRef(vectors);
    return MVT::CloneView(vectors, indices(range));
  }

  static Teuchos::RCP<MV> write(MV& vectors, Range range) {
    if (range.count == MVT::GetNumberVecs(vectors)) return Teuchos::rcpFromRef(vectors);
    return MVT::CloneViewNonConst(vectors, indices(range));
  }

  /// to = factor from. With a factor of 0, `from` must still be finite.
  static void assign(Scalar factor, const MV& from, MV& to) {
    MVT::MvAddMv(factor, from, Scalar(0), from, to);
  }

  /// Its entries are undefined.
  static Teuchos::RCP<MV> clone(const MV& like, int count) {
#if BGCRODR_HAS_STRATIMIKOS
    if constexpr (std::is_same_v<MV, Thyra::MultiVectorBase<double>>)
      return lastingMembers(like.range(), count);
#endif
    return lastingClone<MVT>(like, count, 0);
  }

 private:
  // Users' traits often lack the Range1D overloads.
  static std::vector<int> indices(Range range) {
    std::vector<int> all(range.count);
    for (int j = 0; j < range.count; ++j) all[j] = range.first + j;
    return all;
  }
};

/// A Tpetra view, or a small matrix as a multivector, takes as long to make as a product of short
/// vectors. Cycles ask for the same ones again and again, so they are kept. Other types keep none,
/// because some write a view back only when it is released.
template <class Scalar, class MV>
class KeptViews {
 public:
  static bool isSmall(int rows, int cols) { return rows * cols > 1 && rows * cols <= kMost; }

  /// Always of the same vectors.
  Teuchos::RCP<MV> view(MV& vectors, Range range) {
    return kept(views_, {range.first, range.count},
                [&] { return Views<Scalar, MV>::write(vectors, range); });
  }

  /// Every rank has all of it: the map's last argument, {}, is Tpetra::LocallyReplicated.
  Teuchos::RCP<MV> matrix(const MV& like, int rows, int cols) {
    return kept(matrices_, {rows, cols}, [&] {
      const Teuchos::RCP<const typename MV::map_type> map(
          new typename MV::map_type(rows, 0, like.getMap()->getComm(), {}));
      return Teuchos::rcp(new MV(map, cols));
    });
  }

 private:
  using Table = std::map<std::pair<int, int>, Teuchos::RCP<MV>>;
  static constexpr int kMost = 1024;  // Of the entries of a table, and of a matrix.

  template <class Make>
  static Teuchos::RCP<MV> kept(Table& table, std::pair<int, int> key, Make make) {
    if (const auto found = table.find(key); found != table.end()) return found->second;
    if (static_cast<int>(table.size()) >= kMost) table.clear();
    return table.emplace(key, make()).first->second;
  }

  Table views_;
  Table matrices_;
};

}  // namespace bgcrodr::detail
