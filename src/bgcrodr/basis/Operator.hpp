#pragma once

#include <cstdint>
#include <string>

#include "bgcrodr/basis/Basis.hpp"
#include "bgcrodr/basis/Staging.hpp"

namespace bgcrodr::detail {

/// In a flexible solve, whether the preconditioned vector in Z is computed or is there already.
enum class Preconditioning { Compute, Reuse };

/// The preconditioned operator, which the rest of the algorithm calls A, on vectors of the
/// workspace.
template <class Scalar>
class Operator {
 public:
  Operator(const Shape& shape, Columns<Scalar>& columns, Staging<Scalar>& staging)
      : shape_(shape), columns_(columns), staging_(staging) {}

  /// Extends the basis by A `from`, and returns the coefficients with A from = Q coefficients.
  /// Throws NonFiniteValue, naming the operator at fault.
  Matrix<Scalar> extend(Basis<Scalar>& basis, Range from,
                        Preconditioning preconditioning = Preconditioning::Compute);

  /// Sets vectors that are no more than a block wide to seeded random numbers.
  void randomize(Range to);

  /// The largest |A v| for the vectors so far in this solve, a lower bound on |A|.
  double norm() const { return norm_; }
  /// Columns multiplied by the matrix in this solve.
  std::int64_t applies() const { return applies_; }
  /// It is another operator from here on.
  void forgetNorm() { norm_ = 0; }
  void beginSolve() {
    norm_ = 0;
    applies_ = 0;
  }

 private:
  /// A flexible solve keeps what lies between the head and the tail; see Staging.
  enum class Part { Head, Tail, Whole };
  void apply(Part part, Range from, Range to);
  std::string findNonFinite(Range from);

  const Shape& shape_;
  Columns<Scalar>& columns_;
  Staging<Scalar>& staging_;
  double norm_ = 0;
  std::int64_t applies_ = 0;
  std::uint64_t nextSeed_ = 0x626763726f6472;
};

inline std::string describe(OperatorRole role) {
  return std::string("the output of the ") + nameOf(role);
}

}  // namespace bgcrodr::detail
