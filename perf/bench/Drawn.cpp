// The defaults against those of stock GMRES. Exits with 1 if stock solves a sequence and we do not.
#include "Runs.hpp"

namespace bgcrodr::perf {

int benchDrawn(const Arguments& arguments, const Comm& comm) {
  Results results = benchmarkTable(arguments, comm);
  double worst = 0;
  int lost = 0;
  for (std::uint64_t draw = 0; draw < (arguments.quick ? 4 : 64); ++draw) {
    const std::uint64_t seed = arguments.firstSeed + draw;
    const gallery::Drawn drawn = gallery::drawSequence(seed);
    Problem problem{"seed " + std::to_string(seed) + ": " + drawn.description,
                    arguments.systems.value_or(arguments.quick ? 2 : 8),
                    [&] { return drawn.next; },
                    {}};
    problem.request.preconditioner = drawn.preconditioner;
    problem.request.startsWarm = drawn.startsWarm;
    problem.request.differenceStep = drawn.differenceStep;
    problem.request.set("Implicit Residual Scaling=Norm of RHS");
    if (drawn.differenceStep > 0) problem.request.set("Convergence Tolerance=1e-4");
    const auto run = [&](const char* solver) {
      problem.request.solver = solver;
      Run done(problem, problem.request, comm);
      results.add({with(done.totals(),
                        {{"benchmark", "drawn"}, {"problem", problem.name}, {"solver", solver}})});
      return done;
    };
    const Run ours = run("Block GCRODR");
    const Run stock = run("Pseudoblock GMRES");
    const double ratio = static_cast<double>(ours.applies) / static_cast<double>(stock.applies);
    if (stock.converged) worst = std::max(worst, ratio);
    // Where the verdict cannot be trusted, the exact residual tells whether X is of use.
    const bool isWorse =
        drawn.differenceStep > 0 && ours.residual > 2 * std::max(stock.residual, 1e-4);
    if ((stock.converged && !ours.converged) || isWorse) ++lost;
    results.say(problem.name + ": applies " + brief(ratio) + ", time " +
                brief(ours.seconds / stock.seconds) + (ours.converged ? "" : ", NOT CONVERGED") +
                (stock.converged ? "" : ", stock not converged"));
  }
  results.save();
  results.say("worst ratio of applies to stock GMRES's: " + brief(worst) + "; " +
              std::to_string(lost) + " sequences solved by stock alone");
  return lost > 0 ? 1 : 0;
}

}  // namespace bgcrodr::perf
