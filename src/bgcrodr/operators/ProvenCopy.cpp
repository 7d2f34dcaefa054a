#include "bgcrodr/operators/ProvenCopy.hpp"

#include <cmath>
#include <utility>

#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {
namespace {

// The sum of the parts' sizes, which needs no square root. NaN counts as infinite.
template <class Scalar>
double sizeOf(Scalar x) {
  return isFinite(x) ? std::abs(std::real(x)) + std::abs(std::imag(x)) : HUGE_VAL;
}

// The two sum in different orders, so they agree to half of the digits at least.
template <class Scalar>
bool agrees(const Communicator& comm, const BlockOperator<Scalar>& copy,
            const typename ProvenCopy<Scalar>::Original& original) {
  Matrix<Scalar> ours(copy.rows(), 1);
  std::uint64_t state = hash(0, comm.rank());
  for (int i = 0; i < ours.rows(); ++i) {
    state = state * 6364136223846793005ULL + 1;
    ours(i, 0) = fromParts<Scalar>(static_cast<int>(state >> 32U) * 0x1p-31,
                                   static_cast<int>(state >> 16U) * 0x1p-31);
  }
  Matrix<Scalar> theirs = ours;
  original(theirs.view());
  BlockPipeline<Scalar>(false).apply({&copy}, ours.view(), ours.view());
  std::vector<double> largest(2, 0.0);
  for (int i = 0; i < ours.rows(); ++i) {
    largest[0] = std::max(largest[0], sizeOf(theirs(i, 0)));
    largest[1] =
        std::max(largest[1], std::isfinite(largest[0]) ? sizeOf(ours(i, 0) - theirs(i, 0)) : 0);
  }
  largest = comm.max(largest);
  return std::isfinite(largest[0]) && largest[1] <= std::sqrt(kEpsilon<Scalar>) * largest[0];
}

}  // namespace

template <class Scalar>
BlockKernels<Scalar> ProvenCopy<Scalar>::offer(const Communicator& comm,
                                               const BlockOperator<Scalar>& copy,
                                               const std::function<bool()>& renew,
                                               const Original& original) {
  bool holds = std::exchange(isProven_, false);
  const std::string obstacle = comm.firstError([&] { holds = !renew() && holds; });
  if (!obstacle.empty()) return {nullptr, obstacle};
  if (!holds) edition_ = newEdition();
  isProven_ = comm.all(holds) || agrees(comm, copy, original);
  if (!isProven_) return {nullptr, "a copy of its entries does not give what its own apply gives"};
  return {&copy, {}, edition_};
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
