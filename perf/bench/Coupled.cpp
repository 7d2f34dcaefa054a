// The programs of examples/coupled, with stock GMRES and with Block GCRODR.
#include "Experiments.hpp"

#ifdef BGCRODR_HAS_COUPLED
#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <cmath>
#include <functional>

#include "Coupled.hpp"

namespace bgcrodr::perf {
namespace {

// Stock GMRES runs with each of these lengths of a cycle, and the faster counts. 0 stands for us.
constexpr std::array<int, 3> kStockCycles = {0, 30, 300};

struct Program {
  std::string name;
  std::function<coupled::Run(int stockCycle)> run;
  bool countsSetUp = false;
};

// Where only the solves count, both get the same preconditioners.
coupled::List listFor(const std::string& path, int stockCycle, bool countsSetUp) {
  const coupled::List list = Teuchos::getParametersFromXmlFile(path);
  Teuchos::ParameterList& types = list->sublist("Linear Solver Types");
  if (!countsSetUp) types.sublist("Block GCRODR").set("Renew Preconditioner When It Pays", false);
  if (stockCycle == 0) return list;
  list->set("Linear Solver Type", "Belos");
  types.sublist("Belos")
      .sublist("Solver Types")
      .sublist("Pseudo Block GMRES")
      .set("Num Blocks", stockCycle);
  return list;
}

std::vector<Program> coupledPrograms(const Arguments& arguments) {
  const int cells = arguments.quick ? 4 : 13;
  const int systems = arguments.systems.value_or(arguments.quick ? 2 : 8);
  std::vector<Program> programs;
  const auto addTeko = [&](const std::string& name, const std::string& type, bool countsSetUp) {
    const auto run = [=](int stockCycle) {
      const auto list = listFor(arguments.lists + "/stratimikos-teko.xml", stockCycle, countsSetUp);
      list->sublist("Preconditioner Types").sublist("Teko").set("Inverse Type", type);
      return coupled::flowWithTeko(list, cells, systems);
    };
    programs.push_back({name, run, countsSetUp});
  };
  for (const char* type : {"SIMPLE", "LSC", "Gauss-Seidel"}) addTeko(type, type, false);
  addTeko("flow", "LSC", true);
  programs.push_back({"by-hand", [=](int stockCycle) {
                        const auto list = Teuchos::parameterList();
                        if (stockCycle > 0) list->set("Num Blocks", stockCycle);
                        return coupled::flowByHand(stockCycle > 0 ? "GMRES" : "Block GCRODR", list,
                                                   stockCycle == 0, cells, systems);
                      }});
  programs.push_back({"heat",
                      [=](int stockCycle) {
                        return coupled::heatWithNox(
                            listFor(arguments.lists + "/stratimikos-muelu.xml", stockCycle, true),
                            arguments.quick ? 14 : 36, systems);
                      },
                      true});
  return programs;
}

// The solvers take turns, and the fastest run of each counts. Returns whether ours has converged.
bool raceCoupled(const Program& program, int rounds, const Comm& comm, Results& results) {
  constexpr double kTolerance = 1.01e-8;
  std::array<double, 2> least = {HUGE_VAL, HUGE_VAL};
  for (int round = 0; round < rounds; ++round) {
    for (const int stockCycle : kStockCycles) {
      const coupled::Run run = program.run(stockCycle);
      const double seconds = comm.max(program.countsSetUp ? run.seconds : run.solveSeconds);
      const std::string solver =
          stockCycle > 0 ? "GMRES(" + std::to_string(stockCycle) + ")" : "Block GCRODR";
      results.add({{{"problem", program.name},
                    {"solver", solver},
                    {"iterations", run.steps},
                    {"seconds", seconds},
                    {"whole_seconds", comm.max(run.seconds)},
                    {"residual", run.residual}}});
      results.say("  " + solver + ": " + brief(seconds) + " s, " + std::to_string(run.steps) +
                  " steps, residual " + brief(run.residual));
      double& best = least[stockCycle > 0 ? 1 : 0];
      if (run.residual <= kTolerance) best = std::min(best, seconds);
    }
  }
  results.say(program.name + (program.countsSetUp ? ", whole run" : ", solves") +
              ": stock over ours " + brief(least[1] / least[0]));
  return std::isfinite(least[0]);
}

}  // namespace

int benchCoupled(const Arguments& arguments, const Comm& comm) {
  Results results({arguments.output.csv, arguments.output.json, true},
                  {"problem", "solver", "iterations", "seconds", "whole_seconds", "residual"},
                  comm);
  const std::vector<std::string>& wanted = arguments.inputs;
  bool haveConverged = true;
  for (const Program& program : coupledPrograms(arguments)) {
    if (wanted.empty() || std::count(wanted.begin(), wanted.end(), program.name) > 0)
      haveConverged &= raceCoupled(program, arguments.repetitions.value_or(1), comm, results);
  }
  results.save();
  return haveConverged ? 0 : 1;
}

}  // namespace bgcrodr::perf
#else
#include <iostream>

// Its own exit status lets a script tell this from a failure.
int bgcrodr::perf::benchCoupled(const Arguments& /*arguments*/, const Comm& comm) {
  constexpr int kExitNotInThisBuild = 3;
  if (comm.rank() == 0)
    std::cerr << "bgcrodr-perf: this build lacks one of Stratimikos, MueLu, Teko and NOX\n";
  return kExitNotInThisBuild;
}
#endif
