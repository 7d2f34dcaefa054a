#pragma once

#include <functional>
#include <string>

#include "bgcrodr/View.hpp"
#include "bgcrodr/operators/BlockKernels.hpp"
#include "bgcrodr/support/Communicator.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail {

/// What had to be copied again. Values alone, put where the last ones were, need no new proof.
enum class Renewal { Nothing, Values, All };

/// Applies an operator to one column, in place. Collective.
template <class Scalar>
using ColumnOperator = std::function<void(View<Scalar>)>;

/// How a copy is compared with its original, on a random vector.
template <class Scalar>
struct Trial {
  ColumnOperator<Scalar> original;
  /// On the difference. By default half of the digits, since the two sum in different orders.
  double tolerance = std::sqrt(kEpsilon<Scalar>);
  /// For an approximate inverse of this matrix. The difference then counts by its residual.
  ColumnOperator<Scalar> matrix = nullptr;
  /// With a matrix, the vector lies in its range, unless it is to have a large smooth part.
  bool isSmooth = false;
  /// The copy computes in float, so its results must lie well within that range.
  bool isRounded = false;
};

/// Keeps a block operator from standing in for a user's operator until it has given the same
/// result.
template <class Scalar>
class ProvenCopy {
 public:
  /// `renew` brings `copy` up to date without communication, or throws why it cannot. Collective.
  BlockKernels<Scalar> offer(const Communicator& comm, const BlockOperator<Scalar>& copy,
                             const std::function<Renewal()>& renew, const Trial<Scalar>& trial);

 private:
  enum class Verdict { Open, Proven, Refuted };

  Verdict verdict_ = Verdict::Open;
  std::uint64_t edition_ = 0;
};

/// Says what a zero pivot in this global row means, and what to try.
std::string describeZeroPivot(std::int64_t row);

}  // namespace bgcrodr::detail
