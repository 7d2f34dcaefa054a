// Whole sequences, timed. Each benchmark exits with 1 if a true residual is above the tolerance.
#include "Runs.hpp"

namespace bgcrodr::perf {
namespace {

class Comparison {
 public:
  Comparison(const char* name, const Arguments& arguments, const Comm& comm)
      : name_(name),
        arguments_(arguments),
        comm_(comm),
        results_(benchmarkTable(arguments, comm)) {}

  // Short runs are repeated, and the fastest counts.
  Run run(const Problem& problem, const std::string& label, const driver::Request& request) {
    constexpr double kLongEnough = 3;
    constexpr int kMostRuns = 15;
    Run best(problem, request, comm_);
    double spent = best.seconds;
    for (int runs = 1; runs < arguments_.repetitions.value_or(arguments_.quick ? 1 : kMostRuns) &&
                       (arguments_.repetitions || spent < kLongEnough);
         ++runs) {
      Run again(problem, request, comm_);
      spent += again.seconds;
      if (again.seconds < best.seconds) best = std::move(again);
    }
    results_.add({with(best.totals(),
                       {{"benchmark", name_}, {"problem", problem.name}, {"solver", label}})});
    results_.save();
    say(problem.name + ", " + label + ": " + best.summary());
    // The residual is recomputed here in another order of summation.
    const bool within = best.converged && best.residual <= 1.001 * best.results[0].tolerance;
    failed_ = failed_ || (request.isOurSolver() && !within);
    return best;
  }

  std::vector<Problem> problems(const std::vector<std::string>& otherwise) const {
    std::vector<Problem> found;
    for (const std::string& name : arguments_.inputs.empty() ? otherwise : arguments_.inputs) {
      if (arguments_.inputs.empty() && arguments_.shared.empty() &&
          (name == "crack" || name == "sherman5")) {
        say(name + ": skipped, as it needs --matrices DIR");
      } else {
        found.push_back(namedProblem(name, arguments_, comm_));
      }
    }
    return found;
  }

  void say(const std::string& line) const { results_.say(line); }
  int status() const { return failed_ ? 1 : 0; }

 private:
  std::string name_;
  const Arguments& arguments_;
  Comm comm_;
  Results results_;
  bool failed_ = false;
};

std::string label(int m, int k) { return "m " + std::to_string(m) + " k " + std::to_string(k); }

}  // namespace

int benchSolvers(const Arguments& arguments, const Comm& comm) {
  Comparison comparison("solvers", arguments, comm);
  for (const Problem& problem :
       comparison.problems({"g8", "crack", "time-stepping", "helmholtz"})) {
    // The best settings that a search on double glazing, 3d and crack found for stock GCRODR.
    const auto [m, k] = problem.name == "3d" ? std::pair(15, 8) : std::pair(30, 20);
    driver::Request request =
        sized(problem.request, m, k).set("Maximum Iterations=10000").set("Maximum Restarts=1000");
    request.solver = "GCRODR";
    const double stock = comparison.run(problem, "stock GCRODR " + label(m, k), request).seconds;
    for (const bool stockKernels : {true, false}) {
      request = problem.request;
      request.usesStockKernels = stockKernels;
      const Run ours = comparison.run(
          problem, stockKernels ? "Block GCRODR, stock kernels" : "Block GCRODR", request);
      comparison.say("    " + brief(stock / ours.seconds) + " times as fast as stock GCRODR");
    }
  }
  return comparison.status();
}

int benchDefaults(const Arguments& arguments, const Comm& comm) {
  Comparison comparison("defaults", arguments, comm);
  for (const Problem& problem : comparison.problems({"crack", "sherman5", "g7", "g8"})) {
    const Run automatic = comparison.run(problem, "auto", problem.request);
    const bool narrow = automatic.results[0].residuals.size() == 1;
    double best = HUGE_VAL;
    for (const int m : narrow ? std::vector{20, 40} : std::vector{10, 30}) {
      for (const int k : narrow ? std::vector{10, 20, 40} : std::vector{25, 50, 80}) {
        best = std::min(best,
                        comparison.run(problem, label(m, k), sized(problem.request, m, k)).seconds);
      }
    }
    if (problem.systems == 1) {  // One system has little use for recycling.
      best = std::min(best,
                      comparison.run(problem, label(50, 0), sized(problem.request, 50, 0)).seconds);
    }
    comparison.say("    auto takes " + brief(automatic.seconds / best) +
                   " times the best of these");
  }
  return comparison.status();
}

int benchStrategies(const Arguments& arguments, const Comm& comm) {
  Comparison comparison("strategies", arguments, comm);
  for (const Problem& problem : comparison.problems({"crack", "g7"})) {
    const driver::Request base =
        problem.name == "crack" ? sized(problem.request, 40, 20) : sized(problem.request, 30, 50);
    for (const char* setting :
         {"Recycle Strategy=Harmonic Ritz Smallest", "Recycle Strategy=Harmonic Ritz Largest",
          "Recycle Strategy=Ritz", "Recycle Strategy=Mixed", "Recycle Strategy=Solutions",
          "Recycle Strategy=Optimal Truncation", "Recycle Strategy=Right-Hand Side",
          "Num Recycled Blocks=0", "Partial Convergence=false", "Enlarged Systems=1",
          "Basis Type=Fused", "Basis Type=Generic", "Basis Precision=Single"}) {
      comparison.run(problem, setting, driver::Request(base).set(setting));
    }
  }
  return comparison.status();
}

}  // namespace bgcrodr::perf
