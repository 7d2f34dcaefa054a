#include "counters/Events.hpp"

#include <filesystem>

#ifdef BGCRODR_HAS_LIBPFM
#include <perfmon/pfmlib_perf_event.h>
#endif

namespace bgcrodr::perf {

#ifdef BGCRODR_HAS_LIBPFM
EventSum findEvents(const std::vector<std::vector<std::string>>& choices) {
  pfm_initialize();
  for (const std::vector<std::string>& names : choices) {
    EventSum sum;
    for (const std::string& name : names) {
      perf_event_attr attributes{};
      pfm_perf_encode_arg_t request{};
      request.attr = &attributes;
      request.size = sizeof(request);
      if (pfm_get_os_event_encoding(name.c_str(), PFM_PLM3, PFM_OS_PERF_EVENT, &request) ==
          PFM_SUCCESS) {
        sum.terms.push_back({attributes.type, attributes.config});
      }
    }
    if (sum.terms.size() == names.size()) return sum;
  }
  return {{}, "libpfm4 knows no event for it on this processor; a newer one may"};
}
#else
EventSum findEvents(const std::vector<std::vector<std::string>>& /*choices*/) {
  return {{}, "this build has no event codes; install libpfm4 and build again"};
}
#endif

// The choices are Intel's, AMD's from Zen on, and Arm's. AMD counts what the core asks for apart
// from what the L2 prefetcher does.
PerEvent<EventSum> cacheEvents() {
  const std::string requests = "CORE_TO_L2_CACHEABLE_REQUEST_ACCESS_STATUS:0xff";
  const std::string misses = "CORE_TO_L2_CACHEABLE_REQUEST_ACCESS_STATUS:LS_RD_BLK_C:IC_FILL_MISS";
  const std::string fromMemory = "ANY_DATA_CACHE_FILLS_FROM_SYSTEM:0x48";
  const std::string aheadInL2 = "L2_PREFETCH_HIT_L2:0x1f";
  const std::string aheadInL3 = "L2_PREFETCH_HIT_L3:0x1f";
  const std::string aheadInMemory = "L2_PREFETCH_MISS_L3:0x1f";
  PerEvent<EventSum> events{findEvents({{"L2_RQSTS:MISS"},
                                        {"L2_LINES_IN:ALL"},
                                        {"L2_LINES_IN:ANY"},
                                        {misses, aheadInL3, aheadInMemory},
                                        {"L2D_CACHE_REFILL"}}),
                            findEvents({{"L2_RQSTS:REFERENCES"},
                                        {requests, aheadInL2, aheadInL3, aheadInMemory},
                                        {"L2D_CACHE_ACCESS"},
                                        {"L2D_CACHE"}}),
                            findEvents({{"LONGEST_LAT_CACHE:MISS"},
                                        {"ix86arch::LLC_MISSES"},
                                        {fromMemory, aheadInMemory},
                                        {"LL_CACHE_MISS_RD"}}),
                            findEvents({{"LONGEST_LAT_CACHE:REFERENCE"},
                                        {"ix86arch::LLC_REFERENCES"},
                                        {misses, aheadInL3, aheadInMemory},
                                        {"LL_CACHE_RD"}})};
  // Intel's events are those of the last level, whichever that is.
  if (cacheBytes(2) && !cacheBytes(3)) {
    events.l3Misses = events.l3Accesses = {{}, "this processor has no L3 cache"};
  }
  return events;
}

bool isHybridProcessor() {
  std::error_code ignored;
  return std::filesystem::exists("/sys/bus/event_source/devices/cpu_atom", ignored);
}

}  // namespace bgcrodr::perf
