#include "counters/Counters.hpp"

#ifdef BGCRODR_HAS_PCM
#include <cpucounters.h>

#include <cstdlib>

namespace bgcrodr::perf {
namespace {

// PCM counts the whole machine, so one rank per node samples and the others add nothing.
class PcmCounters final : public Counters {
 public:
  explicit PcmCounters(bool samples) {
    if (!samples) return;
    setenv("PCM_KEEP_NMI_WATCHDOG", "1", 0);
    pcm_ = pcm::PCM::getInstance();
    const pcm::PCM::ErrorCode status = pcm_->program();
    if (status == pcm::PCM::Success) return;
    throw std::runtime_error(
        status == pcm::PCM::PMUBusy
            ? "another program is using the counters; stop it"
            : "PCM refuses this machine. It needs an Intel processor whose counters are exposed, "
              "and root, or else PCM_NO_MSR=1 with kernel.perf_event_paranoid=-1");
  }
  ~PcmCounters() override {
    if (pcm_ != nullptr) pcm_->cleanup();
  }

  std::string source() const override { return "pcm"; }
  void start() override {
    if (pcm_ != nullptr) before_ = pcm::getSystemCounterState();
  }

  // PCM answers 0 for what it cannot count, so each figure is asked for only if it can.
  Counts stop() override {
    if (pcm_ == nullptr) return {0, 0, 0, 0, 0};
    const pcm::SystemCounterState after = pcm::getSystemCounterState();
    Counts counts;
    if (pcm_->isL2CacheMissesAvailable()) counts.l2Misses = pcm::getL2CacheMisses(before_, after);
    if (pcm_->isL3CacheMissesAvailable()) counts.l3Misses = pcm::getL3CacheMisses(before_, after);
    if (counts.l2Misses && pcm_->isL2CacheHitsAvailable()) {
      counts.l2Accesses =
          *counts.l2Misses + static_cast<double>(pcm::getL2CacheHits(before_, after));
    }
    if (counts.l3Misses && pcm_->isL3CacheHitsAvailable()) {
      counts.l3Accesses =
          *counts.l3Misses + static_cast<double>(pcm::getL3CacheHits(before_, after));
    }
    if (pcm_->memoryTrafficMetricsAvailable()) {
      counts.bytesRead = pcm::getBytesReadFromMC(before_, after);
    }
    return counts;
  }

 private:
  pcm::PCM* pcm_ = nullptr;
  pcm::SystemCounterState before_;
};

}  // namespace

std::unique_ptr<Counters> openPcm(bool isFirstOnNode) {
  return std::make_unique<PcmCounters>(isFirstOnNode);
}

}  // namespace bgcrodr::perf
#else
std::unique_ptr<bgcrodr::perf::Counters> bgcrodr::perf::openPcm(bool /*isFirstOnNode*/) {
  throw std::runtime_error(
      "this build has no PCM; configure with -DBGCRODR_PCM_DIR= a built PCM source tree");
}
#endif
