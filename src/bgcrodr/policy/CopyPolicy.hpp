#pragma once

#include <array>
#include <optional>

#include "bgcrodr/policy/Events.hpp"
#include "bgcrodr/policy/Ledger.hpp"
#include "bgcrodr/policy/SolveLog.hpp"

namespace bgcrodr::detail {

/// Decides which operators are copied, to be applied on block kernels, and when.
class CopyPolicy {
 public:
  explicit CopyPolicy(const SolveLog& solve) : solve_(solve) {}

  /// For the operator with this number in the order of application; null if it is to be copied.
  const char* whyNoCopy(const Options& options, int role) const;
  /// Whether exact copies are put off until `hasWaitedEnough`.
  static bool mayWait(const Options& options, double systems, bool isOneColumn);
  /// Before a step, with the steps so far and a forecast of those to come.
  static bool hasWaitedEnough(double steps, double stepsAhead);
  void endSolve(const SolveEnd& end);

  /// The most that a copy of so many entries takes, with its second layout for one column.
  static double bytesOfCopy(double entries, int scalarBytes) {
    return 2.0 * (scalarBytes + sizeof(int)) * entries;
  }
  /// A copy leaves two thirds of the free memory, for another copy and for the workspace.
  static bool fits(double bytes, double memory) { return bytes <= memory / 3; }

 private:
  struct Copy {
    Ledger ledger;
    std::optional<double> saved;  ///< By the copy that the last solve had, if it had one.
  };

  const SolveLog& solve_;
  std::array<Copy, 3> copies_;
};

}  // namespace bgcrodr::detail
