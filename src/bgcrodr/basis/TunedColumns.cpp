#include "bgcrodr/basis/TunedColumns.hpp"

#include <cstring>

#include "bgcrodr/basis/SplitComplex.hpp"
#include "bgcrodr/dense/Agreement.hpp"
#include "bgcrodr/kernels/Panels.hpp"
#include "bgcrodr/kernels/Sketch.hpp"
#include "bgcrodr/operators/BlockPipeline.hpp"
#include "bgcrodr/support/Communicator.hpp"
#include "bgcrodr/support/FloatingModes.hpp"
#include "bgcrodr/support/Memory.hpp"

namespace bgcrodr::detail {
namespace {

// The workspace's memory as columns of T. A column holds this rank's rows, zeros up to the kernels'
// row quantum, and then its whole sketch. So a combination of columns carries their sketches along.
template <class Scalar, class T>
struct Layout {
  Layout(const PageBuffer& memory, int rows, int sketchRows)
      : rows(rows),
        padded(kernels::paddedRows(rows)),
        sketchRows(sketchRows),
        all{memory.as<T>(), 0, 0,
            kernels::columnStride<T>(static_cast<std::ptrdiff_t>(padded) + sketchRows)} {}

  View<T> view(Range range, int firstRow, int count) const {
    return all.block(firstRow, kParts<Scalar> * range.first, count, kParts<Scalar> * range.count);
  }
  View<T> entries(Range range) const { return view(range, 0, rows); }
  View<T> local(Range range) const { return view(range, 0, padded); }
  View<T> sketch(Range range) const { return view(range, padded, sketchRows); }

  // All below the entries. A failed solve, or another layout, may have left NaN there.
  void clearPadding(Range range) const {
    const View<T> padding = view(range, rows, padded + sketchRows - rows);
    for (int j = 0; j < padding.cols; ++j) std::fill_n(padding.column(j), padding.rows, T(0));
  }

  int rows;
  int padded;
  int sketchRows;
  View<T> all;
};

// The two columns may overlap.
template <class From, class To>
void convertColumn(const From* from, To* to, int rows) {
  const std::vector<To> converted(from, from + rows);
  if (rows > 0) std::memcpy(to, converted.data(), sizeof(To) * rows);
}

// Between two layouts of one memory. The columns keep their order, so none is overwritten if those
// that move down go first, from the lowest on, and then the others, from the highest on.
template <class Scalar, class T>
void moveColumns(const Layout<Scalar, T>& from, const Layout<Scalar, T>& to,
                 const std::vector<Move>& moves) {
  std::vector<std::pair<T*, T*>> columns;
  for (const Move& move : moves) {
    for (int j = 0; j < kParts<Scalar> * move.from.count; ++j) {
      columns.emplace_back(from.local(move.from).column(j),
                           to.local({move.to, move.from.count}).column(j));
    }
  }
  std::sort(columns.begin(), columns.end());
  const std::size_t bytes = sizeof(T) * (from.padded + std::min(from.sketchRows, to.sketchRows));
  for (const auto& [source, target] : columns) {
    if (target < source) std::memmove(target, source, bytes);
  }
  for (auto it = columns.rbegin(); it != columns.rend(); ++it) {
    if (it->second > it->first) std::memmove(it->second, it->first, bytes);
  }
  for (const auto& [source, target] : columns) {
    std::fill(target + bytes / sizeof(T), target + to.padded + to.sketchRows, T(0));
  }
}

template <class Scalar>
class TunedColumns final : public Columns<Scalar> {
  using Full = Real<Scalar>;

 public:
  TunedColumns(const RowLayout& layout, int columns, int sketchRows, Transfer<Scalar>& staging)
      : staging_(staging),
        comm_(layout.handle()),
        runs_(layout.runs()),
        memory_(bytesFor(columns, layout.localRows(), sketchRows)),
        full_(memory_, layout.localRows(), sketchRows),
        single_(memory_, layout.localRows(), sketchRows),
        sketch_(makeSketch(sketchRows)),
        sketched_(sketchRows > 0) {}

  // In place, since pages that are touched for the first time cost as much as several passes.
  bool resize(int count, int sketchRows, const std::vector<Move>& moves) override {
    const std::size_t bytes = bytesFor(count, full_.rows, sketchRows);
    const bool fits = comm_.firstError([&] { memory_.grow(bytes); }).empty();
    locate(full_.sketchRows);
    if (!fits) return false;
    onVectors([&](const auto& workspace) {
      moveColumns(workspace, {memory_, workspace.rows, sketchRows}, moves);
    });
    PageBuffer::release(memory_.as<char>() + bytes, memory_.as<char>() + memory_.bytes());
    if (sketchRows != full_.sketchRows) sketch_ = makeSketch(sketchRows);
    sketched_ = sketched_ && sketchRows > 0;
    locate(sketchRows);
    return true;
  }

  void discard(Range vectors) override {
    onVectors([&](const auto& workspace) {
      const auto columns = workspace.local(vectors);
      PageBuffer::release(columns.column(0), columns.column(columns.cols));
    });
  }

  void load(Range to) override {
    onVectors([&](const auto& workspace) {
      staging_.read([&](View<const Scalar> block) {
        splitColumns(block.columnRange(0, to.count), workspace.entries(to));
      });
      workspace.clearPadding(to);
    });
  }

  void store(Range from) override {
    onVectors([&](const auto& workspace) {
      staging_.write([&](View<Scalar> block) {
        joinColumns(workspace.entries(from), block.columnRange(0, from.count));
      });
    });
  }

  bool applyDirectly(const std::vector<const BlockOperator<Scalar>*>& operators, Range from,
                     Range to) override {
    onVectors([&](const auto& workspace) {
      pipeline_.applySplit(operators, workspace.entries(from), workspace.entries(to));
      workspace.clearPadding(to);
    });
    return true;
  }

  void combine(const std::vector<Combination<Scalar>>& combinations) override {
    compute([&](const auto& workspace) { combineIn(workspace, combinations); });
  }

  Matrix<Scalar> innerProducts(Range a, Range b, Metric metric) override {
    if (a.count == 0 || b.count == 0) return Matrix<Scalar>(a.count, b.count);
    return compute([&](const auto& workspace) { return innerProductsIn(workspace, a, b, metric); });
  }

  void addProduct(Range v, const Matrix<Scalar>& h, Range w) override {
    compute([&](const auto& workspace) { addProductIn(workspace, v, h, w); });
  }

  bool isSketched() const override { return sketched_; }
  void useSketch(bool on) override { sketched_ = on && full_.sketchRows > 0; }

  void refresh(Range vectors) override {
    if (sketched_ && vectors.count > 0)
      compute([&](const auto& workspace) { sketchIn(workspace, vectors); });
  }

  bool isSingle() const override { return isSingle_; }

  // A column moves towards the start of the memory when it shrinks, and away when it grows.
  void useSingle(bool on, const std::vector<Range>& kept) override {
    if (std::is_same_v<Full, float> || on == isSingle_) return;
    isSingle_ = on;
    std::vector<int> columns;
    for (const Range range : kept) {
      for (int j = kParts<Scalar> * range.first; j < kParts<Scalar> * range.end(); ++j) {
        columns.push_back(j);
      }
    }
    std::sort(columns.begin(), columns.end(), [&](int a, int b) { return on ? a < b : a > b; });
    const int rows = full_.padded + full_.sketchRows;
    for (const int j : columns) {
      if (on) convertColumn(full_.all.column(j), single_.all.column(j), rows);
      if (!on) convertColumn(single_.all.column(j), full_.all.column(j), rows);
    }
  }

  std::optional<std::int64_t> reductions() const override { return reductions_; }

 private:
  static std::size_t bytesFor(int columns, int rows, int sketchRows) {
    return sizeof(Scalar) * columns * Layout<Scalar, Full>({}, rows, sketchRows).all.stride;
  }

  void locate(int sketchRows) {
    full_ = {memory_, full_.rows, sketchRows};
    single_ = {memory_, full_.rows, sketchRows};
  }

  kernels::Sketch makeSketch(int sketchRows) const {
    kernels::Sketch sketch(sketchRows);
    if (sketchRows == 0) return sketch;
    for (const RowLayout::Run& run : runs_) sketch.appendRows(run.first, run.count);
    return sketch;
  }

  template <class Work>
  auto onVectors(Work work) {
    return isSingle_ ? work(single_) : work(full_);
  }

  // For our own arithmetic, never that of a user's operator.
  template <class Work>
  auto compute(Work work) {
    const FlushSubnormals flush(isSingle_);
    return onVectors(work);
  }

  template <class T>
  void combineIn(const Layout<Scalar, T>& workspace,
                 const std::vector<Combination<Scalar>>& combinations) {
    const int rows = workspace.padded + workspace.sketchRows;
    std::vector<Matrix<T>> coefficients;
    coefficients.reserve(combinations.size());
    std::vector<kernels::Product<T>> products;
    for (const Combination<Scalar>& combination : combinations) {
      if (combination.coefficients.cols() == 0) continue;
      kernels::Product<T>& product = products.emplace_back();
      product.coefficients =
          coefficients.emplace_back(splitCoefficients<T>(combination.coefficients)).view();
      for (const Range source : combination.sources) {
        if (source.count > 0) product.sources.push_back(workspace.view(source, 0, rows));
      }
      for (const Range target : combination.targets) {
        product.targets.push_back(workspace.view(target, 0, rows));
      }
    }
    kernels::evaluate(products, rows);
  }

  template <class T>
  static void addProductIn(const Layout<Scalar, T>& workspace, Range v, const Matrix<Scalar>& h,
                           Range w) {
    kernels::addProduct<T>(workspace.local(v), splitCoefficients<T>(h).view(), workspace.local(w));
  }

  template <class T>
  Matrix<Scalar> innerProductsIn(const Layout<Scalar, T>& workspace, Range a, Range b,
                                 Metric metric) {
    Matrix<T> g(kParts<Scalar> * a.count, kParts<Scalar> * b.count);
    if (sketched_ && metric == Metric::Working) {
      const Threads alone(1);  // Ranks may have different counts, and all need the same bits.
      kernels::innerProducts<T>(workspace.sketch(a), workspace.sketch(b), g.view());
      agreeOn(g.view());
    } else {
      kernels::innerProducts<T>(workspace.local(a), workspace.local(b), g.view());
      sumOverRanks(g);
    }
    return joinProducts<Scalar>(g);
  }

  template <class T>
  void sketchIn(const Layout<Scalar, T>& workspace, Range vectors) {
    Matrix<T> sketches(workspace.sketchRows, kParts<Scalar> * vectors.count);
    sketch_.add<T>(workspace.local(vectors), sketches.view());
    sumOverRanks(sketches);
    copy<T>(sketches.view(), workspace.sketch(vectors));
  }

  template <class T>
  void sumOverRanks(Matrix<T>& sums) {
    Agreement::sum(comm_, sums.data(), static_cast<std::size_t>(sums.rows()) * sums.cols());
    ++reductions_;
  }

  Transfer<Scalar>& staging_;
  Communicator comm_;
  std::vector<RowLayout::Run> runs_;
  PageBuffer memory_;
  Layout<Scalar, Full> full_;
  Layout<Scalar, float> single_;  ///< Leaves half of the memory untouched.
  bool isSingle_ = false;
  kernels::Sketch sketch_;
  bool sketched_;
  BlockPipeline<Scalar> pipeline_;
  std::int64_t reductions_ = 0;
};

}  // namespace

template <class Scalar>
std::unique_ptr<Columns<Scalar>> makeTunedColumns(const RowLayout& layout, int columns,
                                                  int sketchRows, Transfer<Scalar>& staging) {
  return std::make_unique<TunedColumns<Scalar>>(layout, columns, sketchRows, staging);
}

#define BGCRODR_INSTANTIATE(S) \
  template std::unique_ptr<Columns<S>> makeTunedColumns(const RowLayout&, int, int, Transfer<S>&);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
