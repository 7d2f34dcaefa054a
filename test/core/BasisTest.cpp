// Orthogonalization with one reduction, and the cases in which it must take more.
#include "bgcrodr/basis/Basis.hpp"
#include "bgcrodr/basis/TunedColumns.hpp"
#include "core/Harness.hpp"

namespace bgcrodr::test {
namespace {

constexpr int kBasisRows = 3000;
constexpr int kWidth = 3;
constexpr int kRoom = 60;

RowLayout wholeLayout() {
  RowLayout layout(MPI_COMM_NULL);
  layout.append(0, kBasisRows);
  return layout;
}

template <class S>
class TunedBasis : detail::Transfer<S> {
 public:
  explicit TunedBasis(int sketchRows)
      : columns_(detail::makeTunedColumns<S>(wholeLayout(), kRoom, sketchRows, *this)),
        basis(*columns_, {0, kRoom}) {}

  Matrix<S> q() {
    staging_ = Matrix<S>(kBasisRows, basis.size());
    columns_->store(basis.all());
    return staging_;
  }
  void overwrite(int first, const Matrix<S>& vectors) {
    staging_ = vectors;
    columns_->load({first, vectors.cols()});
  }

  // Checks W = Q coefficients, and returns the number of reductions.
  std::int64_t orthonormalize(const Matrix<S>& w) {
    overwrite(basis.size(), w);
    const std::int64_t before = columns_->reductions().value_or(0);
    const Matrix<S> coefficients = basis.orthonormalize(w.cols());
    EXPECT_LT(normOf(w - q() * coefficients), 100 * detail::kEpsilon<S> * normOf(w));
    return columns_->reductions().value_or(0) - before;
  }

  // Of the vectors from `first` on.
  double defect(int first = 0) {
    columns_->refresh(basis.all());
    const Matrix<S> gram =
        columns_->isSketched()
            ? columns_->innerProducts(basis.all(), basis.all(), detail::Metric::Working)
            : adjointTimes(q(), q());
    return normOf(
        (gram - Matrix<S>::identity(basis.size())).columnRange(first, basis.size() - first));
  }

 private:
  void read(const std::function<void(View<const S>)>& use) const override { use(staging_.view()); }
  void write(const std::function<void(View<S>)>& use) override { use(staging_.view()); }

  Matrix<S> staging_;
  std::unique_ptr<detail::Columns<S>> columns_;

 public:
  detail::Basis<S> basis;
};

template <class S>
class DelayedBasis : public testing::Test {
 protected:
  static Matrix<S> block(std::uint64_t seed) { return randomMatrix<S>(kBasisRows, kWidth, seed); }
  static double bound() { return std::pow(detail::kEpsilon<S>, 2.0 / 3); }
};
using Scalars = testing::Types<float, double, std::complex<float>, std::complex<double>>;
TYPED_TEST_SUITE(DelayedBasis, Scalars, );

// Each block lies ever closer to the basis, or its columns to each other.
TYPED_TEST(DelayedBasis, StaysOrthonormalUnderAnyCancellation) {
  using S = TypeParam;
  const Matrix<S> ones = times(0.5, randomMatrix<S>(1, kWidth, 7));
  for (const int sketchRows : {0, 512}) {
    for (const bool withinBlock : {false, true}) {
      TunedBasis<S> tuned(sketchRows);
      EXPECT_EQ(tuned.orthonormalize(this->block(0)), 1);
      std::int64_t reductions = 0;
      for (int step = 0; std::pow(4.0, -step) > 1e3 * detail::kEpsilon<S> && step < 18; ++step) {
        const Matrix<S> common = withinBlock ? randomMatrix<S>(kBasisRows, 1, 100 + step)
                                             : times(30.0, tuned.q().columnRange(step, 1));
        reductions = tuned.orthonormalize(common * ones -
                                          times(std::pow(4.0, -step), this->block(1 + step)));
        EXPECT_TRUE(step > 0 || reductions == 1) << step;
        EXPECT_EQ(tuned.basis.size(), kWidth * (step + 2));
        EXPECT_LT(tuned.defect(), 2 * this->bound()) << sketchRows << " " << step;
      }
      EXPECT_GT(reductions, 1);
    }
  }
}

TYPED_TEST(DelayedBasis, LossOfOrthogonalityIsNoticedAndCorrectedFor) {
  using S = TypeParam;
  for (const int sketchRows : {0, 512}) {
    TunedBasis<S> tuned(sketchRows);
    tuned.orthonormalize(this->block(1));
    tuned.orthonormalize(this->block(2));
    const Matrix<S> q = tuned.q();
    const double loss = 10 * this->bound();
    tuned.overwrite(kWidth, q.columnRange(kWidth, 1) - times(loss, q.columnRange(0, 1)));
    EXPECT_GT(tuned.orthonormalize(this->block(3) - times(30.0, q.columnRange(1, kWidth))), 1);
    EXPECT_LT(tuned.defect(2 * kWidth), 0.1 * this->bound());
    EXPECT_GT(tuned.orthonormalize(this->block(4)), 1);
    tuned.basis.truncate(0);
    EXPECT_EQ(tuned.orthonormalize(this->block(5)), 1);
  }
}

// A loss in pending vectors must still be seen after they were mixed with others.
TYPED_TEST(DelayedBasis, RecombinationKeepsTrackOfPendingVectors) {
  using S = TypeParam;
  for (const int first : {0, 2, 4}) {
    TunedBasis<S> tuned(0);
    tuned.orthonormalize(this->block(1));
    tuned.orthonormalize(this->block(2));
    const Matrix<S> q = tuned.q();
    tuned.overwrite(kWidth,
                    q.columnRange(kWidth, 1) - times(10 * this->bound(), q.columnRange(0, 1)));
    const int count = 2 * kWidth - first;
    tuned.basis.recombine(first, orthonormalBasis(randomMatrix<S>(count, count, 3)));
    tuned.orthonormalize(this->block(3) - times(30.0, q.columnRange(1, kWidth)));
    EXPECT_LT(tuned.defect(2 * kWidth), 0.1 * this->bound()) << first;
  }
}

}  // namespace
}  // namespace bgcrodr::test
