// How much memory is free for a rank to take.
#pragma once

#include <string>
#include <vector>

#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// A limit that all processes of a node with the same `group` share.
struct SharedLimit {
  std::string group;
  double bytes;
  /// The control group's folder, which tells how much of it is in use; or the machine's meminfo.
  std::string account = {};
};

/// The machine's memory, and the limit of every control group (v1 or v2) that holds this process.
/// `root` is put before all paths.
std::vector<SharedLimit> sharedLimits(const std::string& root = "");

/// Whether this process has a limit of its own (ulimit -v, -d).
bool hasOwnMemoryLimit();

/// The least of this rank's equal shares of what is free now under `limits`, and of what is free
/// under its own limits, in bytes. Collective.
double freeMemory(const Communicator& comm = Communicator(),
                  const std::vector<SharedLimit>& limits = sharedLimits());

}  // namespace bgcrodr::detail
