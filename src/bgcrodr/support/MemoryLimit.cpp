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
      limits.push_back({top + below, bytes, root + mount + below});
    }
    if (below.find('/') == std::string::npos) return;
    below.erase(below.rfind('/'));
  }
}

// From lines "name number", as in meminfo and memory.stat.
std::optional<double> numberIn(const std::string& path, const std::string& name) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  for (std::string word; file >> word;) {
    if (double number = 0; word == name && file >> number) return number;
  }
  return std::nullopt;
}

// The cache of files counts as free, since the kernel gives it up before it kills a process.
double freeUnder(const SharedLimit& limit) {
  if (limit.group.empty()) {
    const std::optional<double> available = numberIn(limit.account, "MemAvailable:");
    return available ? 1024 * *available : limit.bytes;
  }
  const std::string usage = limit.account + "/memory.stat";
  const std::optional<double> used = numberIn(usage, "anon");
  return std::max(limit.bytes - (used ? *used : numberIn(usage, "total_rss").value_or(0)), 0.0);
}

double ownLimit(decltype(RLIMIT_AS) resource) {
  rlimit own{};
  const bool isSet = getrlimit(resource, &own) == 0 && own.rlim_cur != RLIM_INFINITY;
  return isSet ? static_cast<double>(own.rlim_cur) : HUGE_VAL;
}

}  // namespace

std::vector<SharedLimit> sharedLimits(const std::string& root) {
  std::vector<SharedLimit> limits = {
      {"",
       static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)),
       root + "/proc/meminfo"}};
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

bool hasOwnMemoryLimit() {
  return std::isfinite(std::min(ownLimit(RLIMIT_AS), ownLimit(RLIMIT_DATA)));
}

double freeMemory(const Communicator& comm, const std::vector<SharedLimit>& limits) {
  std::vector<std::uint64_t> groups;
  groups.reserve(limits.size());
  for (const SharedLimit& limit : limits) groups.push_back(hashOf(limit.group));
  std::sort(groups.begin(), groups.end());
  groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
  const std::vector<std::uint64_t> onNode = comm.gatherOnNode(groups);
  double least = HUGE_VAL;
  for (const SharedLimit& limit : limits) {
    const auto sharers = std::count(onNode.begin(), onNode.end(), hashOf(limit.group));
    const bool canBind = limit.group.empty() || limit.bytes < limits.front().bytes;
    if (canBind) least = std::min(least, freeUnder(limit) / static_cast<double>(sharers));
  }
  for (const auto& [resource, usage] :
       {std::pair(RLIMIT_AS, "VmSize:"), std::pair(RLIMIT_DATA, "VmData:")}) {
    if (const double limit = ownLimit(resource); std::isfinite(limit))
      least =
          std::clamp(limit - 1024 * numberIn("/proc/self/status", usage).value_or(0), 0.0, least);
  }
  return least;
}

}  // namespace bgcrodr::detail
