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

  Communicator comm() const { return Communicator(layout ? layout->comm() : MPI_COMM_NULL); }

  /// Without a layout, a guess that errs on the low side.
  int local() const {
    return layout ? layout->localRows()
                  : static_cast<int>(global / Communicator(MPI_COMM_WORLD).size());
  }

  /// Whether vectors can be copied across. Collective.
  bool matches(const Rows& other) const {
    if (global != other.global || layout.has_value() != other.layout.has_value()) return false;
    return !layout || comm().all(layout->runs() == other.layout->runs());
  }

  std::int64_t global = 0;
  std::optional<RowLayout> layout;
};

}  // namespace bgcrodr::detail
