#pragma once

#include <cstdint>
#include <string>

#include "bgcrodr/basis/Basis.hpp"
#include "bgcrodr/basis/Staging.hpp"
#include "bgcrodr/support/Timer.hpp"

namespace bgcrodr::detail {

/// In a flexible solve, whether the preconditioned vector in Z is computed or is there already.
enum class Preconditioning { Compute, Reuse };

/// The preconditioned operator, which the rest of the algorithm calls A, on vectors of the
/// workspace.
template <class Scalar>
class Operator {
 public:
  Operator(const Shape& shape, Columns<Scalar>& columns, Staging<Scalar>& staging,
           const Timers& timers)
      : shape_(shape), columns_(columns), staging_(staging), timers_(timers) {}

  /// Extends the basis by A `from`, and returns the coefficients with A from = Q coefficients.
  /// Throws NonFiniteValue, naming the factor at fault.
  Matrix<Scalar> extend(Basis<Scalar>& basis, Range from,
                        Preconditioning preconditioning = Preconditioning::Compute);

  /// Sets vectors that are no more than a block wide to seeded random numbers.
  void randomize(Range to);

  bool has(Factor factor) const { return staging_.has(factor); }

  /// See Staging.
  bool isRounded() const { return staging_.isRounded(); }
  void stopRounding() { staging_.stopRounding(); }

  /// The largest |A v| for the vectors so far in this solve, a lower bound on |A|.
  double norm() const { return norm_; }
  /// Columns multiplied by the matrix in this solve.
  std::int64_t applies() const { return applies_; }
  void beginSolve() {
    norm_ = 0;
    applies_ = 0;
  }

 private:
  void apply(const std::vector<Factor>& factors, Range from, Range to);
  std::string findNonFinite(Range from);

  const Shape& shape_;
  Columns<Scalar>& columns_;
  Staging<Scalar>& staging_;
  const Timers& timers_;
  double norm_ = 0;
  std::int64_t applies_ = 0;
  std::uint64_t nextSeed_ = 0x626763726f6472;
};

inline std::string describe(Factor factor) {
  return std::string("the output of the ") + roleOf(factor);
}

inline bool allFinite(const std::vector<double>& values) {
  return std::all_of(values.begin(), values.end(), isFinite<double>);
}

}  // namespace bgcrodr::detail
