#include "counters/PerfEvent.hpp"

#include <linux/perf_event.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <map>

namespace bgcrodr::perf {
namespace {

std::string explainRefusal(int error) {
  return std::string(std::strerror(error)) +
         (error == EACCES || error == EPERM
              ? "; set kernel.perf_event_paranoid to 2 or less, or allow perf_event_open in the "
                "container"
              : "; this machine does not expose the event, as many virtual ones do not");
}

class Event {
 public:
  explicit Event(EventCode code) {
    perf_event_attr attributes{};
    attributes.size = sizeof(attributes);
    attributes.type = code.type;
    attributes.config = code.config;
    attributes.exclude_kernel = 1;
    attributes.exclude_hv = 1;
    attributes.read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING;
    descriptor_ = static_cast<int>(syscall(SYS_perf_event_open, &attributes, 0, -1, -1, 0));
    if (descriptor_ < 0) refusal_ = explainRefusal(errno);
  }
  Event(const Event&) = delete;
  Event& operator=(const Event&) = delete;
  ~Event() {
    if (descriptor_ >= 0) close(descriptor_);
  }

  const std::string& refusal() const { return refusal_; }
  void start() { before_ = now(); }
  void stop() { after_ = now(); }

  // Scaled up if the event had to share its counter.
  Count count() const {
    if (!refusal_.empty()) return Count::missing(refusal_);
    if (!before_ || !after_) return Count::missing("the event could not be read");
    const auto running = static_cast<double>(after_->running - before_->running);
    const auto enabled = static_cast<double>(after_->enabled - before_->enabled);
    if (running == 0) return Count::missing("the event never got a counter");
    if (running < enabled && isHybridProcessor()) {
      return Count::missing("the process ran on efficiency cores; bind it to a performance core");
    }
    return Count::of(static_cast<double>(after_->count - before_->count) * (enabled / running));
  }

 private:
  struct Reading {
    std::uint64_t count;
    std::uint64_t enabled;
    std::uint64_t running;
  };

  std::optional<Reading> now() const {
    Reading reading{};
    if (read(descriptor_, &reading, sizeof(reading)) != sizeof(reading)) return std::nullopt;
    return reading;
  }

  int descriptor_;
  std::string refusal_;
  std::optional<Reading> before_;
  std::optional<Reading> after_;
};

class PerfEventCounters final : public Counters {
 public:
  explicit PerfEventCounters(PerEvent<EventSum> sums) : sums_(std::move(sums)) {
    const PerEvent<std::string> refusals =
        sums_.map([&](const EventSum& sum) { return open(sum); });
    if (refusals.l2Misses.empty() || refusals.l3Misses.empty()) return;
    throw std::runtime_error(refusals.l3Misses + ". --counters valgrind simulates the caches");
  }

  std::string source() const override { return "perf_event"; }
  void start() override {
    for (auto& [code, event] : events_) event.start();
  }

  Counts stop() override {
    for (auto& [code, event] : events_) event.stop();
    bool hasMoved = false;  // A hypervisor may offer counters that never do.
    PerEvent<Count> counts = sums_.map([&](const EventSum& sum) {
      Count count = add(sum);
      hasMoved = hasMoved || count.value.value_or(0) > 0;
      return count;
    });
    if (!hasMoved) {
      counts = counts.map([](const Count& count) {
        return count.value ? Count::missing("no counter moved") : count;
      });
    }
    const Count& lines = counts.l3Misses;
    return {counts, lines.value ? Count::of(kLineBytes * *lines.value) : lines};
  }

 private:
  // Returns why the sum cannot be counted, or nothing.
  std::string open(const EventSum& sum) {
    for (const EventCode code : sum.terms) {
      const Event& event = events_.try_emplace(code, code).first->second;
      if (!event.refusal().empty()) return event.refusal();
    }
    return sum.reason;
  }

  Count add(const EventSum& sum) const {
    if (sum.terms.empty()) return Count::missing(sum.reason);
    double value = 0;
    for (const EventCode code : sum.terms) {
      Count term = events_.at(code).count();
      if (!term.value) return term;
      value += *term.value;
    }
    return Count::of(value);
  }

  PerEvent<EventSum> sums_;
  std::map<EventCode, Event> events_;
};

}  // namespace

std::unique_ptr<Counters> openPerfEvent(const PerEvent<EventSum>& events) {
  return std::make_unique<PerfEventCounters>(events);
}

}  // namespace bgcrodr::perf
