// Which of a processor's events make up each count. Their codes come from libpfm4.
#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "counters/Counters.hpp"

namespace bgcrodr::perf {

/// As perf_event_open takes it.
struct EventCode {
  std::uint32_t type;
  std::uint64_t config;
  bool operator<(const EventCode& other) const {
    return std::tie(type, config) < std::tie(other.type, other.config);
  }
};

/// The events whose counts add up to one of ours.
struct EventSum {
  std::vector<EventCode> terms;
  std::string reason;  ///< Why there are none.
};

/// The first of these sums whose names libpfm4 all knows for this processor.
EventSum findEvents(const std::vector<std::vector<std::string>>& choices);

/// Those of this processor. They count lines that prefetchers ask for, too.
PerEvent<EventSum> cacheEvents();

/// Whether it has two kinds of cores, which read one code as different events.
bool isHybridProcessor();

}  // namespace bgcrodr::perf
