#include "counters/Counters.hpp"

#include <iostream>
#include <vector>

namespace bgcrodr::perf {
namespace {

class NoCounters final : public Counters {
 public:
  std::string source() const override { return "none"; }
  void start() override {}
  Counts stop() override { return {}; }
};

}  // namespace

std::unique_ptr<Counters> openCounters(const std::string& choice,
                                       const detail::Communicator& comm) {
  const bool isFirstOnNode = comm.isFirstOnNode();
  for (const std::string name : {"pcm", "perf_event", "valgrind"}) {
    if (name != choice && (choice != "auto" || name == "valgrind")) continue;
    std::unique_ptr<Counters> counters;
    const std::string refusal = comm.firstError([&] {
      if (name == "pcm") counters = openPcm(isFirstOnNode);
      if (name == "perf_event") counters = openPerfEvent();
      if (name == "valgrind") counters = openCallgrind();
    });
    if (refusal.empty()) return counters;
    if (comm.rank() == 0)
      std::cerr << "bgcrodr-perf: no counters from " << name << ": " << refusal << '\n';
  }
  return std::make_unique<NoCounters>();
}

}  // namespace bgcrodr::perf
