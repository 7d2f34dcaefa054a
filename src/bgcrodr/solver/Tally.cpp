#include "bgcrodr/solver/Tally.hpp"

#include <cmath>
#include <iomanip>
#include <iostream>
#include <numeric>
#include <sstream>

namespace bgcrodr::detail {

void Tally::add(const Report& report, const Solve& solve) {
  Counts& c = counts_;
  const bool hasStopped = report.reason == Reason::OldPreconditioner;
  c.steps += report.iterations - solve.resumedSteps;
  if (c.solves == 0) c.firstSteps = c.steps;
  c.secondAttempts += solve.secondAttempts;
  c.stops += hasStopped ? 1 : 0;
  c.unadvised += solve.hasPreconditionerChanged && !c.advisesRenewal ? 1 : 0;
  c.advisesRenewal = report.renewPreconditioner;
  c.hasPreconditioner = c.hasPreconditioner || report.operators.size() > 1;
  c.isToBePrinted = solve.isToBePrinted;
  for (std::size_t i = 0; i < c.seconds.size(); ++i) c.seconds[i] += solve.seconds[i];
  for (std::size_t i = 0; i < solve.whyOwn.size(); ++i) {
    if (!solve.whyOwn[i].empty()) c.whyOwn[i] = solve.whyOwn[i];
  }
  const bool hasForeignPart = solve.seconds[static_cast<int>(Spender::PartOfCopy)] > 0;
  std::string details;
  for (const OperatorUse& use : report.operators) {
    if (hasForeignPart && !use.details.empty())
      details += "The " + use.role + " has " + use.details + ". ";
  }
  if (!details.empty())
    c.whyOwn.back() = details + "If this share is large, choose parts that have block kernels";
  if (hasStopped) return;
  ++c.solves;
  c.failures += report.reason != Reason::Converged ? 1 : 0;
  c.advised += report.renewPreconditioner ? 1 : 0;
  c.recycling += report.inheritedVectors > 0 ? 1 : 0;
  c.guessing += report.guessVectors > 0 ? 1 : 0;
}

std::string Tally::summary() const {
  const Counts& c = counts_;
  if (c.solves + c.stops == 0) return {};
  std::ostringstream os;
  os << std::setprecision(3) << "Block GCRODR: summary of a sequence\n  solves: " << c.solves
     << ", of which " << c.failures << " did not converge\n  steps: " << c.steps << ", of which "
     << c.firstSteps << " in the first solve\n  solves that recycled a space: " << c.recycling
     << "\n  solves that started from earlier solutions: " << c.guessing
     << "\n  second attempts: " << c.secondAttempts << '\n';
  if (c.secondAttempts > 0) {
    os << "    Each lost the steps before it. Set \"Verbosity\" to FinalSummary to see what was "
          "given up, and turn that off.\n";
  }
  if (c.hasPreconditioner) describeRenewals(os);
  describeTime(os);
  return os.str();
}

void Tally::describeRenewals(std::ostream& os) const {
  os << "  renewals of the preconditioner: " << counts_.advised << " advised after a solve, "
     << counts_.stops << " within one\n";
  if (counts_.unadvised == 0) return;
  os << "    It changed in " << counts_.unadvised
     << " solves for which the old one would have done. If the program makes one for every "
        "matrix, ask shouldRenewPreconditioner() first.\n";
}

void Tally::describeTime(std::ostream& os) const {
  constexpr const char* kSpenders[] = {
      "the right preconditioner's own apply", "the matrix's own apply",
      "the left preconditioner's own apply", "parts of copies that run their own apply"};
  const SecondsBySpender& seconds = counts_.seconds;
  const double all = std::accumulate(seconds.begin(), seconds.end(), 0.0);
  const auto percent = [&](double part) { return all > 0 ? std::lround(100 * part / all) : 0; };
  os << "  seconds on rank 0: " << all << ", of which " << percent(all - seconds.back())
     << "% in operators that were not copied\n";
  for (std::size_t i = 0; i < counts_.whyOwn.size(); ++i) {
    if (seconds[i] == 0 || counts_.whyOwn[i].empty()) continue;
    os << "    " << percent(seconds[i]) << "% in " << kSpenders[i] << ": " << counts_.whyOwn[i]
       << ".\n";
  }
}

void Tally::end() {
  if (counts_.isToBePrinted) std::cout << summary() << std::flush;
  counts_ = {};
}

}  // namespace bgcrodr::detail
