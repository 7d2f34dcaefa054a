#pragma once

#include <array>
#include <string>

#include "bgcrodr/Report.hpp"
#include "bgcrodr/support/SolveInHand.hpp"

namespace bgcrodr::detail {

/// What the solves of a sequence have gained, and what has held them back.
class Tally {
 public:
  /// What a solve's report does not tell.
  struct Solve {
    int resumedSteps = 0;  ///< Of an earlier call, which the report counts again.
    int secondAttempts = 0;
    bool hasPreconditionerChanged = false;  ///< For certain, and not through our own doing.
    SecondsBySpender seconds{};
    /// For each operator that ran its own apply: why, and what to change.
    std::array<std::string, 3> whyOwn{};
    bool isToBePrinted = false;
  };

  Tally() = default;
  Tally(const Tally&) = delete;
  Tally& operator=(const Tally&) = delete;
  ~Tally() { end(); }

  void add(const Report& report, const Solve& solve);
  /// Empty before the first solve.
  std::string summary() const;
  /// Prints the summary if the last solve has asked for it, and starts afresh.
  void end();

 private:
  struct Counts {
    std::int64_t solves = 0;
    std::int64_t failures = 0;
    std::int64_t steps = 0;
    std::int64_t firstSteps = 0;
    std::int64_t recycling = 0;  ///< Solves that took over a recycle space.
    std::int64_t guessing = 0;   ///< Solves whose guess came from earlier solutions.
    std::int64_t secondAttempts = 0;
    std::int64_t advised = 0;    ///< Renewals of the preconditioner.
    std::int64_t stops = 0;      ///< For a renewal within a solve.
    std::int64_t unadvised = 0;  ///< Solves with another preconditioner, where the old would do.
    bool hasPreconditioner = false;
    bool advisesRenewal = true;
    SecondsBySpender seconds{};
    std::array<std::string, 4> whyOwn{};
    bool isToBePrinted = false;
  };

  void describeRenewals(std::ostream& os) const;
  void describeTime(std::ostream& os) const;

  Counts counts_;
};

}  // namespace bgcrodr::detail
