#include "counters/Counters.hpp"

#include <fstream>
#include <iostream>

#include "counters/PerfEvent.hpp"

namespace bgcrodr::perf {
namespace {

class ConstantCounters final : public Counters {
 public:
  ConstantCounters(std::string source, Count count)
      : source_(std::move(source)), count_(std::move(count)) {}

  std::string source() const override { return source_; }
  void start() override {}
  Counts stop() override { return Counts::all(count_); }

 private:
  std::string source_;
  Count count_;
};

}  // namespace

// sysconf gives the L3 of a whole package on AMD, and a made-up one under Valgrind.
std::optional<long> cacheBytes(int level) {
  for (int index = 0;; ++index) {
    const std::string folder = "/sys/devices/system/cpu/cpu0/cache/index" + std::to_string(index);
    int found = 0;
    long kibibytes = 0;
    if (!(std::ifstream(folder + "/level") >> found)) return std::nullopt;
    if (found == level && std::ifstream(folder + "/size") >> kibibytes) return 1024 * kibibytes;
  }
}

std::unique_ptr<Counters> oncePerNode(bool isFirstOnNode, const std::string& source,
                                      const std::function<std::unique_ptr<Counters>()>& open) {
  return isFirstOnNode ? open() : std::make_unique<ConstantCounters>(source, Count::of(0));
}

std::unique_ptr<Counters> openCounters(const std::string& choice,
                                       const detail::Communicator& comm) {
  const bool isFirstOnNode = comm.isFirstOnNode();
  for (const std::string name : {"pcm", "perf_event", "valgrind"}) {
    if (name != choice && (choice != "auto" || name == "valgrind")) continue;
    std::unique_ptr<Counters> counters;
    const std::string refusal = comm.firstError([&] {
      if (name == "pcm") counters = oncePerNode(isFirstOnNode, name, openPcm);
      if (name == "perf_event") counters = openPerfEvent(cacheEvents());
      if (name == "valgrind") counters = openCallgrind();
    });
    if (refusal.empty()) return counters;
    if (comm.rank() == 0)
      std::cerr << "bgcrodr-perf: no counters from " << name << ": " << refusal << '\n';
  }
  return std::make_unique<ConstantCounters>("none", Count::missing("there is no source of counts"));
}

Count total(const Count& count, const detail::Communicator& comm) {
  const double sum = comm.sum(count.value.value_or(0));
  if (comm.all(count.value.has_value())) return Count::of(sum);
  return Count::missing(comm.firstError([&] {
    if (!count.value) throw std::runtime_error(count.reason);
  }));
}

}  // namespace bgcrodr::perf
