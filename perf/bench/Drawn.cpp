// The defaults against those of stock GMRES, and against fixed settings. Exits with 1 if a rival
// solves a sequence and the defaults do not. The word "verdicts" leaves out the fixed settings.
// The kinds "hard" and "everyday" test the defaults, "jumping" the advice on renewal, and "hidden"
// a matrix without entries.
#include "Runs.hpp"
#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::perf {
namespace {

class Draws {
 public:
  Draws(const Arguments& arguments, const Comm& comm)
      : arguments_(arguments), comm_(comm), results_(benchmarkTable(arguments, comm)) {}

  void measure(std::uint64_t seed, const gallery::Drawn& drawn, int systems) {
    Problem problem = problemOf(seed, drawn, systems);
    measure(problem, drawn);
    if (!problem.request.hasPreconditioner()) return;
    problem.name += ", on the left";
    problem.request.preconditionsLeft = true;
    measure(problem, drawn);
  }

  void measure(const Problem& problem, const gallery::Drawn& drawn) {
    const Run ours = run(problem, "Block GCRODR", problem.request);
    driver::Request request = problem.request;
    request.solver = "Pseudoblock GMRES";
    const Run stock = run(problem, request.solver, request);
    const double ratio = static_cast<double>(ours.applies) / static_cast<double>(stock.applies);
    if (stock.converged) worstApplies_ = std::max(worstApplies_, ratio);
    // Where the verdict cannot be trusted, the exact residual tells whether X is of use.
    const bool isWorse =
        drawn.differenceStep > 0 && ours.residual > 2 * std::max(stock.residual, drawn.tolerance);
    // Stock's verdict may rest on its estimate, which the true residual does not bear out.
    const bool stockSolves =
        stock.converged && (drawn.differenceStep > 0 || stock.residual <= 1.01 * drawn.tolerance);
    if ((stockSolves && !ours.converged) || isWorse) ++lost_;
    const bool isTimed = !problem.request.preconditionsLeft && !wants("verdicts");
    results_.say(problem.name + ": applies " + brief(ratio) + ", time " +
                 brief(ours.seconds / stock.seconds) +
                 (!ours.converged ? ", NOT CONVERGED"
                  : isTimed       ? againstGrid(problem, ours)
                                  : "") +
                 (stock.converged ? "" : ", stock not converged"));
  }

  // The whole run with renewals on advice, against that with the best fixed lag.
  void measureAdvice(std::uint64_t seed, const gallery::Drawn& drawn, int systems) {
    const Problem problem = problemOf(seed, drawn, systems);
    const auto secondsWith = [&](int lag, double patience) {
      driver::Request request = problem.request;
      request.renewalPeriod = lag;
      const Run done =
          run(problem, lag == 0 ? "on advice" : "lag " + std::to_string(lag), request, patience);
      double seconds = done.converged ? done.seconds : HUGE_VAL;
      for (const driver::Result& result : done.results) seconds += result.preconditionerSeconds;
      return seconds;
    };
    const double always = secondsWith(1, HUGE_VAL);
    double best = always;
    for (const int lag : {2, 4, 8, problem.systems}) best = std::min(best, secondsWith(lag, best));
    const double advised = secondsWith(0, HUGE_VAL);
    if (std::isinf(advised) && !std::isinf(best)) ++lost_;
    worstAdvice_ = std::max(worstAdvice_, advised / best);
    results_.say(problem.name + ": advice over the best lag " + brief(advised / best) +
                 ", over renewing always " + brief(advised / always));
  }

  // A hidden matrix should take no more steps than one whose entries the solver can see.
  void measureHidden(std::uint64_t seed, const gallery::Drawn& drawn, int systems) {
    const Problem problem = problemOf(seed, drawn, systems);
    driver::Request visible = problem.request;
    visible.hidesMatrix = false;
    const Run seen = run(problem, "visible", visible);
    const Run hidden = run(problem, "hidden", problem.request);
    if (seen.converged && !hidden.converged) ++lost_;
    results_.say(problem.name + ": steps over those with a visible matrix " +
                 brief(1.0 * hidden.iterations / std::max(seen.iterations, 1)));
  }

  bool wants(const char* word) const {
    return std::count(arguments_.inputs.begin(), arguments_.inputs.end(), word) > 0;
  }

  int finish() {
    results_.save();
    results_.say("worst ratio of applies to stock GMRES's: " + brief(worstApplies_) + "; " +
                 std::to_string(lost_) + " sequences solved by a rival alone");
    results_.say(
        "time over the best fixed setting's: " + brief(std::exp(logTimes_ / std::max(grids_, 1))) +
        " in the geometric mean, " + brief(worstTime_) + " at worst");
    if (worstAdvice_ > 0)
      results_.say("advice over the best lag: " + brief(worstAdvice_) + " at worst");
    return lost_ > 0 ? 1 : 0;
  }

 private:
  Problem problemOf(std::uint64_t seed, const gallery::Drawn& drawn, int systems) const {
    Problem problem{"seed " + std::to_string(seed) + ": " + drawn.description,
                    arguments_.systems.value_or(arguments_.quick ? 2 : systems),
                    [next = drawn.next] { return next; },
                    {}};
    problem.request.preconditioner = drawn.preconditioner;
    problem.request.hidesPreconditioner = drawn.hidesPreconditioner;
    problem.request.hidesMatrix = drawn.hidesMatrix;
    problem.request.startsWarm = drawn.startsWarm;
    problem.request.differenceStep = drawn.differenceStep;
    problem.request.set("Implicit Residual Scaling=Norm of RHS")
        .set("Convergence Tolerance=" + brief(drawn.tolerance));
    return problem;
  }

  Run run(const Problem& problem, const std::string& label, const driver::Request& request,
          double patience = HUGE_VAL) {
    Run done(problem, request, comm_, patience);
    if (static_cast<int>(done.results.size()) == problem.systems)
      results_.add({with(done.totals(),
                         {{"benchmark", "drawn"}, {"problem", problem.name}, {"solver", label}})});
    return done;
  }

  // Multiples of the first sizes. Each setting keeps the history that the defaults have, and is
  // given up once it is the slower one.
  std::string againstGrid(const Problem& problem, const Run& ours) {
    using Factors = std::vector<std::pair<double, double>>;
    const int width = static_cast<int>(ours.results[0].residuals.size());
    const detail::Sizes first = detail::startingSizes(width);
    double best = HUGE_VAL;
    std::string winner;
    for (const auto& [steps, recycled] :
         arguments_.quick
             ? Factors{{1, 1}}
             : Factors{{1, 0.5}, {0.5, 0}, {1, 0}, {0.5, 0.25}, {1, 1}, {2, 1}, {4, 2}}) {
      const int m = static_cast<int>(steps * first.steps);
      const int k = static_cast<int>(recycled * first.recycled);
      for (const std::string precision : {"Single", "Full"}) {
        const std::string label =
            "m " + std::to_string(m) + " k " + std::to_string(k) + " " + precision;
        const Run fixed = run(problem, label,
                              sized(problem.request, m, k)
                                  .set("Basis Precision=" + precision)
                                  .set("Recycle Strategy=Solutions"),
                              best);
        if (!fixed.converged || fixed.seconds >= best) continue;
        best = fixed.seconds;
        winner = label;
      }
    }
    if (winner.empty()) return "; no fixed setting converges";
    // The first run of a sequence has also loaded code and taken memory.
    const double ratio =
        std::min(ours.seconds, Run(problem, problem.request, comm_).seconds) / best;
    worstTime_ = std::max(worstTime_, ratio);
    logTimes_ += std::log(ratio);
    ++grids_;
    return "; time over " + winner + ": " + brief(ratio);
  }

  const Arguments& arguments_;
  Comm comm_;
  Results results_;
  double worstApplies_ = 0;
  double worstTime_ = 0;
  double worstAdvice_ = 0;
  double logTimes_ = 0;
  int grids_ = 0;
  int lost_ = 0;
};

}  // namespace

int benchDrawn(const Arguments& arguments, const Comm& comm) {
  Draws draws(arguments, comm);
  const auto wants = [&](const char* kind) {
    return draws.wants(kind) || arguments.inputs.size() == (draws.wants("verdicts") ? 1 : 0);
  };
  const int size = arguments.quick ? 20 : 180;
  const std::uint64_t first = arguments.firstSeed;
  for (std::uint64_t i = 0; wants("hard") && i < (arguments.quick ? 4 : 64); ++i)
    draws.measure(first + i, gallery::drawSequence(first + i), 8);
  for (std::uint64_t i = 0; wants("everyday") && i < (arguments.quick ? 2 : 18); ++i)
    draws.measure(first + i, gallery::drawEveryday(first + i, size), 16);
  for (std::uint64_t i = 0; wants("jumping") && i < (arguments.quick ? 1 : 12); ++i)
    draws.measureAdvice(first + i, gallery::drawJumping(first + i, size), 24);
  for (std::uint64_t i = 0; wants("hidden") && i < (arguments.quick ? 1 : 12); ++i)
    draws.measureHidden(first + i, gallery::drawHiddenDrift(first + i, size), 40);
  return draws.finish();
}

}  // namespace bgcrodr::perf
