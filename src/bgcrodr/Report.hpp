// What a solve did, and why it ended.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace bgcrodr {

enum class Reason {
  Converged,          ///< The recomputed residual of every column meets its tolerance.
  IterationLimit,     ///< "Maximum Iterations" or "Maximum Restarts" was reached.
  Stagnation,         ///< Cycles no longer reduce the residual.
  LossOfAccuracy,     ///< Rounding errors keep the true residual above the tolerance.
  NonFinite,          ///< An input or an operator gave NaN or Inf.
  StoppedByUser,      ///< A user's status test ended the solve.
  OldPreconditioner,  ///< With "Stop For Renewal": make a new preconditioner, and solve again.
};

inline const char* toString(Reason reason) {
  constexpr const char* kNames[] = {"converged",         "iteration limit",  "stagnation",
                                    "loss of accuracy",  "non-finite value", "stopped by user",
                                    "old preconditioner"};
  return kNames[static_cast<int>(reason)];
}

/// How the matrix or a preconditioner was applied.
struct OperatorUse {
  std::string role;  ///< "matrix", "left preconditioner" or "right preconditioner".
  bool blockKernels = false;
  std::string reason;        ///< Why not on block kernels.
  std::string details = {};  ///< Of multigrid: which levels ran where, why, and in which precision.
};

struct Report {
  Reason reason = Reason::Converged;
  std::string message;  ///< The cause of a failure, in words.

  int iterations = 0;  ///< Block steps, over all groups of right-hand sides.
  int cycles = 0;
  std::int64_t operatorApplies = 0;  ///< Columns multiplied by A, for any purpose.
  /// Global sums made on the basis. The generic path does not count them.
  std::optional<std::int64_t> reductions;

  /// Per column, the recomputed residual norm over its scale; infinite if it is not a number.
  std::vector<double> residuals;
  /// Per column, the estimate of that quotient at the start and after each step.
  std::vector<std::vector<double>> history;

  int blockSize = 0;
  int numBlocks = 0;
  int numRecycled = 0;        ///< Room for recycled vectors, k.
  std::string basis;          ///< "Generic", "Fused" or "Sketched", as the solve ended.
  double workspaceBytes = 0;  ///< On this rank.
  /// "Single" if the solve ended with its basis in less precision than the scalar's, else "Full".
  std::string basisPrecision;

  int threads = 1;        ///< On this rank.
  bool flexible = false;  ///< The right preconditioner was allowed to vary.
  std::vector<OperatorUse> operators;
  /// What the verdict does not tell, and the user should know.
  std::vector<std::string> warnings;

  int inheritedVectors = 0;  ///< Of the recycle space, that this solve took over and used.
  int guessVectors = 0;      ///< Directions of earlier solutions that improved the guess.
  /// What the automatic settings chose in this solve, each as "what: why".
  std::vector<std::string> choices;

  std::int64_t preconditionerApplies = 0;  ///< Columns, on both sides together.
  /// Whether the next matrix should get a new preconditioner. If not, keeping this one is cheaper.
  bool renewPreconditioner = true;
};

}  // namespace bgcrodr
