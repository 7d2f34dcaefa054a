#include "bgcrodr/recycle/Strategies.hpp"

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

}  // namespace

template <class Scalar>
std::unique_ptr<Strategy<Scalar>> makeStrategy(Selection selection) {
  if (selection == Selection::Ritz) return std::make_unique<Ritz<Scalar>>();
  if (selection == Selection::Mixed) return std::make_unique<Mixed<Scalar>>();
  // Earlier solutions enter between solves, through SolutionHistory.
  return std::make_unique<HarmonicRitz<Scalar>>(
      selection == Selection::HarmonicLargest ? Modulus::Largest : Modulus::Smallest);
}

#define BGCRODR_INSTANTIATE(S) template std::unique_ptr<Strategy<S>> makeStrategy(Selection);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
