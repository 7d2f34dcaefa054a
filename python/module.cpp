// The core for Python. bgcrodr/__init__.py checks shapes and types before anything gets here.
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>
#include <numeric>
#include <sstream>

#include "ArrayVectors.hpp"
#include "bgcrodr/config/ParameterTable.hpp"
#include "bgcrodr/interface/Solver.hpp"
#include "bgcrodr/operators/BlockMatrix.hpp"
#include "bgcrodr/operators/Ilu.hpp"
#include "bgcrodr/recycle/Checkpoint.hpp"

namespace py = pybind11;

namespace bgcrodr::detail {
namespace {

template <class T>
using Array = py::array_t<T, py::array::f_style | py::array::forcecast>;

// Python's exception on its way through the solver, which would answer a std::exception of an
// operator by trying another block width.
struct Raised {
  std::exception_ptr error;
};

template <class Work>
void withGil(const Work& work) {
  const py::gil_scoped_acquire gil;
  try {
    work();
  } catch (const std::exception&) {
    throw Raised{std::current_exception()};
  }
}

template <class Scalar>
View<Scalar> viewOf(const Array<Scalar>& a) {
  return {const_cast<Scalar*>(a.data()), static_cast<int>(a.shape(0)), static_cast<int>(a.shape(1)),
          a.shape(0)};
}

template <class Scalar>
Array<Scalar> arrayOf(View<const Scalar> from) {
  Array<Scalar> a({from.rows, from.cols});
  copy(from, viewOf(a));
  return a;
}

template <class Scalar>
struct Csr {
  explicit Csr(const py::object& a)
      : starts(a.attr("indptr")), columns(a.attr("indices")), values(a.attr("data")) {}

  // SciPy lets a user write anything into these arrays.
  SparseView<Scalar> checked() const {
    const SparseView<Scalar> a{static_cast<int>(starts.size()) - 1, starts.data(), columns.data(),
                               values.data()};
    const auto isOutside = [&](int column) { return column < 0 || column >= a.rows; };
    if (a.rows < 0 || a.starts[0] != 0 || !std::is_sorted(a.starts, a.starts + a.rows + 1) ||
        a.entries() > std::min(columns.size(), values.size()) ||
        std::any_of(a.columns, a.columns + a.entries(), isOutside))
      throw std::invalid_argument("the index arrays of the sparse matrix are inconsistent");
    return a;
  }

  Array<std::int64_t> starts;
  Array<int> columns;
  Array<Scalar> values;
};

// A copy of a sparse matrix, which follows the original from solve to solve.
template <class Scalar>
class Sparse final : public HasBlockKernels<Scalar> {
 public:
  void assign(const SparseView<Scalar>& a) {
    if (edition_ == 0 || matrix_.rows() != a.rows) {
      std::vector<Owner> owners(a.rows);
      for (int i = 0; i < a.rows; ++i) owners[i] = {0, i};
      matrix_.spread(Communicator(), a.rows, owners);
    }
    if (matrix_.assign(a) || edition_ == 0) edition_ = newEdition();
  }
  BlockKernels<Scalar> currentKernels() const override { return {&matrix_, {}, edition_}; }
  bool readRows(const RowReader<Scalar>& read) const override {
    const auto same = [](int i) { return std::int64_t{i}; };
    read({matrix_.view(), same, same});
    return true;
  }

 private:
  BlockMatrix<Scalar> matrix_;
  std::uint64_t edition_ = 0;
};

// Looks for Ctrl-C, but not at every step, since another thread may have the GIL.
class Interruptible final : public Monitor {
 public:
  Advice check(bool estimatesPass) override {
    const auto now = std::chrono::steady_clock::now();
    if (now - last_ > std::chrono::milliseconds(50)) {
      withGil([] {
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      });
      last_ = std::chrono::steady_clock::now();
    }
    return Monitor::check(estimatesPass);
  }

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

template <class Scalar>
class PythonSystem final : public System<Scalar> {
 public:
  PythonSystem(View<Scalar> x, View<Scalar> b) : x_(x), b_(b) {}

  // `op` is None, a CSR matrix, an Ilu or a function. `copy` is where the matrix goes.
  void set(Factor factor, const py::object& op, Sparse<Scalar>& copy) {
    Role& role = roles_[static_cast<int>(factor)];
    if (py::isinstance<Ilu<Scalar>>(op)) {
      role.kernels = op.cast<const Ilu<Scalar>*>();
    } else if (py::hasattr(op, "indptr")) {
      const Csr<Scalar> csr(op);
      const py::gil_scoped_release released;
      copy.assign(csr.checked());
      role.kernels = &copy;
    } else if (!op.is_none()) {
      role.function = op;
    }
    if (role.kernels != nullptr && role.kernels->currentKernels().op->rows() != b_.globalRows())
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
      return pipeline_.apply({of(factor).kernels->currentKernels().op}, in, out);
    withGil([&] {
      copy<Scalar>(viewOf(Array<Scalar>(of(factor).function(arrayOf<Scalar>(in)))), out);
    });
  }
  KernelOffer<Scalar> offer(Factor factor, std::shared_ptr<void>& /*kept*/) override {
    return {of(factor).kernels, nullptr, std::nullopt, "it is no sparse matrix"};
  }
  bool readMatrix(const RowReader<Scalar>& read) const override {
    return of(Factor::Matrix).kernels != nullptr && of(Factor::Matrix).kernels->readRows(read);
  }

 private:
  struct Role {
    const HasBlockKernels<Scalar>* kernels = nullptr;
    py::object function;
  };
  const Role& of(Factor factor) const { return roles_[static_cast<int>(factor)]; }

  ArrayVectors<Scalar> x_;
  ArrayVectors<Scalar> b_;
  std::array<Role, kFactors.size()> roles_;
  BlockPipeline<Scalar> pipeline_;
};

py::dict toDict(const Report& r) {
  using namespace py::literals;
  py::list operators;
  for (const OperatorUse& use : r.operators)
    operators.append(py::dict("role"_a = use.role, "block_kernels"_a = use.blockKernels,
                              "reason"_a = use.reason));
  std::ostringstream summary;
  printSummary(r, summary);
  return py::dict(
      "reason"_a = toString(r.reason), "message"_a = r.message, "iterations"_a = r.iterations,
      "cycles"_a = r.cycles, "operator_applies"_a = r.operatorApplies, "residuals"_a = r.residuals,
      "history"_a = r.history, "block_size"_a = r.blockSize, "num_blocks"_a = r.numBlocks,
      "num_recycled"_a = r.numRecycled, "basis"_a = r.basis, "basis_precision"_a = r.basisPrecision,
      "workspace_bytes"_a = r.workspaceBytes, "threads"_a = r.threads, "flexible"_a = r.flexible,
      "operators"_a = operators, "warnings"_a = r.warnings,
      "inherited_vectors"_a = r.inheritedVectors, "guess_vectors"_a = r.guessVectors,
      "choices"_a = r.choices, "summary"_a = summary.str());
}

template <class Scalar>
struct Sequence {
  // Writes to x. Python keeps two threads from calling this at once.
  py::dict solve(const py::object& a, const py::object& m, const Array<Scalar>& b,
                 const Array<Scalar>& x, const Options& options) {
    PythonSystem<Scalar> system(viewOf(x), viewOf(b));
    system.set(Factor::Matrix, a, matrix);
    system.set(Factor::RightPreconditioner, m, preconditioner);
    Interruptible monitor;
    Report report;
    try {
      const py::gil_scoped_release released;
      solver->solve(system, monitor, options, report);
    } catch (const Raised& raised) {
      std::rethrow_exception(raised.error);
    }
    return toDict(report);
  }

  std::shared_ptr<Solver<Scalar>> solver = Solver<Scalar>::make();
  Sparse<Scalar> matrix;
  Sparse<Scalar> preconditioner;
};

template <class Scalar>
void bind(py::module_& module, const std::string& dtype) {
  using Self = Sequence<Scalar>;
  using Like = ArrayVectors<Scalar>;
  using Released = py::call_guard<py::gil_scoped_release>;
  py::class_<Self>(module, ("Sequence_" + dtype).c_str())
      .def(py::init<>())
      .def("solve", &Self::solve)
      .def(
          "save",
          [](Self& self, const std::string& path, int rows) {
            self.solver->save(path, Like(rows, 0));
          },
          Released())
      .def(
          "load",
          [](Self& self, const std::string& path, int rows) {
            self.solver->load(path, Like(rows, 0));
          },
          Released())
      .def(
          "ritz_values", [](Self& self) { return self.solver->ritzValues(); }, Released());
  py::class_<Ilu<Scalar>>(module, ("Ilu0_" + dtype).c_str())
      .def(py::init([](const py::object& a) {
        const Csr<Scalar> csr(a);
        const py::gil_scoped_release released;
        const SparseView<Scalar> view = csr.checked();
        std::vector<int> places(view.rows);
        std::iota(places.begin(), places.end(), 0);
        auto ilu = std::make_unique<Ilu<Scalar>>();
        ilu->factor(Communicator(), view, places, [](int row) { return row; });
        return ilu;
      }))
      .def("solve", [](const Ilu<Scalar>& ilu, const Array<Scalar>& b) {
        Array<Scalar> x = arrayOf<Scalar>(viewOf(b));
        const View<Scalar> view = viewOf(x);
        {
          const py::gil_scoped_release released;
          ilu.solve(view);
        }
        return x;
      });
}

}  // namespace
}  // namespace bgcrodr::detail

PYBIND11_MODULE(_core, module) {
  using namespace bgcrodr::detail;
  py::class_<Options>(module, "Options")
      .def(py::init([](bool isSingle, const py::dict& texts) {
        Options options;
        if (isSingle) options.tolerance = Options::kSinglePrecisionTolerance;
        options.isScaleChosen = true;  // SciPy's scale is our default.
        for (const auto& [name, text] : texts)
          findParameter(name.cast<std::string>()).set(text.cast<std::string>(), options);
        return options;
      }))
      .def("get", [](const Options& options, const std::string& name) {
        return findParameter(name).get(options);
      });
  module.def("checkpoint_kind", [](const std::string& path) {
    const CheckpointKind kind = checkpointKind(path);
    return std::pair("fdFD"[kind.scalar], kind.rows);
  });
  module.attr("names") = parameterNames();
  bind<float>(module, "float32");
  bind<double>(module, "float64");
  bind<std::complex<float>>(module, "complex64");
  bind<std::complex<double>>(module, "complex128");
}
