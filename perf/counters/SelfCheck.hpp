// Holds the counters against reads whose traffic is known.
#pragma once

#include <vector>

#include "Results.hpp"
#include "counters/Counters.hpp"

namespace bgcrodr::perf {

/// The sizes of two buffers on each rank: one that stays in L2, and one that no cache holds.
struct CheckBuffers {
  long smallBytes;
  long largeBytes;
};

/// One row per buffer and count, with the verdict "right", "wrong" or "unavailable". Collective.
std::vector<Json> selfCheck(Counters& counters, CheckBuffers buffers,
                            const detail::Communicator& comm);

}  // namespace bgcrodr::perf
