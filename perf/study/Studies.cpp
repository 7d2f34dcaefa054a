// The paper's convergence experiments.
#include "Runs.hpp"
#include "driver/Inputs.hpp"
#include "driver/Problems.hpp"
#include "gallery/Random.hpp"

namespace bgcrodr::perf {
namespace {

struct Setting {
  int blockSize;
  int m;
  int k;
  std::string strategy = "Smallest";
};

class Study {
 public:
  Study(std::string name, const Arguments& arguments, const Comm& comm)
      : name_(std::move(name)),
        comm_(comm),
        results_(arguments.output,
                 {"study", "problem", "systems", "block_size", "m", "k", "strategy", "system",
                  "iterations", "operator_applies", "seconds", "residual", "converged",
                  "first_column_history"},
                 comm) {}

  // The paper's method: full blocks, filled with random vectors where right-hand sides are lacking.
  void run(const Problem& problem, const Setting& setting) {
    const Json key = {{"study", name_},
                      {"problem", problem.name},
                      {"systems", problem.systems},
                      {"block_size", setting.blockSize},
                      {"m", setting.m},
                      {"k", setting.k},
                      {"strategy", setting.strategy}};
    if (results_.find(key) != nullptr) return;
    driver::Request request = sized(problem.request, setting.m, setting.k);
    request.set("Block Size=" + std::to_string(setting.blockSize))
        .set("Adaptive Block Size=false")
        .set("Partial Convergence=false")
        .set("Recycle Strategy=Harmonic Ritz " + setting.strategy);
    const Run run(problem, request, comm_);
    std::vector<Json> rows;
    for (const driver::Result& result : run.results) {
      std::string history;
      for (const double value : result.report->history[0]) history += brief(value) + ' ';
      rows.push_back(with(with(key, toJson(result)),
                          {{"system", rows.size()},
                           {"residual", result.worstResidual()},
                           {"first_column_history", problem.systems == 1 ? history : ""}}));
    }
    results_.add(rows);
    results_.save();
    results_.say(problem.name + ", L " + std::to_string(setting.blockSize) + ", m " +
                 std::to_string(setting.m) + ", k " + std::to_string(setting.k) + ", " +
                 setting.strategy + ": " + std::to_string(run.iterations) + " steps, " +
                 run.summary());
    converged_ = converged_ && run.converged;
  }

  int status() const { return converged_ ? 0 : 1; }

 private:
  std::string name_;
  Comm comm_;
  Results results_;
  bool converged_ = true;
};

Problem withIlu(const std::string& name, int systems, std::function<gallery::Source()> start) {
  Problem problem{name, systems, std::move(start), {}};
  problem.request.preconditioner = "RILUK";
  return problem;
}

// The system's first right-hand side, then uniform random ones.
io::System withColumns(io::System system, int columns) {
  gallery::Random random;
  io::DenseMatrix rhs(system.rhs.rows, columns, system.rhs.values.isComplex);
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < rhs.rows; ++i) rhs.set(i, j, j == 0 ? system.rhs(i, 0) : random.uniform());
  }
  system.rhs = std::move(rhs);
  return system;
}

}  // namespace

int studyRightHandSides(const Arguments& arguments, const Comm& comm) {
  io::System system;
  driver::together(comm,
                   [&] { system = driver::Inputs({arguments.inputs.at(0)}, {}, {}).read(0); });
  Study study("sherman5", arguments, comm);
  for (const int p : arguments.orDefault(arguments.blockSizes, {1, 2, 3, 4, 5, 6, 7, 8}, {1, 2})) {
    const auto start = [&] { return [&] { return withColumns(system, p); }; };
    study.run(withIlu(arguments.inputs[0], 1, start), {p, 100, 50});
  }
  return study.status();
}

int studyNewton(const Arguments& arguments, const Comm& comm) {
  constexpr int kSteps = 100;
  const int size = arguments.quick ? 24 : 119;
  const gallery::Source newton = driver::newtonSequence(size);
  std::vector<io::System> systems(arguments.systems.value_or(arguments.quick ? 3 : 7));
  for (io::System& system : systems) system = newton();
  const Problem problem =
      withIlu("newton-" + std::to_string(size * size), static_cast<int>(systems.size()),
              [&] { return [&, next = 0]() mutable { return systems[next++]; }; });
  Study study("newton", arguments, comm);
  for (const int k :
       arguments.orDefault(arguments.dimensions, {0, 10, 25, 50, 100, 200, 400}, {0, 10})) {
    for (const int width : arguments.orDefault(arguments.blockSizes, {1, 3}, {1, 3})) {
      study.run(problem, {width, kSteps, k});
    }
  }
  return study.status();
}

int studyDoubleGlazing(const Arguments& arguments, const Comm& comm) {
  const int perColumn = arguments.quick ? 20 : 200;  // Of the search space.
  Study study("double-glazing", arguments, comm);
  for (const int level : arguments.orDefault(arguments.levels, {8}, {4})) {
    for (const int width : arguments.orDefault(arguments.blockSizes, {2, 3, 4, 5}, {2, 3})) {
      Problem problem{"level-" + std::to_string(level),
                      arguments.systems.value_or(arguments.quick ? 2 : 10),
                      [=] { return gallery::doubleGlazing(level, width); },
                      {}};
      problem.request.preconditioner = "ILUT";
      problem.request.preconditionerParameters = {
          io::parseAssignment("fact: drop tolerance=0.1", "")};
      for (const int k :
           arguments.orDefault(arguments.dimensions, {0, 10, 20, 30, 40, 50, 60, 70}, {0, 10})) {
        const int m = std::max(1, perColumn - (k + width / 2) / width);
        const std::vector<std::string> both = {"Smallest", "Largest"};
        for (const std::string& strategy : arguments.orDefault(arguments.strategies, both, both)) {
          study.run(problem, {width, m, k, k > 0 ? strategy : both[0]});
        }
      }
    }
  }
  return study.status();
}

}  // namespace bgcrodr::perf
