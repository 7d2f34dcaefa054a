// Filling in and printing a Report.
#pragma once

#include "bgcrodr/Report.hpp"
#include "bgcrodr/config/Shape.hpp"
#include "bgcrodr/policy/Events.hpp"

namespace bgcrodr::detail {

/// After other failures the remaining groups are still worth solving.
inline bool endsAllGroups(Reason reason) {
  return reason == Reason::NonFinite || reason == Reason::StoppedByUser ||
         reason == Reason::OldPreconditioner;
}

void addOutcome(const Outcome& outcome, Report& report);
void describeWorkspace(const Shape& shape, bool sketched, bool isSingle, Report& report);
/// Call it after the last `addOutcome`.
void addOperator(const char* role, const std::string& whyNoKernels, const std::string& details,
                 Report& report);
/// With the digits that it gained, summed over the columns.
void describeGuess(double digits, Report& report);

/// Says so if another method has run than the user has named.
void describeOrthogonalization(const Options& options, const Shape& shape, Report& report);

}  // namespace bgcrodr::detail
