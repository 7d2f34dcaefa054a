#include "bgcrodr/basis/TunedColumns.hpp"

#include "bgcrodr/basis/SplitComplex.hpp"
#include "bgcrodr/dense/Algebra.hpp"
#include "bgcrodr/kernels/Panels.hpp"
#include "bgcrodr/kernels/Sketch.hpp"
#include "bgcrodr/support/Memory.hpp"

namespace bgcrodr::detail {
namespace {

// A column holds this rank's rows, zeros up to the kernels' row quantum, and then its whole sketch.
// So a combination of columns carries their sketches along at no further cost.
template <class Scalar>
class TunedColumns final : public Columns<Scalar> {
  using T = Real<Scalar>;

 public:
  TunedColumns(const RowLayout& layout, int columns, int sketchRows, Transfer<Scalar>& port)
      : port_(port),
        comm_(layout.comm()),
        rows_(layout.localRows()),
        paddedRows_(kernels::paddedRows(rows_)),
        sketchRows_(sketchRows),
        stride_(kernels::columnStride<T>(static_cast<std::ptrdiff_t>(paddedRows_) + sketchRows)),
        memory_(sizeof(Scalar) * stride_ * columns),
        sketch_(sketchRows),
        sketched_(sketchRows > 0) {
    if (!sketched_) return;
    for (const RowLayout::Run& run : layout.runs()) sketch_.appendRows(run.first, run.count);
  }

  void load(Range to) override {
    port_.read([&](View<const Scalar> block) {
      splitColumns(block.columnRange(0, to.count), view(to, 0, rows_));
    });
    clearPadding(to);
  }

  void store(Range from) override {
    port_.write([&](View<Scalar> block) {
      joinColumns<Scalar>(view(from, 0, rows_), block.columnRange(0, from.count));
    });
  }

  bool applyDirectly(const std::vector<const BlockOperator*>& operators, Range from,
                     Range to) override {
    if constexpr (std::is_same_v<Scalar, double>) {
      pipeline_.apply(operators, view(from, 0, rows_), view(to, 0, rows_));
      clearPadding(to);
    }
    return std::is_same_v<Scalar, double>;
  }

  void combine(const std::vector<Combination<Scalar>>& combinations) override {
    const int rows = paddedRows_ + (sketched_ ? sketchRows_ : 0);
    std::vector<Matrix<T>> coefficients;
    coefficients.reserve(combinations.size());
    std::vector<kernels::Product<T>> products;
    for (const Combination<Scalar>& combination : combinations) {
      kernels::Product<T>& product = products.emplace_back();
      product.coefficients =
          coefficients.emplace_back(splitCoefficients(combination.coefficients)).view();
      for (const Range source : combination.sources) {
        if (source.count > 0) product.sources.push_back(view(source, 0, rows));
      }
      for (const Range target : combination.targets) {
        product.targets.push_back(view(target, 0, rows));
      }
    }
    kernels::evaluate(products, rows);
  }

  Matrix<Scalar> innerProducts(Range a, Range b, Metric metric) override {
    Matrix<T> g(kParts<Scalar> * a.count, kParts<Scalar> * b.count);
    if (a.count == 0 || b.count == 0) return joinProducts<Scalar>(g);
    if (sketched_ && metric == Metric::Working) {
      kernels::innerProducts<T>(sketchOf(a), sketchOf(b), g.view());
    } else {
      kernels::innerProducts<T>(local(a), local(b), g.view());
      reduce(g);
    }
    return joinProducts<Scalar>(std::move(g));
  }

  Projection<Scalar> project(Range basis, Range block, View<const Scalar> defect,
                             const Matrix<Scalar>* known) override {
    if (known == nullptr && basis.count > 0) refresh(block);
    Matrix<Scalar> h = projectionCoefficients(
        defect, known != nullptr ? *known : innerProducts(basis, block, Metric::Working));
    kernels::addProduct<T>(local(basis), splitCoefficients(-h).view(), local(block));
    refresh(block);
    const Matrix<Scalar> products =
        innerProducts(basis.head(basis.count + block.count), block, Metric::Working);
    return {std::move(h), products.rowRange(0, basis.count),
            products.rowRange(basis.count, block.count)};
  }

  bool allowsDelay() const override { return true; }

  bool isSketched() const override { return sketched_; }
  void useSketch(bool on) override { sketched_ = on && sketchRows_ > 0; }

  void refresh(Range vectors) override {
    if (!sketched_ || vectors.count == 0) return;
    Matrix<T> sketches(sketchRows_, kParts<Scalar> * vectors.count);
    sketch_.add(local(vectors), 0, paddedRows_, sketches.view());
    reduce(sketches);
    copy<T>(sketches.view(), sketchOf(vectors));
  }

  std::optional<std::int64_t> reductions() const override { return reductions_; }

 private:
  View<T> view(Range range, int firstRow, int rows) const {
    const View<T> all{memory_.as<T>(), 0, 0, stride_};
    return all.block(firstRow, kParts<Scalar> * range.first, rows, kParts<Scalar> * range.count);
  }
  View<T> local(Range range) const { return view(range, 0, paddedRows_); }
  View<T> sketchOf(Range range) const { return view(range, paddedRows_, sketchRows_); }

  // A failed solve may have left NaN there.
  void clearPadding(Range range) {
    const View<T> padding = view(range, rows_, paddedRows_ - rows_);
    for (int j = 0; j < padding.cols; ++j) std::fill_n(padding.column(j), padding.rows, T(0));
  }

  void reduce(Matrix<T>& sums) {
    comm_.sum(sums.data(), static_cast<std::size_t>(sums.rows()) * sums.cols());
    ++reductions_;
  }

  Transfer<Scalar>& port_;
  Communicator comm_;
  int rows_;
  int paddedRows_;
  int sketchRows_;
  std::ptrdiff_t stride_;
  PageBuffer memory_;
  kernels::Sketch<T> sketch_;
  bool sketched_;
  BlockPipeline pipeline_;
  std::int64_t reductions_ = 0;
};

}  // namespace

template <class Scalar>
std::unique_ptr<Columns<Scalar>> makeTunedColumns(const RowLayout& layout, int columns,
                                                  int sketchRows, Transfer<Scalar>& port) {
  return std::make_unique<TunedColumns<Scalar>>(layout, columns, sketchRows, port);
}

#define BGCRODR_INSTANTIATE(S) \
  template std::unique_ptr<Columns<S>> makeTunedColumns(const RowLayout&, int, int, Transfer<S>&);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
