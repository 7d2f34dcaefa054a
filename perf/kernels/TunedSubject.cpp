// The solver's own workspace and block operator, as a step uses them.
#include "bgcrodr/basis/Basis.hpp"
#include "bgcrodr/basis/TunedColumns.hpp"
#include "bgcrodr/operators/BlockMatrix.hpp"
#include "bgcrodr/policy/Sizes.hpp"
#include "driver/Backend.hpp"
#include "kernels/Subject.hpp"
#include "kernels/VCycle.hpp"

namespace bgcrodr::perf {
namespace {

using detail::Range;

template <class Scalar>
class TunedSubject final : public Subject, detail::Transfer<Scalar> {
 public:
  TunedSubject(const io::SparseMatrix& a, const detail::Communicator& comm,
               std::shared_ptr<const detail::BlockOperator<Scalar>> cycle = nullptr)
      : rows_(a.rows),
        slice_(a.rows, comm),
        layout_(comm.raw()),
        cycle_(std::move(cycle)),
        column_(slice_.count, 1) {
    layout_.append(slice_.first, slice_.count);
    if (cycle_) return;
    driver::ColumnNumbering columns(a.rows, comm.size());
    std::vector<int> indices;
    std::vector<Scalar> values;
    const std::int64_t* starts = &a.starts[slice_.first];
    for (std::int64_t e = starts[0]; e < starts[slice_.count]; ++e) {
      indices.push_back(columns.numberOf(a.indices[e]));
      values.push_back(detail::fromParts<Scalar>(a.values[e].real(), a.values[e].imag()));
    }
    std::vector<std::int64_t> local(starts, starts + slice_.count + 1);
    for (std::int64_t& start : local) start -= starts[0];
    matrix_.template assign<Scalar>(
        {{slice_.count, local.data(), indices.data(), values.data()},
         std::make_shared<detail::Halo>(comm, slice_.count, columns.owners())});
    matrix_.prepare(kEvenHandedPlan);
  }

  void prepare(const Case& what) override {
    if (!workspace_ || what.method != case_.method || what.dimC != case_.dimC ||
        what.width > capacity_) {
      makePool(what);
    }
    case_ = what;
    detail::Matrix<Scalar> x(slice_.count, what.width);
    fillX(x.view(), slice_.first);
    for (int j = 0; j < what.width; ++j) {
      column_ = x.columnRange(j, 1);
      workspace_->load(input().part(j, 1));
    }
  }

  void run(Mode mode) override {
    const int width = mode == Mode::Block ? case_.width : 1;
    for (int j = 0; j < case_.width; j += width) {
      const Range y = output().part(j, width);
      workspace_->applyDirectly({cycle_ ? cycle_.get() : &matrix_}, input().part(j, width), y);
      if (case_.dimC > 0) project(y);
    }
  }

  std::vector<double> takeResult() override {
    detail::Matrix<Scalar> y(slice_.count, case_.width);
    for (int j = 0; j < case_.width; ++j) {
      workspace_->store(output().part(j, 1));
      y.setBlock(0, j, column_);
    }
    workspace_->combine({detail::Combination<Scalar>::zero(output())});
    return takeEntries(y.view());
  }

 private:
  void read(const std::function<void(View<const Scalar>)>& use) const override {
    use(column_.view());
  }
  void write(const std::function<void(View<Scalar>)>& use) override { use(column_.view()); }

  Range output() const { return {case_.dimC, case_.width}; }
  Range input() const { return {case_.dimC + capacity_, case_.width}; }

  // The passes of a step, whose inner products take in the block before y as well.
  void project(Range y) {
    const Range c{0, case_.dimC};
    const int before = std::min(y.count, c.count);
    const Range fresh{y.first - before, before + y.count};
    workspace_->refresh(fresh);
    const detail::Matrix<Scalar> h =
        workspace_->innerProducts(c, fresh, detail::Metric::Working).columnRange(before, y.count);
    workspace_->combine({{{c, y}, stacked(-h, detail::Matrix<Scalar>::identity(y.count)), {y}}});
  }

  void makePool(const Case& what) {
    capacity_ = std::max(what.width, 20);
    const int sketchRows =
        what.method == "sketched" ? detail::sketchRowsFor(what.dimC + capacity_) : 0;
    workspace_.reset();
    workspace_ =
        detail::makeTunedColumns<Scalar>(layout_, what.dimC + 2 * capacity_, sketchRows, *this);
    detail::Basis<Scalar> basis(*workspace_, {0, what.dimC});
    for (int j = 0; j < what.dimC; ++j) {
      fillC(column_.view(), slice_.first, j, rows_);
      workspace_->load(basis.next(1));
      basis.orthonormalize(1);
    }
  }

  int rows_;
  driver::Slice slice_;
  RowLayout layout_;
  detail::BlockMatrix<Scalar> matrix_;
  std::shared_ptr<const detail::BlockOperator<Scalar>> cycle_;  ///< If any, in place of the matrix.
  detail::Matrix<Scalar> column_;
  std::unique_ptr<detail::Columns<Scalar>> workspace_;
  Case case_{};
  int capacity_ = 0;
};

}  // namespace

std::unique_ptr<Subject> tunedSubject(const io::SparseMatrix& a, const detail::Communicator& comm,
                                      bool isVCycle) {
  if (isVCycle) return std::make_unique<TunedSubject<double>>(a, comm, copiedVCycle(a, comm));
  if (a.values.isComplex) return std::make_unique<TunedSubject<std::complex<double>>>(a, comm);
  return std::make_unique<TunedSubject<double>>(a, comm);
}

}  // namespace bgcrodr::perf
