#pragma once

#include <cstdint>
#include <optional>

#include "bgcrodr/interface/Vectors.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// All that can be known of how a multivector's rows are spread over the ranks.
struct Rows {
  /// Collective.
  template <class Scalar>
  static Rows of(const Vectors<Scalar>& vectors) {
    return {vectors.globalRows(), vectors.layout()};
  }

  CommHandle handle() const { return layout ? layout->handle() : CommHandle(); }
  Communicator comm() const { return Communicator(handle()); }

  /// Without a layout, a guess that errs on the low side.
  int local() const {
    return layout ? layout->localRows() : static_cast<int>(global / Communicator::world().size());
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

}  // namespace bgcrodr::detail
