// The core for Python. The package checks shapes and types before anything gets here.
#include <pybind11/stl.h>

#include <sstream>

#include "PythonSystem.hpp"
#include "bgcrodr/config/ParameterTable.hpp"
#include "bgcrodr/dense/BlasBuffer.hpp"
#include "bgcrodr/interface/Solver.hpp"
#include "bgcrodr/recycle/Checkpoint.hpp"

namespace bgcrodr::detail {
namespace {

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
      "choices"_a = r.choices, "preconditioner_applies"_a = r.preconditionerApplies,
      "renew_preconditioner"_a = r.renewPreconditioner, "summary"_a = summary.str());
}

template <class Scalar>
struct Sequence {
  // Writes to x. Python keeps two threads from calling this at once.
  py::dict solve(const py::object& a, const py::object& m, const Array<Scalar>& b,
                 const Array<Scalar>& x, Options options, const py::object& callback, bool hasGuess,
                 bool isPiece) {
    // The tolerance is against |b|, as in SciPy. Two digits on the guess keep a time loop moving.
    constexpr double kGuessTolerance = 1e-2;
    if (hasGuess) options.guessTolerance = kGuessTolerance;
    options.isPiece = isPiece;
    PythonSystem<Scalar> system(viewOf(x), viewOf(b));
    system.set(OperatorRole::Matrix, a, matrix);
    system.set(OperatorRole::RightPreconditioner, m, preconditioner);
    PythonMonitor monitor(callback);
    Report report;
    withoutGil([&] { solver->solve(system, monitor, options, report); });
    return toDict(report);
  }

  std::shared_ptr<Solver<Scalar>> solver = Solver<Scalar>::make();
  Kept<Scalar> matrix;
  Kept<Scalar> preconditioner;
};

template <class Scalar>
void bind(py::module_& module, const std::string& dtype) {
  using Self = Sequence<Scalar>;
  using Like = ArrayVectors<Scalar>;
  py::class_<Self>(module, ("Sequence_" + dtype).c_str())
      .def(py::init<>())
      .def("solve", &Self::solve)
      .def("save", [](Self& self, const std::string& path,
                      int rows) { withoutGil([&] { self.solver->save(path, Like(rows, 0)); }); })
      .def("load", [](Self& self, const std::string& path,
                      int rows) { withoutGil([&] { self.solver->load(path, Like(rows, 0)); }); })
      .def("ritz_values",
           [](Self& self) { return withoutGil([&] { return self.solver->ritzValues(); }); });
  py::class_<SharedIlu<Scalar>>(module, ("Ilu_" + dtype).c_str())
      .def(py::init<const py::object&, int>())
      .def("solve", &SharedIlu<Scalar>::solve);
}

}  // namespace
}  // namespace bgcrodr::detail

PYBIND11_MODULE(_core, module) {
  using namespace bgcrodr::detail;
  reserveBlasBuffer();  // By its first solve, the program may have used up its address space.
  py::class_<Options>(module, "Options")
      .def(py::init([](bool isSingle, const py::dict& texts) {
        Options options;
        if (isSingle) options.tolerance = Options::kSinglePrecisionTolerance;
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
  // An older pybind11 finds no size in the dtypes of NumPy 2, so the buffer protocol gives it.
  module.def("digest", [](const py::buffer& array) {
    const py::buffer_info a = array.request();
    return freshDigest(a.ptr, a.size * a.itemsize);
  });
  module.def("close", &Closing::begin);
  module.def("forget_threads", &Closing::forgetThreads);
  module.attr("version") = BGCRODR_PYTHON_VERSION;
  module.attr("names") = parameterNames();
  bind<float>(module, "float32");
  bind<double>(module, "float64");
  bind<std::complex<float>>(module, "complex64");
  bind<std::complex<double>>(module, "complex128");
}
