// What a solve costs besides its steps. Exits with 1 if one of ours does not converge.
#include <algorithm>

#include "Runs.hpp"

namespace bgcrodr::perf {
namespace {

// Adds a multiple of the Laplacian's eigenvector with these wave numbers to x, and its image to b.
void addMode(int side, const std::array<int, 3>& waves, io::DenseMatrix& x, io::DenseMatrix& b) {
  std::array<std::vector<double>, 3> sines;
  double eigenvalue = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const double angle = M_PI * waves[axis] / (side + 1);
    eigenvalue += 2 - 2 * std::cos(angle);
    for (int i = 1; i <= side; ++i) sines[axis].push_back(std::sin(angle * i));
  }
  for (int i = 0; i < x.rows; ++i) {
    const double entry = sines[0][i % side] * sines[1][i / side % side] * sines[2][i / side / side];
    x.values.real[i] += entry / eigenvalue;
    b.values.real[i] += entry;
  }
}

// Any Krylov method needs one step for each eigenvector in b. Every system has other ones, so there
// is nothing to recycle or to guess. For no step at all, the guess is the solution.
Problem takingSteps(int side, int steps, int systems) {
  const auto start = [side, steps] {
    io::System system;
    system.matrix = gallery::laplacian3d(side, 7);
    return [side, steps, system, index = 0]() mutable {
      io::DenseMatrix x(system.matrix.rows, 1);
      system.rhs = x;
      for (int mode = 0; mode < std::max(steps, 1); ++mode)
        addMode(side, {1 + mode * side / 5, 1 + index % side, 1 + index / side % side}, x,
                system.rhs);
      if (steps == 0) system.guess = x;
      ++index;
      return system;
    };
  };
  Problem problem{std::to_string(side * side * side) + " rows, " + std::to_string(steps) + " steps",
                  systems,
                  start,
                  {}};
  problem.request.preconditioner = "RELAXATION";
  problem.request.keepsOperators = true;
  problem.request.set("Implicit Residual Scaling=Norm of RHS");
  return problem;
}

double medianSeconds(const Run& run) {
  std::vector<double> times;
  for (const driver::Result& result : run.results) times.push_back(result.seconds);
  const auto middle = times.begin() + static_cast<std::ptrdiff_t>(times.size() / 2);
  std::nth_element(times.begin(), middle, times.end());
  return *middle;
}

}  // namespace

int benchShort(const Arguments& arguments, const Comm& comm) {
  Results results = benchmarkTable(arguments, comm);
  bool hasFailed = false;
  for (const int side : arguments.orDefault(arguments.rows, {10, 22, 46, 100}, {6})) {
    for (const int steps : {0, 1, 5}) {
      Problem problem = takingSteps(side, steps,
                                    arguments.systems.value_or(arguments.quick ? 3
                                                               : side < 100    ? 41
                                                                               : 15));
      std::string summary = problem.name + ", median (first) ms";
      for (const std::string solver : {"Block GCRODR", "Pseudoblock CG", "Pseudoblock GMRES"}) {
        problem.request.solver = solver;
        problem.request.preconditionsLeft = solver == "Pseudoblock CG";
        const Run run(problem, problem.request, comm);
        hasFailed = hasFailed || (problem.request.isOurSolver() && !run.converged);
        results.add(
            {with(run.totals(),
                  {{"benchmark", "short"}, {"problem", problem.name}, {"solver", solver}})});
        summary += "; " + solver + " " + brief(1e3 * medianSeconds(run)) + " (" +
                   brief(1e3 * run.results[0].seconds) + ")";
        if (run.iterations != steps * problem.systems)
          summary += " in " + std::to_string(run.iterations) + " steps";
      }
      results.say(summary);
    }
  }
  results.save();
  return hasFailed ? 1 : 0;
}

}  // namespace bgcrodr::perf
