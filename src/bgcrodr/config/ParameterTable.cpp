#include "bgcrodr/config/ParameterTable.hpp"

#include <stdexcept>

namespace bgcrodr::detail {
namespace {

class TableBuilder {
 public:
  void section(const char* title) { section_ = title; }

  template <class T>
  void add(const std::string& name, T Options::*member, const Conversion<T>& conversion,
           const char* meaning) {
    const auto set = [=](const std::string& text, Options& options) {
      if (conversion.read(text, options.*member)) return;
      std::string message =
          "parameter \"" + name + "\" is \"" + text + "\" but must be " + conversion.accepts;
      if (!conversion.names.empty()) {
        message += "; did you mean \"" + nearest(text, conversion.names) + "\"?";
      }
      throw std::invalid_argument(message);
    };
    const auto get = [=](const Options& options) { return conversion.write(options.*member); };
    table_.push_back({section_, name, meaning, conversion.accepts, set, get});
  }

  const std::vector<Parameter>& table() const { return table_; }

 private:
  std::string section_;
  std::vector<Parameter> table_;
};

void addStopping(TableBuilder& t) {
  const auto scaling =
      oneOf<Scaling>({{"Smaller of RHS and Initial Residual", Scaling::Smaller},
                      {"Norm of RHS", Scaling::Rhs},
                      {"Norm of Right-Hand Side", Scaling::Rhs},
                      {"Norm of Initial Residual", Scaling::InitialResidual},
                      {"Norm of Preconditioned Initial Residual", Scaling::InitialResidual},
                      {"Norm of Full Initial Residual", Scaling::InitialResidual},
                      {"Norm of Full Preconditioned Initial Residual", Scaling::InitialResidual},
                      {"None", Scaling::None},
                      {"User Provided", Scaling::UserProvided}});
  t.section("When to stop");
  t.add("Convergence Tolerance", &Options::tolerance, nonNegativeNumber(),
        "Bound on each column's recomputed residual norm over its scale. The default in single "
        "precision is 1e-4.");
  t.add("Column Tolerances", &Options::columnTolerances, nonNegativeNumbers(),
        "One tolerance per right-hand side, in place of the common one.");
  t.add("Absolute Tolerance", &Options::absoluteTolerance, nonNegativeNumber(),
        "A residual norm that is small enough whatever the scale.");
  t.add("Residual Norm", &Options::residualNorm,
        oneOf<ResidualNorm>({{"Columns", ResidualNorm::Columns},
                             {"Frobenius", ResidualNorm::Frobenius},
                             {"TwoNorm", ResidualNorm::Columns}}),
        "Test every column, or each group's block as a whole, as the paper does.");
  t.add("Explicit Residual Scaling", &Options::explicitScaling, orAuto(scaling),
        "The scale of the residual, always without preconditioner.");
  t.add("Implicit Residual Scaling", &Options::implicitScaling, scaling,
        "The scale while the explicit one is \"auto\" or does not count.");
  t.add("Explicit Residual Test", &Options::explicitResidualTest, flag(),
        "If false, the explicit scale counts only with a left preconditioner, as in stock GMRES.");
  t.add("User Defined Residual Scaling", &Options::userScale, nonNegativeNumber(),
        "The scale \"User Provided\".");
  t.add("Maximum Iterations", &Options::maxIterations, integerFrom(0),
        "Block steps per group of right-hand sides.");
  t.add("Maximum Restarts", &Options::maxRestarts, integerFrom(0),
        "Cycles after the first, per group.");
  t.add("Follow Null Vectors", &Options::followsNullVectors, flag(),
        "For inverse iteration: X grows along a singular operator's null vector, as with stock "
        "GMRES.");
}

void addSizes(TableBuilder& t) {
  t.section("Blocks and cycles");
  t.add("Block Size", &Options::blockSize, integerFrom(1),
        "L. More right-hand sides than L are solved in groups that share the recycle space.");
  t.add("Adaptive Block Size", &Options::adaptiveBlockSize, flag(),
        "If false, seeded random vectors fill a block of fewer than L columns. That trades more "
        "applies for fewer steps, so it pays only where latency dominates.");
  t.add("Enlarged Cycles", &Options::enlargedCycles, integerFrom(0),
        "Fill the block to L for this many cycles after the recycle space was last reset, and then "
        "no more.");
  t.add("Enlarged Systems", &Options::enlargedSystems, integerFrom(0),
        "The same, counted in solves.");
  t.add("Partial Convergence", &Options::partialConvergence, flag(),
        "Apply the operator only to directions whose residual is above the tolerance.");
  t.add("Num Blocks", &Options::numBlocks, orAuto(integerFrom(1)),
        "m, full-width block steps per cycle, on top of the recycled vectors.");
  t.add("Num Recycled Blocks", &Options::numRecycled, orAuto(integerFrom(0)),
        "k, in vectors. 0 gives block GMRES. It may exceed m.");
  t.add("Memory Budget", &Options::memoryBudget, nonNegativeNumber(),
        "MiB of workspace per rank for automatic sizes. 0 allows stock GMRES's 300 vectors per "
        "column, within half of the free memory.");
  t.add("Flexible Gmres", &Options::flexible, flag(),
        "Allow a right preconditioner that varies, such as an inner solve. Doubles the workspace.");
  t.add("Preconditioner Cost", &Options::preconditionerCost, orAuto(nonNegativeNumber()),
        "What one apply costs, in products with the matrix, if the solver cannot count its "
        "entries. \"auto\" takes it to be costly if solves are short, and cheap if they are long.");
}

void addRenewal(TableBuilder& t) {
  t.section("Renewing the preconditioner");
  t.add("Preconditioner Setup Cost", &Options::setUpCost, orAuto(nonNegativeNumber()),
        "What making the preconditioner costs, in products with the matrix. \"auto\" knows our own "
        "ILU, the smoothers and MueLu, and takes 250 for any other.");
  t.add("Stop For Renewal", &Options::stopsForRenewal, flag(),
        "A solve that goes badly with an old preconditioner ends early, with the reason "
        "OldPreconditioner.");
}

void addRecycling(TableBuilder& t) {
  t.section("The recycle space");
  t.add("Recycle Strategy", &Options::selection,
        oneOf<Selection>({{"Harmonic Ritz Smallest", Selection::HarmonicSmallest},
                          {"Harmonic Ritz Largest", Selection::HarmonicLargest},
                          {"Ritz", Selection::Ritz},
                          {"Mixed", Selection::Mixed},
                          {"Solutions", Selection::Solutions},
                          {"Optimal Truncation", Selection::OptimalTruncation},
                          {"Right-Hand Side", Selection::RightHandSide}}),
        "Which directions are kept.");
  t.add("Freeze Recycle Space", &Options::frozen, flag(), "Use the space but do not change it.");
  t.add("Operator Unchanged", &Options::operatorUnchanged, flag(),
        "The matrix and preconditioners are those of the last solve, so C = AU is not rebuilt. If "
        "false, the solver spends one apply on finding out.");
  t.add("Sequence Name", &Options::sequenceName, anyText(),
        "Managers with the same name, ranks and rows carry on one sequence. If empty, a sequence "
        "ends with its manager. \"auto\" forms a name from the system.");
  t.add("Solution History", &Options::history, orAuto(integerFrom(0)),
        "Directions of earlier solutions from which a solve improves its initial guess; 0 for "
        "none. \"auto\" is 0 if both m and k are set.");
}

void addBasis(TableBuilder& t) {
  t.section("The basis");
  t.add("Basis Type", &Options::basisType,
        orAuto(oneOf<BasisType>({{toString(BasisType::Generic), BasisType::Generic},
                                 {toString(BasisType::Fused), BasisType::Fused},
                                 {toString(BasisType::Sketched), BasisType::Sketched}})),
        "Generic works through MultiVecTraits. Fused and Sketched need host access, and read the "
        "basis twice and once per step.");
  t.add("Basis Precision", &Options::basisPrecision,
        orAuto(oneOf<Precision>({{toString(Precision::Full), Precision::Full},
                                 {toString(Precision::Single), Precision::Single}})),
        "Single keeps a fused or sketched basis in float, unless that fails. Full also keeps the "
        "copies of preconditioners out of float.");
  t.add("Block Operators", &Options::blockOperators, orAuto(flag()),
        "Whether the matrix and the preconditioners are copied for block kernels. What "
        "accelerate() has wrapped always is.");
  t.add("Threads", &Options::threads, orAuto(integerFrom(1)),
        "Per rank, for our kernels, and at most the rank's share of the processors. \"auto\" takes "
        "as many as the vectors' execution space has.");
  t.add("Orthogonalization", &Options::orthogonalization,
        orAuto(oneOf<Orthogonalization>({{"DGKS", Orthogonalization::Dgks},
                                         {"ICGS", Orthogonalization::Icgs},
                                         {"IMGS", Orthogonalization::Imgs},
                                         {"Simple", Orthogonalization::Simple},
                                         {"TSQR", Orthogonalization::Tsqr}})),
        "Belos's method for the generic basis, in place of our step with one reduction. IMGS "
        "stands in for Simple, and ICGS for TSQR. The sublist \"Orthogonalization Parameters\" is "
        "passed on to it.");
  t.add("Orthogonalization Constant", &Options::orthogonalizationConstant, anyNumber(),
        "If positive, DGKS's threshold for a second pass.");
}

void addOutput(TableBuilder& t) {
  t.section("Output");
  t.add("Verbosity", &Options::verbosity, verbosity(),
        "What is printed to \"Output Stream\", an RCP<std::ostream> that defaults to std::cout.");
  t.add("Output Style", &Options::outputStyle, outputStyle(), "The form of the status lines.");
  t.add("Output Frequency", &Options::outputFrequency, integerFrom(-1),
        "Steps between status lines; -1 prints none.");
  t.add("Show Maximum Residual Norm Only", &Options::showMaxResidualOnly, flag(),
        "Print the worst column alone.");
  t.add("Sequence Summary", &Options::printsSequenceSummary, flag(),
        "When the sequence ends, rank 0 prints its counts, the time in each operator that was not "
        "copied, and what to change.");
  t.add("Timer Label", &Options::timerLabel, anyText(), "Prefix of the Teuchos timers.");
  t.add("Dump Folder", &Options::dumpFolder, anyText(),
        "Writes systems there before they are solved, for `bgcrodr compare`.");
  t.add("Dump First", &Options::dumpFirst, integerFrom(0),
        "The first system to write, counted from 0 in each sequence.");
  t.add("Dump Count", &Options::dumpCount, integerFrom(0),
        "The most systems that a run writes to the folder.");
  t.section("Accepted for stock solvers' lists");
  t.add("User Status Tests Combo Type", &Options::userCombination,
        oneOf<TestCombination>({{"SEQ", TestCombination::Seq},
                                {"AND", TestCombination::And},
                                {"OR", TestCombination::Or}}),
        "How the tests in the sublist \"User Status Tests\" join the residual test.");
  t.add("Deflation Quorum", &Options::deflationQuorum, integerFrom(-1),
        "No effect: see \"Partial Convergence\".");
}

}  // namespace

const std::vector<Parameter>& parameterTable() {
  static const std::vector<Parameter> kTable = [] {
    TableBuilder builder;
    for (const auto add : {addStopping, addSizes, addRenewal, addRecycling, addBasis, addOutput})
      add(builder);
    return builder.table();
  }();
  return kTable;
}

std::vector<std::string> parameterNames() {
  std::vector<std::string> names;
  for (const Parameter& parameter : parameterTable()) names.push_back(parameter.name);
  return names;
}

const Parameter& findParameter(const std::string& name) {
  for (const Parameter& parameter : parameterTable()) {
    if (parameter.name == name) return parameter;
  }
  throw std::invalid_argument("unknown parameter \"" + name + "\"; did you mean \"" +
                              nearest(name, parameterNames()) + "\"?");
}

std::string parameterReference() {
  std::string page =
      "# Parameters\n\n"
      "This page is the output of `bgcrodr parameters`. A number may come as any type, a string\n"
      "included, and a name in any letter case.\n";
  std::string section;
  for (const Parameter& parameter : parameterTable()) {
    if (parameter.section != section) {
      section = parameter.section;
      page += "\n## " + section + "\n\n| Name | Default | Accepts | Meaning |\n|---|---|---|---|\n";
    }
    page += "| `" + parameter.name + "` | " + toText(parameter.get(Options())) + " | " +
            parameter.accepts + " | " + parameter.meaning + " |\n";
  }
  page += "\nOther names for the same parameter:\n\n";
  for (const Alias& alias : kAliases)
    page += std::string("- `") + alias.name + "` for `" + alias.meaning + "`\n";
  return page + "\nAccepted without effect: `" +
         join({kWithoutEffect.begin(), kWithoutEffect.end()}, "`, `") + "`.\n";
}

}  // namespace bgcrodr::detail
