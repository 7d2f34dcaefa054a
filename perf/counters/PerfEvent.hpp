// Linux's perf_event, on this thread alone and outside the kernel, which needs no privileges.
#pragma once

#include "counters/Events.hpp"

namespace bgcrodr::perf {

/// Throws std::runtime_error with the reason and the remedy if no misses can be counted.
std::unique_ptr<Counters> openPerfEvent(const PerEvent<EventSum>& events);

}  // namespace bgcrodr::perf
