#include "bgcrodr/basis/Arithmetic.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/kernels/Sums.hpp"

namespace bgcrodr::detail {
namespace {

// out = factor a + b, and this rank's sums of squares. Either of the last two may be null. With b,
// `out` must be a.
template <class Scalar>
std::vector<double> sumOnHost(Real<Scalar> factor, const Slice<Scalar>& a, const Slice<Scalar>* b,
                              const Slice<Scalar>* out) {
  const auto part = [](auto view, const Slice<Scalar>& slice) {
    return view.columnRange(slice.columns.first, slice.columns.count);
  };
  std::vector<double> squares;
  const auto compute = [&](View<const Scalar> x, View<const Scalar> y, View<Scalar> z) {
    squares = kernels::sumWithSquares<Scalar>(factor, x, y, z);
  };
  if (out == nullptr) {
    a.vectors.read([&](View<const Scalar> x) { compute(part(x, a), {}, {}); });
    return squares;
  }
  out->vectors.write([&](View<Scalar> z) {
    (b != nullptr ? *b : a).vectors.read([&](View<const Scalar> other) {
      if (b == nullptr) return compute(part(other, a), {}, part(z, *out));
      compute(part(z, a), part(other, *b), part(z, *out));
    });
  });
  return squares;
}

// Squares that have left the range are taken again with a factor.
template <class Scalar>
std::vector<double> rootsOf(std::vector<double> squares, const Slice<Scalar>& slice,
                            const Communicator& comm) {
  comm.sum(squares.data(), squares.size());
  std::vector<double> norms(squares.size());
  std::transform(squares.begin(), squares.end(), norms.begin(),
                 [](double s) { return std::sqrt(s); });
  const Real<Scalar> power = rescaleFactor<Scalar>() * rescaleFactor<Scalar>();
  for (const Real<Scalar> factor : {power, 1 / power}) {
    const auto needsIt = [&](double s) {
      return factor > 1 ? std::isless(s, kTinySquare<Scalar>) : std::isinf(s);
    };
    if (std::none_of(squares.begin(), squares.end(), needsIt)) continue;
    std::vector<double> again = sumOnHost<Scalar>(factor, slice, nullptr, nullptr);
    comm.sum(again.data(), again.size());
    for (std::size_t j = 0; j < norms.size(); ++j) {
      if (needsIt(squares[j])) norms[j] = std::sqrt(again[j]) / factor;
    }
  }
  return norms;
}

}  // namespace

template <class Scalar>
void Arithmetic<Scalar>::copy(const Slice<Scalar>& from, const Slice<Scalar>& to) const {
  if (!comm_) return to.vectors.copy(from.vectors, from.columns, to.columns.first);
  sumOnHost<Scalar>(1, from, nullptr, &to);
}

template <class Scalar>
std::vector<double> Arithmetic<Scalar>::add(Real<Scalar> factor, const Slice<Scalar>& target,
                                            const Slice<Scalar>& other) const {
  if (comm_) return rootsOf(sumOnHost(factor, target, &other, &target), target, *comm_);
  target.vectors.add(factor, target.columns, other.vectors, other.columns);
  return norms(target);
}

template <class Scalar>
std::vector<double> Arithmetic<Scalar>::norms(const Slice<Scalar>& slice) const {
  if (!comm_) return safeNorms(slice.vectors, slice.columns);
  return rootsOf(sumOnHost<Scalar>(1, slice, nullptr, nullptr), slice, *comm_);
}

#define BGCRODR_INSTANTIATE(S) template class Arithmetic<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
