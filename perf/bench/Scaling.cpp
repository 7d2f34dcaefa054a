// Time per step and peak memory as the problem grows. Run it under mpirun to compare rank counts.
#include <malloc.h>

#include <fstream>

#include "Runs.hpp"

namespace bgcrodr::perf {
namespace {

double statusBytes(const std::string& field) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.rfind(field, 0) == 0) return 1024 * std::stod(line.substr(field.size()));
  }
  return NAN;
}

// How far resident memory rises during `work`; NaN where the kernel cannot tell.
double growthDuring(const std::function<void()>& work) {
  malloc_trim(0);
  const bool peakWasReset =
      static_cast<bool>(std::ofstream("/proc/self/clear_refs") << "5" << std::flush);
  const double before = statusBytes("VmRSS:");
  work();
  return peakWasReset ? statusBytes("VmHWM:") - before : NAN;
}

// The documented size of the block operators for a matrix and its ILU(0), at nine entries per row.
double operatorBytes(double rows) { return 12 * (2 * 9 * rows) + 184 * rows; }

}  // namespace

int benchScaling(const Arguments& arguments, const Comm& comm) {
  Results results({arguments.output.csv, arguments.output.json, true},
                  {"level", "rows", "steps", "seconds_per_step", "reductions_per_step",
                   "peak_bytes", "formula_bytes"},
                  comm);
  for (const int level : arguments.orDefault(arguments.levels, {8, 9, 10}, {5})) {
    Problem problem{"", 2, [=] { return gallery::doubleGlazing(level); }, {}};
    problem.request.preconditioner = "RILUK";
    problem.request.set("Maximum Iterations=100");
    std::vector<double> peaks;
    problem.request.aroundSolve = [&](const auto& solve) { peaks.push_back(growthDuring(solve)); };
    const Run run(problem, problem.request, comm);

    // The first solve allocates, and the second shows the steady cost.
    const driver::Result& steady = run.results[1];
    const double rows = std::pow((1 << level) - 1, 2);
    const double formula = steady.report->workspaceBytes + operatorBytes(rows / comm.size());
    const double seconds = steady.seconds / steady.iterations;
    const double reductions =
        static_cast<double>(steady.report->reductions.value()) / steady.iterations;
    results.add({{{"level", level},
                  {"rows", rows},
                  {"steps", steady.iterations},
                  {"seconds_per_step", seconds},
                  {"reductions_per_step", reductions},
                  {"peak_bytes", peaks[0]},
                  {"formula_bytes", formula}}});
    results.say("level " + std::to_string(level) + ": " + brief(1e3 * seconds) + " ms per step (" +
                brief(1e9 * seconds / rows) + " ns per row), " + brief(reductions) +
                " reductions per step, peak memory " + brief(peaks[0] / formula) +
                " times the formula");
  }
  results.save();
  return 0;
}

}  // namespace bgcrodr::perf
