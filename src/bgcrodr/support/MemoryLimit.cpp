#include "bgcrodr/support/MemoryLimit.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <optional>
#include <sstream>

#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {
namespace {

bool listsMemory(const std::string& names) {
  return ("," + names + ",").find(",memory,") != std::string::npos;
}

// From lines "id:controllers:path". Version 2 names no controllers.
std::optional<std::string> ownGroup(const std::string& root, bool isVersion2) {
  std::ifstream file(root + "/proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(file, id, ':') &&
                                          std::getline(file, controllers, ':') &&
                                          std::getline(file, path);) {
    if (isVersion2 ? controllers.empty() : listsMemory(controllers)) return path;
  }
  return std::nullopt;
}

// A mount shows the hierarchy from `top` down, which in a container is not its root.
void addHierarchy(const std::string& root, const std::string& top, const std::string& mount,
                  bool isVersion2, std::vector<SharedLimit>& limits) {
  const std::optional<std::string> own = ownGroup(root, isVersion2);
  if (!own) return;
  std::string below = *own;
  if (top != "/") below = own->rfind(top, 0) == 0 ? own->substr(top.size()) : "";
  while (true) {
    double bytes = 0;
    if (std::ifstream(root + mount + below +
                      (isVersion2 ? "/memory.max" : "/memory.limit_in_bytes")) >>
        bytes) {
      limits.push_back({top + below, bytes});
    }
    if (below.find('/') == std::string::npos) return;
    below.erase(below.rfind('/'));
  }
}

}  // namespace

std::vector<SharedLimit> sharedLimits(const std::string& root) {
  std::vector<SharedLimit> limits = {{"", static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                              static_cast<double>(sysconf(_SC_PAGESIZE))}};
  std::ifstream mounts(root + "/proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    std::string skipped;
    std::string top;
    std::string mount;
    std::string type;
    std::string options;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> mount;
    std::istringstream(line.substr(std::min(line.find(" - "), line.size()))) >> skipped >> type >>
        skipped >> options;
    if (type == "cgroup2" || (type == "cgroup" && listsMemory(options))) {
      addHierarchy(root, top, mount, type == "cgroup2", limits);
    }
  }
  return limits;
}

double memoryLimit(const Communicator& comm, const std::vector<SharedLimit>& limits) {
  std::vector<std::uint64_t> groups;
  groups.reserve(limits.size());
  for (const SharedLimit& limit : limits) groups.push_back(hashOf(limit.group));
  std::sort(groups.begin(), groups.end());
  groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
  const std::vector<std::uint64_t> onNode = comm.gatherOnNode(groups);
  double least = HUGE_VAL;
  for (const SharedLimit& limit : limits) {
    const auto sharers = std::count(onNode.begin(), onNode.end(), hashOf(limit.group));
    least = std::min(least, limit.bytes / static_cast<double>(sharers));
  }
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit own{};
    if (getrlimit(resource, &own) == 0 && own.rlim_cur != RLIM_INFINITY) {
      least = std::min(least, static_cast<double>(own.rlim_cur));
    }
  }
  return least;
}

}  // namespace bgcrodr::detail
