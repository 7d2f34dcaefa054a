#include "cli/Rivals.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::cli {
namespace {

double entry(const io::SparseMatrix& a, int row, int column) {
  const auto end = a.indices.begin() + a.starts[row + 1];
  const auto found = std::lower_bound(a.indices.begin() + a.starts[row], end, column);
  return found != end && *found == column ? a.values.real[found - a.indices.begin()] : 0;
}

bool isSymmetric(const io::SparseMatrix& a) {
  for (int i = 0; i < a.rows; ++i) {
    for (std::int64_t e = a.starts[i]; e < a.starts[i + 1]; ++e) {
      const double value = a.values.real[e];
      if (std::abs(value - entry(a, a.indices[e], i)) > 1e-10 * std::abs(value)) return false;
    }
  }
  return true;
}

bool hasPositiveDiagonal(const io::SparseMatrix& a) {
  for (int i = 0; i < a.rows; ++i) {
    if (entry(a, i, i) <= 0) return false;
  }
  return true;
}

// Stock's own scale is the nearest to our default, and is the same without a guess.
std::string scaleLike(const driver::Request& ours) {
  std::string scale = "Norm of Initial Residual";
  for (const io::Assignment& setting : ours.parameters) {
    const std::string value = detail::lowerCase(setting.value);
    if (setting.name.find("Residual Scaling") != std::string::npos &&
        (value == "norm of rhs" || value == "norm of right-hand side"))
      scale = "Norm of RHS";
  }
  return "Residual Scaling=" + scale;
}

}  // namespace

std::vector<Rival> rivalsFor(const io::System& first, const driver::Request& ours, double tolerance,
                             const detail::Communicator& comm) {
  std::vector<Rival> rivals;
  const std::string scale = scaleLike(ours);
  const auto add = [&](std::string label, const char* solver,
                       const std::vector<std::string>& settings) {
    driver::Request request = ours;
    request.solver = solver;
    request.parameters.clear();
    request.set("Convergence Tolerance=" + detail::formatNumber(tolerance));
    request.set("Maximum Iterations=10000");
    for (const std::string& setting : settings) request.set(setting);
    rivals.push_back({std::move(label), std::move(request)});
  };
  const auto gmres = [&](int steps, const std::string& more) {
    return std::vector<std::string>{"Num Blocks=" + std::to_string(steps), "Maximum Restarts=10000",
                                    "Implicit " + scale, "Explicit " + scale, more};
  };
  add("GMRES(30)", "Pseudoblock GMRES", gmres(30, "Block Size=1"));
  add("GMRES(300)", "Pseudoblock GMRES", gmres(300, "Block Size=1"));
  // The others need complex LAPACK routines, without which Trilinos is often built.
  if (!comm.all(!first.isComplex())) {
    add("BiCGStab", "BiCGStab", {"Implicit " + scale});
    return rivals;
  }
  add("GCRODR(30, 20)", "GCRODR", gmres(30, "Num Recycled Blocks=20"));
  if (const int width = std::min(static_cast<int>(comm.max(first.rhs.cols)), 8); width > 1) {
    add("Block GMRES(50)", "Block GMRES", gmres(50, "Block Size=" + std::to_string(width)));
  }
  if (!comm.all(isSymmetric(first.matrix))) {
    add("BiCGStab", "BiCGStab", {"Implicit " + scale});
  } else if (comm.all(hasPositiveDiagonal(first.matrix))) {
    add("CG", "Pseudoblock CG", {"Implicit " + scale});
  } else if (!ours.hasPreconditioner()) {
    add("MINRES", "MINRES", {});
  }
  return rivals;
}

}  // namespace bgcrodr::cli
