#pragma once

#include "ArrayVectors.hpp"
#include "DescribedCopy.hpp"
#include "bgcrodr/interface/Monitor.hpp"
#include "bgcrodr/interface/System.hpp"

namespace bgcrodr::detail {

/// Tells a callback of each step. It looks for Ctrl-C too, but not at every step, since another
/// thread may have the GIL.
class PythonMonitor final : public Monitor {
 public:
  /// `callback` is None, or takes the largest relative residual and returns whether to go on.
  explicit PythonMonitor(const py::object& callback)
      : callback_(callback), hasCallback_(!callback.is_none()) {}

  void beginGroup(const std::vector<std::vector<double>>& history) override {
    history_ = &history;
    told_ = 1;
  }

  Advice check(bool estimatesPass) override {
    if (std::chrono::steady_clock::now() - last_ > std::chrono::milliseconds(50)) {
      withGil([] {
        Closing::check();
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      });
      last_ = std::chrono::steady_clock::now();
    }
    return hasCallback_ && !goesOn() ? Advice::Stop : Monitor::check(estimatesPass);
  }

 private:
  bool goesOn() {
    const std::size_t length = history_->front().size();
    if (length <= std::exchange(told_, std::max<std::size_t>(length, 1))) return true;
    double largest = 0;
    for (const std::vector<double>& column : *history_) largest = std::max(largest, column.back());
    bool answer = true;
    withGil([&] { answer = callback_(largest).cast<bool>(); });
    return answer;
  }

  const py::object& callback_;
  bool hasCallback_;
  const std::vector<std::vector<double>>* history_ = nullptr;
  std::size_t told_ = 1;  ///< The first entry of a history is that of the guess.
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

/// What a sequence keeps of an operator from solve to solve.
template <class Scalar>
struct Kept {
  Sparse<Scalar> matrix;
  std::optional<DescribedCopy<Scalar>> described;
};

template <class Scalar>
class PythonSystem final : public System<Scalar> {
 public:
  PythonSystem(View<Scalar> x, View<Scalar> b) : x_(x), b_(b) {}

  /// `op` is what `for_core` of bgcrodr/_operators.py returns.
  void set(OperatorRole role, const py::object& op, Kept<Scalar>& kept) {
    Entry& entry = entries_[static_cast<int>(role)];
    if (py::isinstance<SharedIlu<Scalar>>(op)) {
      entry.kernels = op.cast<SharedIlu<Scalar>*>();
    } else if (py::hasattr(op, "indptr")) {
      const Csr<Scalar> csr(op);
      withoutGil([&] { kept.matrix.assign(csr.checked()); });
      entry.kernels = &kept.matrix;
    } else if (!op.is_none()) {
      entry.function = op;
      entry.whyNone = op.attr("why_no_copy").cast<std::string>();
      entry.foreign = op.attr("foreign");
    }
    if (!entry.foreign || entry.foreign.is_none()) {
      kept.described.reset();
    } else {
      entry.copy = kept.described ? &*kept.described : &kept.described.emplace();
      entry.entries = entry.foreign.attr("entries").template cast<double>();
    }
    if (entry.kernels != nullptr && entry.kernels->currentKernels({}).op->rows() != b_.globalRows())
      throw std::invalid_argument("an operator does not have the rows of b");
  }

  Vectors<Scalar>& x() override { return x_; }
  const Vectors<Scalar>& b() const override { return b_; }
  bool has(OperatorRole role) const override {
    return of(role).kernels != nullptr || of(role).function;
  }
  void apply(OperatorRole role, const Vectors<Scalar>& from, Vectors<Scalar>& to,
             int count) override {
    const View<Scalar> in = ArrayVectors<Scalar>::of(from, {0, count});
    const View<Scalar> out = ArrayVectors<Scalar>::of(to, {0, count});
    if (of(role).kernels != nullptr)
      return pipeline_.prepareAndApply(*of(role).kernels->currentKernels({}).op, in, out);
    call<Scalar>(of(role).function, in, out);
  }
  Recipe<Scalar> recipe(OperatorRole role) override {
    const Entry& entry = of(role);
    Recipe<Scalar> recipe{nullptr, entry.whyNone, entry.entries};
    recipe.own = entry.kernels;
    if (entry.copy == nullptr) return recipe;
    recipe.describe = [&entry](Description<Scalar>& copy) {
      withGil([&] { copy.orRefuse([&] { entry.copy->describe(entry.foreign, copy); }); });
    };
    recipe.isExact = false;
    recipe.original = [&entry](View<Scalar> x) { call<Scalar>(entry.function, x, x); };
    recipe.rows = recipe.domainRows = static_cast<int>(b_.globalRows());
    return recipe;
  }
  bool readMatrix(const RowReader<Scalar>& read) const override {
    return of(OperatorRole::Matrix).kernels != nullptr &&
           of(OperatorRole::Matrix).kernels->readRows(read);
  }

 private:
  struct Entry {
    HasBlockKernels<Scalar>* kernels = nullptr;
    py::object function;
    std::string whyNone;
    py::object foreign;
    DescribedCopy<Scalar>* copy = nullptr;
    std::optional<double> entries;
  };
  const Entry& of(OperatorRole role) const { return entries_[static_cast<int>(role)]; }

  ArrayVectors<Scalar> x_;
  ArrayVectors<Scalar> b_;
  std::array<Entry, kRoles.size()> entries_;
  BlockPipeline<Scalar> pipeline_;
};

}  // namespace bgcrodr::detail
