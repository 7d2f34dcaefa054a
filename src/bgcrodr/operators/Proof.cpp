#include "bgcrodr/operators/Proof.hpp"

#include <cmath>
#include <utility>

#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/support/FloatingModes.hpp"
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

template <class Scalar>
bool agrees(const Communicator& comm, const BlockOperator<Scalar>& copy,
            const Trial<Scalar>& trial) {
  Matrix<Scalar> ours = randomColumn<Scalar>(comm, copy.rows(), trial.isSmooth ? 1 : 0);
  if (trial.matrix && !trial.isSmooth) trial.matrix(ours.view());
  Matrix<Scalar> theirs = ours;
  trial.original(theirs.view());
  const double scale = largestEntry(trial.matrix ? ours : theirs);
  const double result = largestEntry(theirs);
  Matrix<Scalar> left = trial.isRounded ? theirs : Matrix<Scalar>();
  if (trial.isRounded) trial.matrix(left.view());
  for (int i = 0; i < left.rows(); ++i) left(i, 0) -= ours(i, 0);
  BlockPipeline<Scalar>(false).apply({&copy}, ours.view(), ours.view());
  for (int i = 0; i < ours.rows(); ++i) ours(i, 0) -= theirs(i, 0);
  if (trial.matrix) trial.matrix(ours.view());
  const std::vector<double> largest =
      comm.max({scale, largestEntry(ours), result, largestEntry(left)});
  // Rounding that adds little to the residual which the original leaves costs no steps.
  constexpr double kShareOfWhatIsLeft = 0.1;
  // A unit vector has far smaller entries than this one, and their last digits must not underflow.
  constexpr double kLeastRoundedResult = 1e-20;
  if (trial.isRounded && largest[2] < kLeastRoundedResult) return false;
  return std::isfinite(largest[0] + largest[3]) &&
         largest[1] <= std::max(trial.tolerance * largest[0], kShareOfWhatIsLeft * largest[3]);
}

}  // namespace

template <class Scalar>
BlockKernels<Scalar> ProvenCopy<Scalar>::offer(const Communicator& comm,
                                               const BlockOperator<Scalar>& copy,
                                               const std::function<Renewal()>& renew,
                                               const Trial<Scalar>& trial) {
  const OwnModes modes;
  const Verdict last = std::exchange(verdict_, Verdict::Open);
  Renewal renewal = Renewal::All;
  const std::string obstacle = comm.firstError([&] { renewal = renew(); });
  if (!obstacle.empty()) return {nullptr, obstacle};
  if (renewal != Renewal::Nothing || last == Verdict::Open) edition_ = newEdition();
  const bool stands =
      last != Verdict::Open &&
      (renewal == Renewal::Nothing || (renewal == Renewal::Values && last == Verdict::Proven));
  verdict_ = comm.all(stands)            ? last
             : agrees(comm, copy, trial) ? Verdict::Proven
                                         : Verdict::Refuted;
  if (verdict_ == Verdict::Proven) return {&copy, {}, edition_};
  return {nullptr,
          "it does more than its entries and the settings that we know tell, so a copy gives "
          "another result"};
}

std::string describeZeroPivot(std::int64_t row) {
  return "the incomplete factorization has a zero pivot in the row with global index " +
         std::to_string(row) +
         "; try an ordering that puts rows with a zero diagonal last, more fill, a shift of the "
         "diagonal (Ifpack2's \"fact: absolute threshold\"), or a block preconditioner";
}

#define BGCRODR_INSTANTIATE(S) template class ProvenCopy<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
