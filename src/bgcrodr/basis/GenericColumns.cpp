#include "bgcrodr/basis/GenericColumns.hpp"

#include <cmath>

#include "bgcrodr/dense/Agreement.hpp"

namespace bgcrodr::detail {
namespace {

template <class Scalar>
class GenericColumns final : public Columns<Scalar> {
 public:
  GenericColumns(int count, int widest, Staging<Scalar>& staging)
      : staging_(staging),
        vectors_(staging.front().clone(count)),
        scratch_(staging.front().clone(widest)) {}

  bool resize(int count, int /*sketchRows*/, const std::vector<Move>& moves) override {
    std::unique_ptr<Vectors<Scalar>> vectors = staging_.front().clone(count);
    for (const Move& move : moves) {
      if (move.from.count > 0) vectors->copy(*vectors_, move.from, move.to);
    }
    vectors_ = std::move(vectors);
    renewScratch(scratch_->count());
    return true;
  }

  void load(Range to) override {
    const Slice<Scalar> from = staging_.source();
    vectors_->copy(from.vectors, from.columns.head(to.count), to.first);
  }
  void store(Range from) override { staging_.front().copy(*vectors_, from, 0); }
  Vectors<Scalar>* ofUsersType() override { return vectors_.get(); }

  void combine(const std::vector<Combination<Scalar>>& combinations) override {
    for (const Combination<Scalar>& combination : combinations) {
      if (combination.coefficients.cols() == 0) continue;
      if (combination.coefficients.rows() == 0) {
        for (const Range target : combination.targets) setZero(target);
        continue;
      }
      if (updateInPlace(combination)) continue;
      evaluate(combination);
      int done = 0;
      for (const Range target : combination.targets) {
        if (target.count > 0) vectors_->copy(*scratch_, {done, target.count}, target.first);
        done += target.count;
      }
    }
  }

  Matrix<Scalar> innerProducts(Range a, Range b, Metric /*metric*/) override {
    Matrix<Scalar> products(a.count, b.count);
    if (a.count == 0 || b.count == 0) return products;
    Agreement::checkRanks();
    vectors_->innerProducts(a, b, products.view());
    // Some types multiply the old entries by 0 where they should overwrite them.
    if (!products.isFinite()) renewScratch(scratch_->count());
    return products;
  }

  void addProduct(Range v, const Matrix<Scalar>& h, Range w) override {
    vectors_->addProduct(1, w, *vectors_, v, h.view());
  }

  bool allowsDelay() const override { return !staging_.system().hasGramSchmidt(); }

  // Belos's two passes leave no overlap worth measuring, unless nearly all of a column cancelled.
  Projection<Scalar> project(Range basis, Range block, View<const Scalar> defect,
                             const Matrix<Scalar>* known) override {
    if (allowsDelay()) return Columns<Scalar>::project(basis, block, defect, known);
    constexpr double kCancellation = 1e-3;
    const Matrix<Scalar> none(basis.count, block.count);
    Projection<Scalar> result{none, none, {}};
    if (basis.count > 0)
      staging_.system().project(*vectors_, basis, block, result.coefficients.view());
    result.gram = innerProducts(block, block, Metric::Working);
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
  void renewScratch(int count) { scratch_ = staging_.front().clone(count); }

  // The staging block's first column is the last vector that was checked, so it is finite.
  void setZero(Range target) {
    for (int j = target.first; j < target.end(); ++j)
      vectors_->assign(0, staging_.front(), {0, 1}, j);
  }

  // w = [V w] [h; beta], the update of a step with one column, needs no scratch vector.
  bool updateInPlace(const Combination<Scalar>& combination) {
    const Matrix<Scalar>& h = combination.coefficients;
    const int last = h.rows() - 1;
    if (h.cols() != 1 || last == 0 || combination.sources.size() != 1 ||
        combination.targets.size() != 1)
      return false;
    const Range source = combination.sources[0];
    const Range w = combination.targets[0];
    if (w.first != source.first + last || std::imag(h(last, 0)) != 0) return false;
    vectors_->addProduct(std::real(h(last, 0)), w, *vectors_, source.head(last),
                         h.view().rowRange(0, last));
    return true;
  }

  void evaluate(const Combination<Scalar>& combination) {
    const View<const Scalar> coefficients = combination.coefficients.view();
    if (scratch_->count() < coefficients.cols)
      renewScratch(coefficients.cols + 1);  // A conjugate pair may follow.
    int done = 0;
    for (const Range source : combination.sources) {
      if (source.count == 0) continue;
      scratch_->addProduct(done > 0 ? 1 : 0, {0, coefficients.cols}, *vectors_, source,
                           coefficients.rowRange(done, source.count));
      done += source.count;
    }
  }

  Staging<Scalar>& staging_;
  std::unique_ptr<Vectors<Scalar>> vectors_;
  std::unique_ptr<Vectors<Scalar>> scratch_;  // A user's type cannot combine vectors in place.
};

}  // namespace

template <class Scalar>
std::unique_ptr<Columns<Scalar>> makeGenericColumns(int columns, int widest,
                                                    Staging<Scalar>& staging) {
  return std::make_unique<GenericColumns<Scalar>>(columns, widest, staging);
}

#define BGCRODR_INSTANTIATE(S) \
  template std::unique_ptr<Columns<S>> makeGenericColumns(int, int, Staging<S>&);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
