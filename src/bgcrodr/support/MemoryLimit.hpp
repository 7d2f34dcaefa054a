// How much memory a rank may take.
#pragma once

#include <string>
#include <vector>

#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// A limit that all processes of a node with the same `group` share.
struct SharedLimit {
  std::string group;
  double bytes;
};

/// The machine's memory, and the limit of every control group (v1 or v2) that holds this process.
/// `root` is put before all paths.
std::vector<SharedLimit> sharedLimits(const std::string& root = "");

/// The least of this rank's equal shares of `limits` and of its own limits (ulimit -v, -d), in
/// bytes. Collective.
double memoryLimit(const Communicator& comm = Communicator(),
                   const std::vector<SharedLimit>& limits = sharedLimits());

}  // namespace bgcrodr::detail
