#include <CLI/CLI.hpp>

#include "Experiments.hpp"
#include "bgcrodr/support/Dispatch.hpp"
#include "counters/Counters.hpp"
#include "driver/Outputs.hpp"
#include "driver/Program.hpp"

namespace bgcrodr::perf {
namespace {

using Experiment = int (*)(const Arguments&, const Comm&);

class CommandLine {
 public:
  CommandLine() {
    app.require_subcommand(1);
    addKernels();
    addCounters(
        add(app, "counters", "Check the cache counters on reads of known size", checkCounters));
    addStudies(
        *app.add_subcommand("study", "The paper's convergence experiments")->require_subcommand(1));
    addBenchmarks(
        *app.add_subcommand("bench", "The solver's own benchmarks")->require_subcommand(1));
  }

  CLI::App app{"Measures whether blocking and recycling pay", "bgcrodr-perf"};
  Arguments a;
  Experiment chosen = nullptr;
  bool avoidsAvx512 = false;

 private:
  CLI::App& add(CLI::App& parent, const char* name, const char* about, Experiment experiment) {
    CLI::App& c = *parent.add_subcommand(name, about);
    c.callback([this, experiment] { chosen = experiment; });
    c.add_option("--csv", a.output.csv, "Write the table here")->type_name("FILE");
    c.add_option("--json", a.output.json, "The same as JSON")->type_name("FILE");
    c.add_flag("--quick", a.quick, "Small sizes and few cases");
    c.add_flag("--avx2", avoidsAvx512, "Keep our kernels from using AVX-512");
    return c;
  }

  template <class T>
  static CLI::Option* list(CLI::App& c, const char* name, std::vector<T>& values,
                           const char* about) {
    return c.add_option(name, values, about)->delimiter(',')->allow_extra_args(false);
  }

  void addSweepOptions(CLI::App& c) {
    c.add_flag("--fresh", a.output.fresh, "Replace the CSV file rather than resume from it");
    list(c, "--block-sizes", a.blockSizes, "Such as 2,4,8")->check(CLI::Range(1, 1000));
  }
  void addRepetitions(CLI::App& c) {
    c.add_option("--repetitions", a.repetitions)->check(CLI::Range(1, 1000000));
  }
  void addSystems(CLI::App& c) {
    c.add_option("--systems", a.systems, "Length of a generated sequence")
        ->check(CLI::Range(1, 1000));
  }
  void addLevels(CLI::App& c) {
    list(c, "--levels", a.levels, "n = (2^level - 1)^2")->check(CLI::Range(2, 12));
  }

  void addCounters(CLI::App& c) {
    c.add_option("--counters", a.counters)
        ->check(CLI::IsMember({"auto", "pcm", "perf_event", "valgrind", "none"}))
        ->capture_default_str();
  }

  void addKernels() {
    CLI::App& c = add(app, "kernels", "The paper's data-movement experiments", measureKernels);
    c.add_option("MATRIX", a.inputs, "Matrix files [generated banded matrices]");
    addSweepOptions(c);
    addRepetitions(c);
    list(c, "--dim-c", a.dimensions, "0 is A alone [0,10,50,100]")->check(CLI::Range(0, 10000));
    list(c, "--rows", a.rows, "Of banded matrices [10000,...,10000000]")
        ->check(CLI::Range(1, 2000000000));
    list(c, "--bandwidths", a.bandwidths, "[4,10,20,30,40,50]")->check(CLI::Range(1, 100000));
    list(c, "--backends", a.backends, "[all]")
        ->check(CLI::IsMember({"epetra", "tpetra", "bgcrodr"}));
    c.add_flag("--v-cycle", a.takesVCycle,
               "Apply MueLu's V-cycle for each matrix, in place of the matrix");
    addCounters(c);
    c.footer(
        "The table's columns, per repetition:\n"
        "median_seconds and its like: of the slowest rank\n"
        "ratio_to_single: the block's median over that of one column\n"
        "ratio_to_columns: the same over that of its columns one at a time\n"
        "l2_misses and other counts: over all ranks; counter_notes says why one is empty\n"
        "entries: real, complex, or the real part of a complex matrix, as in the paper\n"
        "model_bytes: the least traffic, which is a read of A, C and X and a write of Y");
  }

  void addStudies(CLI::App& study) {
    CLI::App& growing =
        add(study, "sherman5", "More and more right-hand sides", studyRightHandSides);
    growing.add_option("MATRIX", a.inputs, "sherman5, or any other")->required()->expected(1);
    CLI::App& newton = add(study, "newton", "Seven Newton steps", studyNewton);
    CLI::App& glazing = add(study, "double-glazing", "Block size against k", studyDoubleGlazing);
    for (CLI::App* c : {&growing, &newton, &glazing}) addSweepOptions(*c);
    for (CLI::App* c : {&newton, &glazing}) {
      addSystems(*c);
      list(*c, "--recycled", a.dimensions, "Values of k; 0 is GMRES")->check(CLI::Range(0, 10000));
    }
    addLevels(glazing);
    list(glazing, "--strategies", a.strategies, "[both]")
        ->check(CLI::IsMember({"Smallest", "Largest"}));
  }

  void addBenchmarks(CLI::App& bench) {
    for (CLI::App* c : {&add(bench, "solvers", "Against stock GCRODR", benchSolvers),
                        &add(bench, "defaults", "Automatic m and k against a grid", benchDefaults),
                        &add(bench, "strategies", "One option at a time", benchStrategies)}) {
      c->add_option("PROBLEM", a.inputs)
          ->check(CLI::IsMember({"g6", "g7", "g8", "g9", "g10", "3d", "time-stepping", "helmholtz",
                                 "crack", "sherman5"}));
      c->add_option("--matrices", a.shared, "The folder that holds crack/ and sherman5.hb")
          ->type_name("DIR");
      addSystems(*c);
      addRepetitions(*c);
    }
    CLI::App& drawn =
        add(bench, "drawn", "Seeded problems, against stock GMRES and fixed settings", benchDrawn);
    drawn.add_option("--seed", a.firstSeed, "The first of each kind")->capture_default_str();
    drawn.add_option("KIND", a.inputs, "[all]; verdicts leaves out the fixed settings")
        ->check(CLI::IsMember({"hard", "everyday", "jumping", "hidden", "verdicts"}));
    addSystems(drawn);
    CLI::App& brief =
        add(bench, "short", "Solves of 0, 1 and 5 steps against stock CG and GMRES", benchShort);
    list(brief, "--sides", a.rows, "Of the cubes [10,22,46,100]")->check(CLI::Range(5, 400));
    addSystems(brief);
    CLI::App& thyra =
        add(bench, "thyra", "Through Stratimikos against the direct path", benchThyra);
    addSystems(thyra);
    addRepetitions(thyra);
    CLI::App& coupled =
        add(bench, "coupled", "Teko, blocks by hand and NOX against stock GMRES", benchCoupled);
    coupled.add_option("PROGRAM", a.inputs, "[all]")
        ->check(CLI::IsMember({"SIMPLE", "LSC", "Gauss-Seidel", "flow", "by-hand", "heat"}));
    coupled.add_option("--lists", a.lists, "The folder that holds the lists for Stratimikos")
        ->type_name("DIR")
        ->capture_default_str();
    addSystems(coupled);
    addRepetitions(coupled);
    CLI::App& multigrid = add(bench, "multigrid", "A V-cycle against MueLu's own", benchMultigrid);
    multigrid.add_option("FOLDER", a.inputs,
                         "Takes the first matrix of each, and its null space [Laplacians]");
    list(multigrid, "--sides", a.rows, "Of the cubes [48,100]")->check(CLI::Range(14, 400));
    list(multigrid, "--block-sizes", a.blockSizes, "[1,4,8]")->check(CLI::Range(1, 1000));
    multigrid.add_flag("--double", a.keepsDouble, "Keep the copy out of float");
    addRepetitions(multigrid);
    addLevels(add(bench, "scaling", "Time per step and memory", benchScaling));
    addRepetitions(add(bench, "basis", "The basis kernels against their roofline", benchBasis));
    add(bench, "reader", "Speed of reading", benchReader)
        .add_option("MATRIX", a.inputs)
        ->required();
  }
};

}  // namespace
}  // namespace bgcrodr::perf

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  using namespace bgcrodr;
  perf::CommandLine line;
  std::optional<CLI::ParseError> error;
  try {
    line.app.parse(argc, argv);
  } catch (const CLI::ParseError& caught) {
    error = caught;
  }
  if (!error && line.a.counters == "valgrind")
    perf::restartUnderCallgrind(argv);  // Before MPI starts.
  if (line.avoidsAvx512)
    detail::kernels::limitInstructionSet(detail::kernels::InstructionSet::Avx2);
  return driver::runProgram("bgcrodr-perf", argc, argv, [&](const perf::Comm& comm) {
    if (error) return driver::reportUsage(line.app, *error, comm);
    driver::together(comm, [&] {
      if (comm.rank() != 0) return;
      driver::checkOutputs({{"--csv", line.a.output.csv, driver::OutputKind::Table},
                            {"--json", line.a.output.json, driver::OutputKind::Record}},
                           line.a.inputs);
    });
    return line.chosen(line.a, comm);
  });
}
