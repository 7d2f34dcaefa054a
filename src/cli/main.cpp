#include <CLI/CLI.hpp>
#include <algorithm>
#include <iostream>

#include "bgcrodr/Config.hpp"
#include "bgcrodr/config/ParameterTable.hpp"
#include "cli/Commands.hpp"
#include "driver/Program.hpp"

namespace bgcrodr::cli {
namespace {

CLI::Validator oneOf(const std::vector<std::string>& names) {
  return CLI::IsMember(names, CLI::ignore_case);
}

// With `takesLists`, --rhs and --x0 take all the files that follow, as from a shell's glob.
void addSequence(CLI::App& c, SolveArguments& a, bool takesLists) {
  c.add_option("MATRIX", a.matrices, "Matrix files, or a folder of A_*, B_* and X_* files")
      ->required();
  c.add_option("--rhs", a.rhs,
               "Right-hand sides, for all systems or per system [the matrix file's own, else ones]")
      ->type_name("FILE")
      ->allow_extra_args(takesLists);
  c.add_option("--x0", a.guesses, "Initial guesses, likewise [zero]")
      ->type_name("FILE")
      ->allow_extra_args(takesLists);
  c.add_flag("--warm-start", a.startsWarm, "Start a system without a guess from the last solution");
  c.add_option("--petsc-scalar", a.reading.petscScalar,
               "The numbers in PETSc files [the first that fits]")
      ->transform(oneOf(io::petscScalars()));
  c.add_flag("--petsc-all-vectors", a.reading.takesAllVectors,
             "Every vector after a PETSc matrix is a right-hand side");
  c.add_option("--params", a.parameterFile,
               "Parameter XML; a sublist Preconditioner goes to the preconditioner")
      ->type_name("FILE");
  c.add_option("--set", a.settings, "A solver parameter; repeats, and wins over --params")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
  c.add_option("--precond", a.preconditioner,
               "none, MueLu, or a name of Ifpack2 such as RILUK; of Ifpack with --backend epetra")
      ->capture_default_str();
  c.add_option("--precond-set", a.preconditionerSettings,
               "A preconditioner parameter, or SUBLIST/NAME; repeats")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
  c.add_option("--precond-renew", a.renewal,
               "Make the preconditioner for every new matrix, when the solver advises it, or for "
               "every N-th. A renewal follows MueLu's \"reuse: type\"")
      ->type_name("always|auto|N")
      ->capture_default_str();
  c.add_option("--null-space", a.nullSpace,
               "A near null space for MueLu, which also needs its \"number of equations\" [a "
               "folder's null_space.*]")
      ->type_name("FILE");
  c.add_option("--precond-side", a.side)
      ->transform(oneOf({"right", "left"}))
      ->capture_default_str();
  c.add_option("--backend", a.backend)
      ->transform(oneOf({"tpetra", "epetra"}))
      ->capture_default_str();
  c.add_option("--kernels", a.kernels,
               "stock: Trilinos's own code makes and applies the matrix and the preconditioner")
      ->transform(oneOf({"auto", "stock"}))
      ->capture_default_str();
  c.add_option("--json", a.json, "Write the results here")->type_name("FILE");
  c.footer("Exit status: 0 converged, 1 not converged, 2 bad usage or input.");
}

void addSolve(CLI::App& app, SolveArguments& a, bool takesLists) {
  CLI::App& c = *app.add_subcommand("solve", "Solve a system, or a sequence of them in order");
  addSequence(c, a, takesLists);
  c.add_option("--solver", a.solver, "Any Belos factory name")->capture_default_str();
  c.add_option("--out", a.out, "Write x_0.mtx, x_1.mtx, ... here")->type_name("DIR");
  c.add_option("--load-space", a.loadSpace, "Start from this recycle space")->type_name("FILE");
  c.add_option("--save-space", a.saveSpace, "Save the recycle space here")->type_name("FILE");
}

void addGenerate(CLI::App& app, GenerateArguments& a) {
  CLI::App& c = *app.add_subcommand("generate", "Write a sequence as A_0.mtx, B_0.mtx, ...");
  const CLI::Range positive(1, 1000000);
  c.add_option("PROBLEM", a.problem)->required()->transform(oneOf(problemNames()));
  c.add_option("--level", a.level, "The grid of double-glazing")->check(CLI::Range(1, 15));
  c.add_option("--size", a.size, "Points or elements per side, for the others")->check(positive);
  c.add_option("--systems", a.systems, "Length of the sequence")->check(positive);
  c.add_option("--columns", a.columns, "Right-hand sides")->check(positive);
  c.footer(describeProblems());
  c.add_option("--out", a.out)->type_name("DIR")->required();
}

int run(const std::vector<std::string>& words, const detail::Communicator& comm) {
  const auto count = [&](const char* flag) { return std::count(words.begin(), words.end(), flag); };
  // In "solve --rhs b.mtx A.mtx" a list would swallow the matrix.
  const bool startsWithMatrix = words.size() > 1 && words[1].rfind('-', 0) != 0;
  CLI::App app("Block GMRES with subspace recycling", "bgcrodr");
  SolveArguments solveArguments;
  GenerateArguments generateArguments;
  const bool takesLists = startsWithMatrix && count("--rhs") <= 1 && count("--x0") <= 1;
  addSolve(app, solveArguments, takesLists);
  addSequence(*app.add_subcommand("compare", "Race the stock Belos solvers on a sequence"),
              solveArguments, takesLists);
  addGenerate(app, generateArguments);
  app.add_subcommand("parameters", "Print the solver's parameters");
  app.set_version_flag("--version", "bgcrodr " BGCRODR_VERSION);
  app.require_subcommand(1);
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::ParseError& error) {
    return driver::reportUsage(app, error, comm);
  }
  if (app.got_subcommand("solve")) return solve(solveArguments, comm);
  if (app.got_subcommand("compare")) return compare(solveArguments, comm);
  if (app.got_subcommand("generate")) return generate(generateArguments, comm);
  if (comm.rank() == 0) std::cout << detail::parameterReference();
  return 0;
}

}  // namespace
}  // namespace bgcrodr::cli

int main(int argc, char** argv) {
  return bgcrodr::driver::runProgram("bgcrodr", argc, argv, [&](const auto& comm) {
    return bgcrodr::cli::run({argv + 1, argv + argc}, comm);
  });
}
