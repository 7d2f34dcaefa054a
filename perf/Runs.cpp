#include "Runs.hpp"

#include <algorithm>

#include "driver/Inputs.hpp"
#include "driver/Problems.hpp"

namespace bgcrodr::perf {
namespace {

Problem fromFiles(Problem problem, const std::string& path, const Comm& comm) {
  std::vector<io::System> systems;
  driver::together(comm, [&] {
    driver::Inputs inputs({path}, {}, {});
    for (std::size_t i = 0; i < inputs.systems().size(); ++i) systems.push_back(inputs.read(i));
  });
  problem.systems = static_cast<int>(systems.size());
  problem.start = [systems] { return [&systems, next = 0]() mutable { return systems[next++]; }; };
  return problem;
}

}  // namespace

Problem namedProblem(const std::string& name, const Arguments& arguments, const Comm& comm) {
  Problem problem{name, 0, nullptr, {}};
  if (name == "crack" || name == "sherman5") {
    if (arguments.shared.empty()) throw std::invalid_argument(name + " needs --matrices DIR");
    problem.request.preconditioner = name == "crack" ? "none" : "RILUK";
    problem.request.set(name == "crack" ? "Convergence Tolerance=1e-10"
                                        : "Convergence Tolerance=1e-8");
    return fromFiles(problem, arguments.shared + (name == "crack" ? "/crack" : "/sherman5.hb"),
                     comm);
  }
  problem.request.preconditioner = "RILUK";
  problem.request.set("Convergence Tolerance=1e-8");
  const auto length = [&](int usual) {
    return arguments.systems.value_or(arguments.quick ? 2 : usual);
  };
  if (name == "time-stepping") {
    problem.systems = length(60);
    problem.request.startsWarm = true;
    problem.start = [size = arguments.quick ? 12 : 200] {
      return gallery::timeStepping(size, driver::localSolver());
    };
  } else if (name == "helmholtz") {
    problem.systems = length(5);
    problem.start = [size = arguments.quick ? 12 : 100] { return gallery::helmholtz(size); };
  } else if (name == "3d") {
    problem.systems = length(4);
    problem.start = [size = arguments.quick ? 8 : 63] {
      return gallery::convectionDiffusion3d(size);
    };
  } else {
    problem.systems = length(10);
    const int level = arguments.quick ? 4 : std::stoi(name.substr(1));
    problem.start = [level] { return gallery::doubleGlazing(level); };
  }
  return problem;
}

driver::Request sized(driver::Request request, int m, int k) {
  return request.set("Num Blocks=" + std::to_string(m))
      .set("Num Recycled Blocks=" + std::to_string(k));
}

Results benchmarkTable(const Arguments& arguments, const Comm& comm) {
  return {{arguments.output.csv, arguments.output.json, true},
          {"benchmark", "problem", "solver", "iterations", "operator_applies", "seconds",
           "residual", "converged"},
          comm};
}

Run::Run(const Problem& problem, const driver::Request& request, const Comm& comm,
         double patience) {
  driver::Sequence sequence(request, comm);
  const gallery::Source next = problem.start();
  for (int i = 0; i < problem.systems && seconds < patience; ++i) {
    driver::Result& result = results.emplace_back(sequence.solve(next()));
    result.solution = {};
    seconds += result.seconds;
    iterations += result.iterations;
    applies += result.operatorApplies;
    residual = std::max(residual, result.worstResidual());
    converged = converged && result.converged();
  }
}

Json Run::totals() const {
  return {{"iterations", iterations},
          {"operator_applies", applies},
          {"seconds", seconds},
          {"residual", residual},
          {"converged", converged}};
}

std::string Run::summary() const {
  return brief(seconds) + " s, " + std::to_string(applies) + " applies, residual " +
         brief(residual) + (converged ? "" : ", NOT CONVERGED");
}

}  // namespace bgcrodr::perf
