#pragma once

#include <BelosDGKSOrthoManager.hpp>
#include <BelosICGSOrthoManager.hpp>
#include <BelosIMGSOrthoManager.hpp>
#include <memory>

#include "bgcrodr/access/Versions.hpp"
#include "bgcrodr/basis/BelosStaging.hpp"
#include "bgcrodr/basis/Columns.hpp"
#include "bgcrodr/belos/Settings.hpp"
#include "bgcrodr/dense/Algebra.hpp"

namespace bgcrodr::detail {

/// A workspace that is one multivector of the user's type, worked on through its traits. A step
/// takes two large calls and one reduction, unless the user names one of Belos's own Gram-Schmidt
/// methods.
template <class Scalar, class MV, class OP>
class GenericColumns final : public Columns<Native<Scalar>> {
  using Core = Native<Scalar>;
  using MVT = Belos::MultiVecTraits<Scalar, MV>;
  using V = Views<Scalar, MV>;
  using Dense = BelosDense<Scalar>;

 public:
  /// `widest` is the most targets that a combination is expected to have.
  GenericColumns(int count, int widest, BelosStaging<Scalar, MV, OP>& staging)
      : staging_(staging),
        vectors_(V::clone(staging.front(), count)),
        scratch_(V::clone(staging.front(), widest)) {}

  bool resize(int count, int /*sketchRows*/, const std::vector<Move>& moves) override {
    const Teuchos::RCP<MV> vectors = V::clone(staging_.front(), count);
    for (const Move& move : moves) {
      if (move.from.count > 0) V::copy(*vectors_, move.from, *vectors, move.to);
    }
    vectors_ = vectors;
    scratch_ = V::clone(staging_.front(), MVT::GetNumberVecs(*scratch_));
    return true;
  }

  void configure(const Settings& settings) {
    using Dgks = Belos::DGKSOrthoManager<Scalar, MV, OP>;
    using Icgs = Belos::ICGSOrthoManager<Scalar, MV, OP>;
    using Imgs = Belos::IMGSOrthoManager<Scalar, MV, OP>;
    const Options& options = settings.options;
    gramSchmidt_.reset();
    if (!options.orthogonalization) return;
    Teuchos::ParameterList list = settings.orthogonalization;
    // IMGS alone would make one pass, which is too little for a C that outlives its cycle.
    const int passes = static_cast<int>(std::clamp(list.get("maxNumOrthogPasses", 2.0), 1.0, 9.0));
    if (options.orthogonalization == Orthogonalization::Dgks) {
      auto dgks = std::make_unique<Dgks>(options.timerLabel, Teuchos::null, passes);
      const double threshold = list.get("depTol", options.orthogonalizationConstant);
      if (threshold > 0) dgks->setDepTol(static_cast<Real<Scalar>>(threshold));
      gramSchmidt_ = std::move(dgks);
    } else if (options.orthogonalization == Orthogonalization::Icgs) {
      gramSchmidt_ = std::make_unique<Icgs>(options.timerLabel, Teuchos::null, passes);
    } else {
      gramSchmidt_ = std::make_unique<Imgs>(options.timerLabel, Teuchos::null, passes);
    }
  }

  void load(Range to) override { V::copy(staging_.front(), {0, to.count}, *vectors_, to.first); }
  void store(Range from) override { V::copy(*vectors_, from, staging_.front(), 0); }

  void combine(const std::vector<Combination<Core>>& combinations) override {
    for (const Combination<Core>& combination : combinations) {
      if (combination.coefficients.cols() == 0) continue;
      if (combination.coefficients.rows() == 0) {
        for (const Range target : combination.targets) setZero(target);
        continue;
      }
      stage(combination);
      int done = 0;
      for (const Range target : combination.targets) {
        if (target.count > 0) V::copy(*scratch_, {done, target.count}, *vectors_, target.first);
        done += target.count;
      }
    }
  }

  Matrix<Core> innerProducts(Range a, Range b, Metric /*metric*/) override {
    if (a.count == 0 || b.count == 0) return Matrix<Core>(a.count, b.count);
    const auto products = Dense::zeros(a.count, b.count);
    MVT::MvTransMv(Scalar(1), *V::read(*vectors_, a), *V::read(*vectors_, b), *products);
    Matrix<Core> result = fromBelos(*products);
    // Some types multiply the old entries by 0 where they should overwrite them.
    if (!result.isFinite()) scratch_ = V::clone(staging_.front(), MVT::GetNumberVecs(*scratch_));
    return result;
  }

  void addProduct(Range v, const Matrix<Core>& h, Range w) override {
    MVT::MvTimesMatAddMv(Scalar(1), *V::read(*vectors_, v), *toBelos(h), Scalar(1),
                         *V::write(*vectors_, w));
  }

  bool allowsDelay() const override { return gramSchmidt_ == nullptr; }

  // Belos's two passes leave no overlap worth measuring, unless nearly all of a column cancelled.
  Projection<Core> project(Range basis, Range block, View<const Core> defect,
                           const Matrix<Core>* known) override {
    if (!gramSchmidt_) return Columns<Core>::project(basis, block, defect, known);
    constexpr double kCancellation = 1e-3;
    const Matrix<Core> none(basis.count, block.count);
    Projection<Core> result{basis.count > 0 ? subtract(basis, block) : none, none,
                            innerProducts(block, block, Metric::Working)};
    const std::vector<double> removed = columnNorms(result.coefficients);
    for (int j = 0; j < block.count; ++j) {
      if (std::isless(std::sqrt(std::abs(result.gram(j, j))), kCancellation * removed[j])) {
        result.overlap = innerProducts(basis, block, Metric::Working);
        break;
      }
    }
    return result;
  }

 private:
  static Matrix<Core> fromBelos(const typename Dense::Type& dense) {
    Matrix<Core> matrix;
    Dense::read(dense, [&](View<const Scalar> v) {
      matrix = Matrix<Core>(
          View<const Core>{reinterpret_cast<const Core*>(v.data), v.rows, v.cols, v.stride});
    });
    return matrix;
  }

  static Teuchos::RCP<typename Dense::Type> toBelos(const Matrix<Core>& matrix) {
    auto dense = Dense::zeros(matrix.rows(), matrix.cols());
    Dense::write(*dense, [&](View<Scalar> v) {
      copy<Core>(matrix.view(), {reinterpret_cast<Core*>(v.data), v.rows, v.cols, v.stride});
    });
    return dense;
  }

  Matrix<Core> subtract(Range basis, Range block) {
    const auto coefficients = Dense::zeros(basis.count, block.count);
    Teuchos::RCP<const MV> against = V::read(*vectors_, basis);
    gramSchmidt_->project(*V::write(*vectors_, block), Teuchos::tuple(coefficients),
                          Teuchos::arrayView(&against, 1));
    return fromBelos(*coefficients);
  }

  // The staging block's first column is the last vector that was checked, so it is finite.
  void setZero(Range target) {
    for (int j = target.first; j < target.end(); ++j) {
      V::assign(Scalar(0), *V::read(staging_.front(), {0, 1}), *V::write(*vectors_, {j, 1}));
    }
  }

  void stage(const Combination<Core>& combination) {
    if (MVT::GetNumberVecs(*scratch_) < combination.coefficients.cols()) {
      scratch_ = V::clone(staging_.front(),
                          combination.coefficients.cols() + 1);  // A conjugate pair may follow.
    }
    const Teuchos::RCP<MV> result = V::write(*scratch_, {0, combination.coefficients.cols()});
    int done = 0;
    for (const Range source : combination.sources) {
      if (source.count == 0) continue;
      const auto part = toBelos(combination.coefficients.rowRange(done, source.count));
      MVT::MvTimesMatAddMv(Scalar(1), *V::read(*vectors_, source), *part, Scalar(done > 0 ? 1 : 0),
                           *result);
      done += source.count;
    }
  }

  BelosStaging<Scalar, MV, OP>& staging_;
  Teuchos::RCP<MV> vectors_;
  Teuchos::RCP<MV> scratch_;  ///< The traits cannot combine vectors in place.
  std::unique_ptr<Belos::OrthoManager<Scalar, MV>> gramSchmidt_;
};

}  // namespace bgcrodr::detail
