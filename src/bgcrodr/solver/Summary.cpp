#include "bgcrodr/solver/Summary.hpp"

#include <cmath>

#include "bgcrodr/interface/Solver.hpp"
#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::detail {

void addOutcome(const Outcome& outcome, Report& report) {
  if (report.reason != Reason::Converged && !endsAllGroups(outcome.reason)) return;
  report.reason = outcome.reason;
  report.message = outcome.message;
}

void describeWorkspace(const Shape& shape, bool sketched, bool isSingle, Report& report) {
  report.blockSize = shape.width;
  report.numBlocks = shape.steps;
  report.numRecycled = shape.recycled;
  const bool fellBack = shape.basisType == BasisType::Sketched && !sketched;
  report.basis = toString(fellBack ? BasisType::Fused : shape.basisType);
  report.basisPrecision = toString(isSingle ? Precision::Single : Precision::Full);
}

void addOperator(const char* role, const std::string& whyNoKernels, const std::string& details,
                 Report& report) {
  report.operators.push_back({role, whyNoKernels.empty(), whyNoKernels, details});
  const bool isBlamed =
      report.reason == Reason::NonFinite && report.message.find(role) != std::string::npos;
  if (isBlamed && whyNoKernels.find("zero pivot") != std::string::npos)
    report.message += ": " + whyNoKernels;
}

void describeGuess(double digits, Report& report) {
  if (report.guessVectors == 0) return;
  const double mean = digits / static_cast<double>(report.residuals.size());
  report.choices.push_back("guess from " + std::to_string(report.guessVectors) +
                           " earlier directions: it gained " +
                           formatNumber(std::round(10 * mean) / 10) + " digits");
}

void describeOrthogonalization(const Options& options, const Shape& shape, Report& report) {
  if (!options.orthogonalization) return;
  if (shape.basisType != BasisType::Generic) {
    report.choices.emplace_back(
        "our own Gram-Schmidt: \"Orthogonalization\" applies to the generic basis alone");
  } else if (options.orthogonalization == Orthogonalization::Simple) {
    report.choices.emplace_back("IMGS: it stands in for Simple");
  } else if (options.orthogonalization == Orthogonalization::Tsqr) {
    report.choices.emplace_back("ICGS: it stands in for TSQR");
  }
}

void printSummary(const Report& report, std::ostream& os) {
  os << "Block GCRODR: " << toString(report.reason) << " after " << report.iterations
     << " steps in " << report.cycles << " cycles, " << report.operatorApplies
     << " operator applies (L " << report.blockSize << ", m " << report.numBlocks << ", k "
     << report.numRecycled << ", " << report.basis << " basis"
     << (report.flexible ? ", flexible" : "") << ")\n";
  for (const OperatorUse& use : report.operators) {
    os << "  " << use.role << ": "
       << (use.blockKernels ? "block kernels" : "its own apply, because " + use.reason)
       << (use.details.empty() ? "" : ": ") << use.details << '\n';
  }
  for (const std::string& choice : report.choices) os << "  " << choice << '\n';
  for (std::size_t j = 0; j < report.residuals.size(); ++j) {
    os << "  recomputed residual [ " << j << " ] = " << report.residuals[j] << '\n';
  }
}

}  // namespace bgcrodr::detail
