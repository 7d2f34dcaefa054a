#pragma once

#include <BelosMultiVecTraits.hpp>
#include <cstdint>
#include <optional>

#include "bgcrodr/access/KnownTypes.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// All that can be known of how a multivector's rows are spread over the ranks.
struct Rows {
  template <class Scalar, class MV>
  static Rows of(const MV& vectors) {
    return {Belos::MultiVecTraits<Scalar, MV>::GetGlobalLength(vectors),
            HostAccess<Scalar, MV>::layout(vectors)};
  }

  MPI_Comm handle() const { return layout ? layout->comm() : MPI_COMM_NULL; }
  Communicator comm() const { return Communicator(handle()); }

  /// Without a layout, a guess that errs on the low side.
  int local() const {
    return layout ? layout->localRows()
                  : static_cast<int>(global / Communicator(MPI_COMM_WORLD).size());
  }

  /// On this rank. The other's communicator may have been freed.
  bool looksLike(const Rows& other) const {
    return global == other.global && layout.has_value() == other.layout.has_value() &&
           (!layout || layout->runs() == other.layout->runs());
  }
  /// Whether vectors can be copied across. Collective.
  bool matches(const Rows& other) const { return comm().all(looksLike(other)); }

  std::int64_t global = 0;
  std::optional<RowLayout> layout;
};

/// A single process if the type does not tell. It does not communicate.
template <class Scalar, class MV>
Communicator commOf(const MV& vectors) {
  return Rows{0, HostAccess<Scalar, MV>::layout(vectors)}.comm();
}

}  // namespace bgcrodr::detail
