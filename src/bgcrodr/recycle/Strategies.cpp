#include "bgcrodr/recycle/Strategies.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bgcrodr/dense/InvariantSubspace.hpp"

namespace bgcrodr::detail {
namespace {

// (A V)* (A V z - theta V z) = 0, the condition of both of the paper's propositions, becomes the
// standard problem (P* V R^-1) y = y / theta for y = R z. Its Schur vectors are the Y that is asked
// for, so neither eigenvectors nor a QR factorization are needed.
template <class Scalar>
class HarmonicRitz final : public Strategy<Scalar> {
 public:
  explicit HarmonicRitz(Modulus theta)
      : reciprocal_(theta == Modulus::Smallest ? Modulus::Largest : Modulus::Smallest) {}

  Matrix<Scalar> select(const SearchSpace<Scalar>& space, int count) const override {
    return invariantSubspace(solveUpper(Side::Right, space.triangle.view(), space.cross), count,
                             reciprocal_)
        .basis;
  }

 private:
  Modulus reciprocal_;
};

// V* (A V z - theta V z) = 0 for the smallest theta, with V* A V = (P* V)* R.
template <class Scalar>
class Ritz final : public Strategy<Scalar> {
 public:
  Matrix<Scalar> select(const SearchSpace<Scalar>& space, int count) const override {
    const Matrix<Scalar> unit = orthonormalizer(space.gram, space.epsilon);
    const Matrix<Scalar> image = space.triangle * unit;
    const Matrix<Scalar> rayleigh = adjointTimes(space.cross * unit, image);
    return orthonormalBasis(image * invariantSubspace(rayleigh, count, Modulus::Smallest).basis);
  }
};

// Harmonic Ritz vectors for half of the room, and Ritz vectors for the rest.
template <class Scalar>
class Mixed final : public Strategy<Scalar> {
 public:
  Matrix<Scalar> select(const SearchSpace<Scalar>& space, int count) const override {
    const Matrix<Scalar> harmonic =
        HarmonicRitz<Scalar>(Modulus::Smallest).select(space, (count + 1) / 2);
    const int rest = std::max(0, count - harmonic.cols());
    return orthonormalBasis(beside(harmonic, Ritz<Scalar>().select(space, rest)));
  }
};

// De Sturler's optimal truncation, as in GCROT. R = [D B; 0 R2], and the singular values of B R2^-1
// tell how much slower the cycle would have been without each direction of C.
template <class Scalar>
class OptimalTruncation final : public Strategy<Scalar> {
 public:
  Matrix<Scalar> select(const SearchSpace<Scalar>& space, int count) const override {
    const int k = space.recycled;
    const int steps = space.triangle.rows() - k;
    const Matrix<Scalar> fresh = newDirections(space.fitted.rowRange(k, steps), count, count - k);
    const int kept = std::min(k, count - fresh.cols());
    Matrix<Scalar> y(k + steps, kept + fresh.cols());
    y.setBlock(k, kept, fresh);
    if (kept == 0) return y;
    const Matrix<Scalar> z =
        solveUpper(Side::Right, space.triangle.view().block(k, k, steps, steps),
                   space.triangle.block(0, k, k, steps));
    y.setBlock(0, 0, Svd<Scalar>(z.resized(k, std::max(k, steps))).left.columnRange(0, kept));
    return y;
  }

 private:
  // The cycle's corrections, `most` at most, and then its last directions until there are `least`.
  static Matrix<Scalar> newDirections(const Matrix<Scalar>& corrections, int most, int least) {
    const int steps = corrections.rows();
    Matrix<Scalar> all = orthonormalBasis(corrections);
    const int count = std::min({std::max(all.cols(), least), most, steps});
    const int first = all.cols();
    all = all.resized(steps, count);
    for (int j = first; j < count; ++j) all(steps - 1 - (j - first), j) = 1;
    return householderQr(all).columnRange(0, count);
  }
};

// Ahuja's choice: the columns of P along which the right-hand sides, all scaled alike, are largest.
template <class Scalar>
class RightHandSide final : public Strategy<Scalar> {
 public:
  Matrix<Scalar> select(const SearchSpace<Scalar>& space, int count) const override {
    const std::vector<double> weights = columnNorms(withUnitColumns(space.rhs).adjoint());
    std::vector<int> order(weights.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int i, int j) { return std::isgreater(weights[i], weights[j]); });
    order.resize(count);
    return Matrix<Scalar>::identity(space.rhs.rows()).selectColumns(order);
  }
};

}  // namespace

template <class Scalar>
std::unique_ptr<Strategy<Scalar>> makeStrategy(Selection selection) {
  if (selection == Selection::Ritz) return std::make_unique<Ritz<Scalar>>();
  if (selection == Selection::Mixed) return std::make_unique<Mixed<Scalar>>();
  if (selection == Selection::OptimalTruncation)
    return std::make_unique<OptimalTruncation<Scalar>>();
  if (selection == Selection::RightHandSide) return std::make_unique<RightHandSide<Scalar>>();
  // With "Solutions", earlier solutions enter through the guess.
  return std::make_unique<HarmonicRitz<Scalar>>(
      selection == Selection::HarmonicLargest ? Modulus::Largest : Modulus::Smallest);
}

#define BGCRODR_INSTANTIATE(S) template std::unique_ptr<Strategy<S>> makeStrategy(Selection);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
