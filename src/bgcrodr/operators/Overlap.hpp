#pragma once

#include <optional>
#include <vector>

#include "bgcrodr/operators/Description.hpp"
#include "bgcrodr/support/Memory.hpp"

namespace bgcrodr::detail {

/// The matrix of an overlapping subdomain: a rank's own rows, and then the other ranks' rows that
/// lie within so many steps in the graph. Those come in the order that Ifpack2 gives them.
template <class Scalar>
class Overlap {
 public:
  /// Finds the rows and plans the messages. `owners` has one entry per column of `a`. Collective.
  Overlap(const Communicator& comm, const SparseView<Scalar>& a, const std::vector<Owner>& owners,
          int levels, const RowNumbering& globalRow);

  /// With the values of `a`, which has the pattern that was planned. A column outside the subdomain
  /// has the number of its rows. Collective.
  SparseView<Scalar> gather(const SparseView<Scalar>& a);

  /// Its columns are the subdomain's rows.
  const SharedHalo& halo() const { return halo_; }
  std::int64_t globalRow(int row) const { return globalRows_[row]; }

 private:
  std::vector<std::int64_t> starts_ = {0};
  UntouchedVector<int> columns_;
  UntouchedVector<Scalar> values_;
  std::vector<std::int64_t> globalRows_;
  SharedHalo halo_;
  std::optional<Halo> entries_;  ///< Brings the values of other ranks' rows.
};

}  // namespace bgcrodr::detail
