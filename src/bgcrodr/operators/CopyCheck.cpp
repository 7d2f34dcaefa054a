#include "bgcrodr/operators/CopyCheck.hpp"

#include <cmath>

#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/operators/BlockPipeline.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {
namespace {

// The sum of the parts' sizes, which needs no square root. NaN counts as infinite.
template <class Scalar>
double sizeOf(Scalar x) {
  return isFinite(x) ? std::abs(std::real(x)) + std::abs(std::imag(x)) : HUGE_VAL;
}

template <class Scalar>
Matrix<Scalar> randomColumn(const Communicator& comm, int rows, double mean) {
  Matrix<Scalar> column(rows, 1);
  std::uint64_t state = hash(0, comm.rank());
  for (int i = 0; i < rows; ++i) {
    state = state * 6364136223846793005ULL + 1;
    column(i, 0) = fromParts<Scalar>(mean + static_cast<int>(state >> 32U) * 0x1p-31,
                                     static_cast<int>(state >> 16U) * 0x1p-31);
  }
  return column;
}

template <class Scalar>
double largestEntry(const Matrix<Scalar>& column) {
  double most = 0;
  for (int i = 0; i < column.rows(); ++i) most = std::max(most, sizeOf(column(i, 0)));
  return most;
}

}  // namespace

// Rounding shows most on a vector with a large smooth part. Otherwise an approximate inverse gets a
// vector in the range of its matrix.
template <class Scalar>
bool checkAgainstOriginal(const Communicator& comm, const BlockOperator<Scalar>& copy,
                          const Trial<Scalar>& trial, bool isRounded) {
  const double tolerance = isRounded ? trial.roundedTolerance : trial.tolerance;
  Matrix<Scalar> ours =
      randomColumn<Scalar>(comm, std::max(copy.rows(), copy.domainRows()), isRounded ? 1 : 0);
  if (trial.matrix && !isRounded) trial.matrix(ours.view());
  Matrix<Scalar> theirs = ours;
  trial.original(theirs.view());
  theirs = theirs.rowRange(0, copy.rows());
  const double scale = largestEntry(trial.matrix ? ours : theirs);
  const double result = largestEntry(theirs);
  Matrix<Scalar> left = isRounded ? theirs : Matrix<Scalar>();
  if (isRounded) trial.matrix(left.view());
  for (int i = 0; i < left.rows(); ++i) left(i, 0) -= ours(i, 0);
  BlockPipeline<Scalar>().apply({&copy}, ours.view(), ours.view());
  ours = ours.rowRange(0, copy.rows());
  for (int i = 0; i < ours.rows(); ++i) ours(i, 0) -= theirs(i, 0);
  if (trial.matrix) trial.matrix(ours.view());
  const std::vector<double> largest =
      comm.max({scale, largestEntry(ours), result, largestEntry(left)});
  // Rounding that adds little to the residual which the original leaves costs no steps.
  constexpr double kShareOfWhatIsLeft = 0.1;
  // A unit vector has far smaller entries than this one, and their last digits must not underflow.
  constexpr double kLeastRoundedResult = 1e-20;
  if (isRounded && largest[2] < kLeastRoundedResult) return false;
  return std::isfinite(largest[0] + largest[3]) &&
         largest[1] <= std::max(tolerance * largest[0], kShareOfWhatIsLeft * largest[3]);
}

#define BGCRODR_INSTANTIATE(S)                                                     \
  template bool checkAgainstOriginal(const Communicator&, const BlockOperator<S>&, \
                                     const Trial<S>&, bool);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
