// One V-cycle on block kernels against MueLu's own, and the copy against MueLu's set-up.
#include "driver/Multigrid.hpp"

#include <Tpetra_CrsMatrix.hpp>

#include "Experiments.hpp"
#include "Timing.hpp"
#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/access/KnownTypes.hpp"
#include "bgcrodr/adapters/TpetraOperators.hpp"
#include "bgcrodr/operators/BlockPipeline.hpp"
#include "bgcrodr/operators/OperatorCopy.hpp"
#include "driver/Inputs.hpp"
#include "driver/Sequence.hpp"
#include "driver/Slices.hpp"
#include "driver/TpetraMatrices.hpp"
#include "gallery/Gallery.hpp"

namespace bgcrodr::perf {
namespace {

using MV = Tpetra::MultiVector<double>;
using Access = HostAccess<double, MV>;

struct Hierarchy {
  std::string name() const { return title + (isChebyshev ? ", Chebyshev" : ", Gauss-Seidel"); }

  Teuchos::ParameterList parameters(const Tpetra::CrsMatrix<double>& a) const {
    Teuchos::ParameterList list;
    if (isChebyshev)
      list.set("smoother: type", "CHEBYSHEV")
          .sublist("smoother: params")
          .set("chebyshev: degree", 2);
    list.set("number of equations", unknownsPerNode);
    if (nullSpace) list.sublist("user data").set("Nullspace", driver::tpetraVectors(a, *nullSpace));
    return list;
  }

  std::string title;
  io::SparseMatrix matrix;  // Whole, on rank 0.
  int unknownsPerNode = 1;
  std::optional<io::DenseMatrix> nullSpace = std::nullopt;  // This rank's rows.
  bool isChebyshev = false;
};

Hierarchy onGrid(int side, int points) {
  return {std::to_string(side) + "^3, " + std::to_string(points) + " points",
          gallery::laplacian3d(side, points)};
}

// The first system of a folder. Three or six vectors are the rigid motions in 2D or 3D.
Hierarchy fromFolder(const std::string& path, const Comm& comm) {
  io::System system;
  driver::together(comm, [&] { system = driver::Inputs({path}, {}, {}).read(0); });
  if (system.isComplex()) throw std::invalid_argument(path + " is complex, and MueLu here is real");
  const auto vectors = driver::scatterRows(system, comm).nullSpace;
  const int motions = vectors ? vectors->cols : 0;
  return {path, std::move(system.matrix), motions == 6 ? 3 : motions == 3 ? 2 : 1, vectors};
}

template <class Work>
double timed(const Comm& comm, Work work) {
  comm.barrier();
  return comm.max(secondsOf(work));
}

// The least times of MueLu's apply and of ours, taken in turn.
std::pair<double, double> race(const Tpetra::Operator<double>& theirs,
                               const detail::BlockOperator<double>& ours, int columns, int rounds,
                               const Comm& comm) {
  MV x(theirs.getDomainMap(), columns);
  MV y(theirs.getRangeMap(), columns);
  x.randomize();
  detail::BlockPipeline<double> pipeline;
  const auto applyOurs = [&] {
    Access::read(x, [&](View<const double> in) {
      Access::write(y, [&](View<double> out) { pipeline.apply({&ours}, in, out); });
    });
  };
  std::pair least(HUGE_VAL, HUGE_VAL);
  for (int round = 0; round < rounds; ++round) {
    for (int i = 0; i < 2; ++i)
      least.first = std::min(least.first, timed(comm, [&] { theirs.apply(x, y); }));
    for (int i = 0; i < 2; ++i) least.second = std::min(least.second, timed(comm, applyOurs));
  }
  return least;
}

// MueLu's own apply over that of its wrapper, on one column.
double gainOfWrapper(const Teuchos::RCP<const Tpetra::Operator<double>>& muelu, int rounds,
                     const Comm& comm) {
  MV x(muelu->getDomainMap(), 1);
  MV y(muelu->getRangeMap(), 1);
  x.randomize();
  const std::array both = {muelu, accelerate(muelu)};
  std::array least = {HUGE_VAL, HUGE_VAL};
  for (int i = 0; i < 4 * rounds; ++i)
    least[i / 2 % 2] =
        std::min(least[i / 2 % 2], timed(comm, [&] { both[i / 2 % 2]->apply(x, y); }));
  return least[0] / least[1];
}

void measure(const Hierarchy& hierarchy, const Arguments& arguments, const Comm& comm,
             Results& results) {
  const auto a = Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(
      driver::tpetraMatrix(hierarchy.matrix, comm));
  const auto muelu = driver::multigrid(a, hierarchy.parameters(*a));
  const double setUp = timed(comm, muelu.compute);
  detail::OperatorCopy<double> copy;
  detail::BlockKernels<double> kernels;
  const auto copyFor = [&](int columns) {
    detail::Plan plan = detail::Plan::ofWidth(columns);
    if (!arguments.keepsDouble) plan.cycles = detail::CyclePrecision::Float;
    kernels = copy.refresh(comm, detail::recipeOf<double>(*muelu.get()), plan);
  };
  const double copying = timed(comm, [&] { copyFor(1); });
  if (kernels.op == nullptr)
    throw std::runtime_error("the hierarchy was not copied: " + kernels.whyNot);
  std::string summary = hierarchy.name() + (kernels.isRounded ? ", float" : ", double") +
                        ": copy over set-up " + brief(copying / setUp) + "; accelerate " +
                        brief(gainOfWrapper(muelu.get(), arguments.repetitions.value_or(3), comm)) +
                        " times as fast";
  for (const int columns : arguments.orDefault(arguments.blockSizes, {1, 4, 8}, {1, 4})) {
    if (hierarchy.isChebyshev && columns > 1) muelu.compute();  // Ifpack2 13.2's takes one width.
    copyFor(columns);
    const auto [theirs, ours] =
        race(*muelu.get(), *kernels.op, columns, arguments.repetitions.value_or(3), comm);
    results.add({{{"problem", hierarchy.name()},
                  {"block_size", columns},
                  {"float", kernels.isRounded},
                  {"muelu_seconds", theirs},
                  {"seconds", ours},
                  {"setup_seconds", setUp},
                  {"copy_seconds", copying}}});
    summary += "; " + std::to_string(columns) + " columns " + brief(ours) + " s, " +
               brief(theirs / ours) + " times as fast";
  }
  results.say(summary);
}

}  // namespace

int benchMultigrid(const Arguments& arguments, const Comm& comm) {
  Results results({arguments.output.csv, arguments.output.json, true},
                  {"problem", "block_size", "float", "muelu_seconds", "seconds", "setup_seconds",
                   "copy_seconds"},
                  comm);
  const std::vector<int> sides = arguments.orDefault(arguments.rows, {48, 100}, {14});
  const auto measureBoth = [&](Hierarchy hierarchy) {
    for (const bool isChebyshev : {false, true}) {
      hierarchy.isChebyshev = isChebyshev;
      measure(hierarchy, arguments, comm, results);
    }
  };
  for (const std::string& path : arguments.inputs) measureBoth(fromFolder(path, comm));
  if (arguments.inputs.empty()) {
    for (const int side : sides) measureBoth(onGrid(side, 7));
    measureBoth(onGrid(sides[0], 27));
  }
  results.save();
  return 0;
}

}  // namespace bgcrodr::perf
