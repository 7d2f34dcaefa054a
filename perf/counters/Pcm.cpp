// Intel's PCM, which counts a whole machine.
#include "counters/Events.hpp"

#ifdef BGCRODR_HAS_PCM
#include <cpucounters.h>

#include <array>

#include "counters/KeptSetting.hpp"

namespace bgcrodr::perf {
namespace {

// From Skylake on, PCM's own cache events see retired loads alone, which flatters a kernel that
// prefetches. So its four counters are given our events. On Intel each count is one event.
class PcmCounters final : public Counters {
 public:
  PcmCounters() : pcm_(pcm::PCM::getInstance()) {
    std::array<pcm::PCM::CustomCoreEventDescription, 4> codes{};
    int next = 0;
    slots_ = cacheEvents().map([&](const EventSum& sum) -> Slot {
      if (isHybridProcessor())
        return {0, "its two kinds of cores have other events; use perf_event"};
      if (sum.terms.empty()) return {0, sum.reason};
      codes[next].event_number = static_cast<int>(sum.terms[0].config & 0xff);
      codes[next].umask_value = static_cast<int>(sum.terms[0].config >> 8 & 0xff);
      return {next++, ""};
    });
    const pcm::PCM::ErrorCode status = pcm_->program(pcm::PCM::CUSTOM_CORE_EVENTS, codes.data());
    if (status == pcm::PCM::Success) return;
    throw std::runtime_error(
        status == pcm::PCM::PMUBusy
            ? "another program is using the counters; stop it"
            : "PCM refuses this machine. It needs an Intel processor whose counters are exposed, "
              "and root, or else PCM_NO_MSR=1 with kernel.perf_event_paranoid=-1");
  }
  ~PcmCounters() override { pcm_->cleanup(); }

  std::string source() const override { return "pcm"; }
  void start() override { before_ = pcm::getSystemCounterState(); }

  // PCM answers 0 for what it cannot count, and no machine is so idle that it reads nothing.
  Counts stop() override {
    const pcm::SystemCounterState after = pcm::getSystemCounterState();
    const auto nonzero = [](pcm::uint64 count, const char* reason) {
      return count > 0 ? Count::of(static_cast<double>(count)) : Count::missing(reason);
    };
    return {slots_.map([&](const Slot& slot) {
              if (!slot.reason.empty()) return Count::missing(slot.reason);
              return nonzero(pcm::getNumberOfCustomEvents(slot.counter, before_, after),
                             "the event got no counter");
            }),
            nonzero(pcm::getBytesReadFromMC(before_, after),
                    "PCM has no access to the memory controllers")};
  }

 private:
  struct Slot {
    int counter;
    std::string reason;  // Why it has none.
  };

  // PCM turns the watchdog off before it tries the counters, and leaves it off if that fails.
  KeptSetting watchdog_{"/proc/sys/kernel/nmi_watchdog"};
  pcm::PCM* pcm_;
  PerEvent<Slot> slots_;
  pcm::SystemCounterState before_;
};

}  // namespace

std::unique_ptr<Counters> openPcm() { return std::make_unique<PcmCounters>(); }

}  // namespace bgcrodr::perf
#else
std::unique_ptr<bgcrodr::perf::Counters> bgcrodr::perf::openPcm() {
  throw std::runtime_error(
      "this build has no PCM; configure with -DBGCRODR_PCM_DIR= a built PCM source tree");
}
#endif
