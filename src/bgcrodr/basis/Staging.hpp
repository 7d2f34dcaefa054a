#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "bgcrodr/View.hpp"
#include "bgcrodr/operators/BlockOperator.hpp"

namespace bgcrodr::detail {

enum class Factor { RightPreconditioner, Matrix, LeftPreconditioner };

/// In the order in which they are applied.
inline constexpr std::array<Factor, 3> kFactors = {Factor::RightPreconditioner, Factor::Matrix,
                                                   Factor::LeftPreconditioner};

inline const char* roleOf(Factor factor) {
  constexpr const char* kNames[] = {"right preconditioner", "matrix", "left preconditioner"};
  return kNames[static_cast<int>(factor)];
}

/// Host access to a block of vectors, for types that have it.
template <class Scalar>
class Transfer {
 public:
  virtual ~Transfer() = default;
  virtual void read(const std::function<void(View<const Scalar>)>& use) const = 0;
  virtual void write(const std::function<void(View<Scalar>)>& use) = 0;
};

/// A block of the user's multivector type. Every vector that meets one of the user's operators
/// passes through its first `count` columns.
template <class Scalar>
class Staging : public Transfer<Scalar> {
 public:
  virtual bool has(Factor factor) const = 0;
  /// Null if the factor has none.
  virtual const BlockOperator<Scalar>* blockOperator(Factor factor) const = 0;
  /// Whether the right preconditioner computes in float. The solve is then a flexible one.
  virtual bool isRounded() const = 0;
  /// Goes back to the user's own, for the rest of the solve.
  virtual void stopRounding() = 0;
  /// In place. A missing factor is the identity.
  virtual void apply(Factor factor, int count) = 0;

  /// Free of overflow and underflow.
  virtual std::vector<double> norms(int count) = 0;
  virtual void randomize(int count, std::uint64_t seed) = 0;
};

}  // namespace bgcrodr::detail
