// Linux's perf_event, on this process alone and outside the kernel, which needs no privileges.
#include <linux/perf_event.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>

#include "counters/Counters.hpp"

namespace bgcrodr::perf {
namespace {

struct EventCode {
  std::uint32_t type;
  std::uint64_t config;
};

// L2 misses, L2 accesses, L3 misses, L3 accesses. The kernel's generic cache events mean the last
// level on Intel and L2 on AMD, and it has no name for the other level.
std::array<EventCode, 4> eventCodes() {
  [[maybe_unused]] const EventCode misses{PERF_TYPE_HARDWARE, PERF_COUNT_HW_CACHE_MISSES};
  [[maybe_unused]] const EventCode accesses{PERF_TYPE_HARDWARE, PERF_COUNT_HW_CACHE_REFERENCES};
  const auto raw = [](std::uint64_t config) { return EventCode{PERF_TYPE_RAW, config}; };
#if defined(__x86_64__)
  // Zen 3 and later: data cache fills from memory, and from anywhere beyond L2.
  if (__builtin_cpu_is("amd")) return {misses, accesses, raw(0x4844), raw(0x5e44)};
  return {raw(0x3f24), raw(0xff24), misses, accesses};  // L2_RQSTS.MISS and .REFERENCES
#elif defined(__aarch64__)
  // L2D_CACHE_REFILL, L2D_CACHE, LL_CACHE_MISS_RD, LL_CACHE_RD
  return {raw(0x17), raw(0x16), raw(0x37), raw(0x36)};
#else
  const EventCode none{PERF_TYPE_MAX, 0};
  static_cast<void>(raw);
  return {none, none, misses, accesses};
#endif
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
    error_ = descriptor_ < 0 ? errno : 0;
  }
  Event(const Event&) = delete;
  Event& operator=(const Event&) = delete;
  ~Event() {
    if (descriptor_ >= 0) close(descriptor_);
  }

  int error() const { return error_; }
  void start() { before_ = now(); }

  // Scaled up if the event had to share its counter.
  std::optional<double> stop() const {
    const Reading after = now();
    if (after.running == before_.running) return std::nullopt;
    return static_cast<double>(after.count - before_.count) *
           static_cast<double>(after.enabled - before_.enabled) /
           static_cast<double>(after.running - before_.running);
  }

 private:
  struct Reading {
    std::uint64_t count;
    std::uint64_t enabled;
    std::uint64_t running;
  };

  Reading now() const {
    Reading reading{};
    return read(descriptor_, &reading, sizeof(reading)) == sizeof(reading) ? reading : before_;
  }

  int descriptor_;
  int error_;
  Reading before_{};
};

class PerfEventCounters final : public Counters {
 public:
  explicit PerfEventCounters(const std::array<EventCode, 4>& codes)
      : events_{Event(codes[0]), Event(codes[1]), Event(codes[2]), Event(codes[3])} {
    const int error = events_[0].error();
    if (error == 0 || events_[2].error() == 0) return;
    const bool forbidden = error == EACCES || error == EPERM;
    throw std::runtime_error(
        std::string(std::strerror(error)) +
        (forbidden ? "; set kernel.perf_event_paranoid to 2 or less, or allow perf_event_open in "
                     "the container"
                   : "; this machine exposes no cache counters, as many virtual ones do not") +
        ". --counters valgrind simulates them");
  }

  std::string source() const override { return "perf_event"; }
  void start() override {
    for (Event& event : events_) event.start();
  }

  // A level without a single access has counters that are present in name only.
  Counts stop() override {
    Counts counts{events_[0].stop(), events_[1].stop(), events_[2].stop(), events_[3].stop(), {}};
    if (counts.l2Accesses.value_or(0) == 0) counts.l2Misses = counts.l2Accesses = std::nullopt;
    if (counts.l3Accesses.value_or(0) == 0) counts.l3Misses = counts.l3Accesses = std::nullopt;
    if (counts.l3Misses) counts.bytesRead = 64 * *counts.l3Misses;
    return counts;
  }

 private:
  std::array<Event, 4> events_;
};

}  // namespace

std::unique_ptr<Counters> openPerfEvent() {
  return std::make_unique<PerfEventCounters>(eventCodes());
}

}  // namespace bgcrodr::perf
