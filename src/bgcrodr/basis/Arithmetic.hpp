#pragma once

#include <optional>
#include <vector>

#include "bgcrodr/interface/Vectors.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// Columns of a multivector of the user's type.
template <class Scalar>
struct Slice {
  Vectors<Scalar>& vectors;
  Range columns;

  Slice column(int j) const { return {vectors, columns.part(j, 1)}; }
};

/// Copies, sums and norms of slices. With a communicator they are our own kernels, and the
/// multivectors must be whole clones on the host. Otherwise they are the type's own.
template <class Scalar>
class Arithmetic {
 public:
  explicit Arithmetic(std::optional<Communicator> comm = std::nullopt) : comm_(std::move(comm)) {}

  void copy(const Slice<Scalar>& from, const Slice<Scalar>& to) const;
  /// target = factor target + other. Returns the norms of the result.
  std::vector<double> add(Real<Scalar> factor, const Slice<Scalar>& target,
                          const Slice<Scalar>& other) const;
  /// Free of overflow and underflow.
  std::vector<double> norms(const Slice<Scalar>& slice) const;

 private:
  std::optional<Communicator> comm_;
};

}  // namespace bgcrodr::detail
