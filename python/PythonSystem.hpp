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
  void set(Factor factor, const py::object& op, Kept<Scalar>& kept) {
    Role& role = roles_[static_cast<int>(factor)];
    if (py::isinstance<SharedIlu<Scalar>>(op)) {
      role.kernels = op.cast<SharedIlu<Scalar>*>();
    } else if (py::hasattr(op, "indptr")) {
      const Csr<Scalar> csr(op);
      withoutGil([&] { kept.matrix.assign(csr.checked()); });
      role.kernels = &kept.matrix;
    } else if (!op.is_none()) {
      role.function = op;
      role.whyNone = op.attr("why_no_copy").cast<std::string>();
      role.foreign = op.attr("foreign");
    }
    if (!role.foreign || role.foreign.is_none()) {
      kept.described.reset();
    } else {
      role.copy = kept.described ? &*kept.described : &kept.described.emplace();
      role.entries = role.foreign.attr("entries").template cast<double>();
    }
    if (role.kernels != nullptr && role.kernels->currentKernels({}).op->rows() != b_.globalRows())
      throw std::invalid_argument("an operator does not have the rows of b");
  }

  Vectors<Scalar>& x() override { return x_; }
  const Vectors<Scalar>& b() const override { return b_; }
  bool has(Factor factor) const override {
    return of(factor).kernels != nullptr || of(factor).function;
  }
  void apply(Factor factor, const Vectors<Scalar>& from, Vectors<Scalar>& to, int count) override {
    const View<Scalar> in = ArrayVectors<Scalar>::of(from, {0, count});
    const View<Scalar> out = ArrayVectors<Scalar>::of(to, {0, count});
    if (of(factor).kernels != nullptr)
      return pipeline_.prepareAndApply(*of(factor).kernels->currentKernels({}).op, in, out);
    call<Scalar>(of(factor).function, in, out);
  }
  Recipe<Scalar> recipe(Factor factor) override {
    const Role& role = of(factor);
    Recipe<Scalar> recipe{nullptr, role.whyNone, role.entries};
    recipe.own = role.kernels;
    if (role.copy == nullptr) return recipe;
    recipe.describe = [&role](Description<Scalar>& copy) {
      withGil([&] { copy.orRefuse([&] { role.copy->describe(role.foreign, copy); }); });
    };
    recipe.isExact = false;
    recipe.original = [&role](View<Scalar> x) { call<Scalar>(role.function, x, x); };
    recipe.rows = recipe.domainRows = static_cast<int>(b_.globalRows());
    return recipe;
  }
  bool readMatrix(const RowReader<Scalar>& read) const override {
    return of(Factor::Matrix).kernels != nullptr && of(Factor::Matrix).kernels->readRows(read);
  }

 private:
  struct Role {
    HasBlockKernels<Scalar>* kernels = nullptr;
    py::object function;
    std::string whyNone;
    py::object foreign;
    DescribedCopy<Scalar>* copy = nullptr;
    std::optional<double> entries;
  };
  const Role& of(Factor factor) const { return roles_[static_cast<int>(factor)]; }

  ArrayVectors<Scalar> x_;
  ArrayVectors<Scalar> b_;
  std::array<Role, kFactors.size()> roles_;
  BlockPipeline<Scalar> pipeline_;
};

}  // namespace bgcrodr::detail
