#pragma once

#include <functional>
#include <string>

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// Keeps a block operator from standing in for a user's operator until it has given the same
/// result.
template <class Scalar>
class ProvenCopy {
 public:
  /// Applies the user's operator to one column, in place. Collective.
  using Original = std::function<void(View<Scalar>)>;

  /// `renew` brings `copy` up to date without communication. It returns whether that changed it, or
  /// throws why it cannot. Collective.
  BlockKernels<Scalar> offer(const Communicator& comm, const BlockOperator<Scalar>& copy,
                             const std::function<bool()>& renew, const Original& original);

 private:
  bool isProven_ = false;
  std::uint64_t edition_ = 0;
};

/// Says what a zero pivot in this global row means, and what to try.
std::string describeZeroPivot(std::int64_t row);

}  // namespace bgcrodr::detail
