// No test machine has cache counters. The kernel's software events take their way through
// perf_event, and scripted counts theirs through the sums.
#include <sys/mman.h>

#include <chrono>
#include <map>
#include <thread>

#include "Support.hpp"
#include "counters/KeptSetting.hpp"
#include "counters/PerfEvent.hpp"
#include "counters/SelfCheck.hpp"
#include "kernels/Measurement.hpp"

namespace bgcrodr::perf {
namespace {

using test::world;
using testing::HasSubstr;

class Scripted final : public Counters {
 public:
  explicit Scripted(std::vector<Counts> script) : script_(std::move(script)) {}
  std::string source() const override { return "scripted"; }
  void start() override { onStart(); }
  Counts stop() override { return script_.at(next_++); }

  std::function<void()> onStart = [] {};

 private:
  std::vector<Counts> script_;
  int next_ = 0;
};

Counts countsOf(const PerEvent<double>& events, double bytes) {
  return {events.map(Count::of), Count::of(bytes)};
}

Json rowOf(Counters& counters, int repetitions = 1) {
  return Measurement(counters, repetitions, world()).run([] {});
}

TEST(ScriptedCounts, AddUpOverRanksAndDivideByRepetitions) {
  const double mine = world().rank() + 1;
  const double all = world().size() * (world().size() + 1) / 2.0;
  Scripted counters({countsOf({10 * mine, 100, 2 * mine, 10 * mine}, 640)});
  const Json row = rowOf(counters, 2);
  EXPECT_EQ(row.at("l2_misses"), 5 * all);
  EXPECT_EQ(row.at("l3_misses"), all);
  EXPECT_EQ(row.at("bytes_read"), 320 * world().size());
  EXPECT_DOUBLE_EQ(row.at("l2_hit_ratio").get<double>(), 1 - all / 10 / world().size());
  EXPECT_DOUBLE_EQ(row.at("l3_hit_ratio").get<double>(), 0.8);
  EXPECT_TRUE(row.at("counter_notes").is_null());
}

// Two ranks play one node, and the last node has no access to its memory controllers.
TEST(ScriptedCounts, OfAWholeMachineEnterOncePerNode) {
  const int nodes = (world().size() + 1) / 2;
  Counts counts = countsOf({7, 70, 3, 7}, 64);
  if (world().rank() / 2 == nodes - 1) counts.bytesRead = Count::missing("no controllers");
  const auto counters = oncePerNode(world().rank() % 2 == 0, "scripted", [&] {
    return std::make_unique<Scripted>(std::vector{counts});
  });
  const Json row = rowOf(*counters);
  EXPECT_EQ(row.at("l2_misses"), 7 * nodes);
  EXPECT_TRUE(row.at("bytes_read").is_null());
  EXPECT_EQ(row.at("counter_notes"), "bytes_read: no controllers");
}

TEST(ScriptedCounts, NoRankWorksBeforeTheSlowestHasStarted) {
  const test::TemporaryFolder folder;
  Scripted counters({countsOf({}, 0)});
  counters.onStart = [&] {
    if (world().rank() > 0) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    std::ofstream(folder / "started") << "yes";
  };
  std::vector<std::string> seen;
  Measurement(counters, 1, world()).run([&] {
    seen.push_back(test::contentsOf(folder / "started"));
  });
  EXPECT_THAT(seen, testing::ElementsAre("", "yes"));
}

// The L2 event counts hits as misses, and the L3 event misses what is prefetched.
TEST(ScriptedCounts, SelfCheckFindsWrongEvents) {
  Counts large = countsOf({1024, 1024, 100, 1024}, 0);
  large.bytesRead = Count::missing("no controllers");
  Scripted counters({countsOf({1024, 1024, 0, 0}, 0), large});
  std::vector<std::string> verdicts;
  for (const Json& row : selfCheck(counters, {4096, 65536}, world()))
    verdicts.push_back(row.at("verdict"));
  EXPECT_THAT(verdicts, testing::ElementsAre("wrong", "right", "right", "wrong", "right", "wrong",
                                             "unavailable", "wrong"));
}

TEST(SimulatedCache, HasTheRealSizeWhereSetsCanBeAPowerOfTwo) {
  EXPECT_EQ(simulatedCache(30 << 20), "31457280,15,64");
  EXPECT_EQ(simulatedCache(32 << 20), "33554432,16,64");
  EXPECT_EQ(simulatedCache(1280 << 10), "1310720,10,64");
  EXPECT_EQ(simulatedCache(39424 << 10), "41943040,10,64");
}

#ifdef BGCRODR_HAS_LIBPFM

void touchFreshPages(int count) {
  const long page = sysconf(_SC_PAGESIZE);
  void* memory =
      mmap(nullptr, count * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  madvise(memory, count * page, MADV_NOHUGEPAGE);
  for (int i = 0; i < count; ++i) static_cast<volatile char*>(memory)[i * page] = 1;
  munmap(memory, count * page);
}

TEST(SoftwareEvents, PageFaultsPassThroughPerfEvent) {
  constexpr int kPages = 1000;
  const std::string faults = "perf::PERF_COUNT_SW_PAGE_FAULTS";
  const EventSum once = findEvents({{"NO_SUCH_EVENT"}, {faults}});
  const EventSum twice = findEvents({{faults, "perf::PERF_COUNT_SW_PAGE_FAULTS_MIN"}});
  std::unique_ptr<Counters> counters;
  const std::string refusal = world().firstError([&] {
    counters = openPerfEvent({once, twice, once, findEvents({{"NO_SUCH_EVENT"}})});
  });
  if (!refusal.empty()) GTEST_SKIP() << refusal;
  for (const int repetitions : {3, 1}) {
    const Json row =
        Measurement(*counters, repetitions, world()).run([] { touchFreshPages(kPages); });
    EXPECT_NEAR(row.at("l2_misses").get<double>() / world().size(), kPages, 0.05 * kPages);
    EXPECT_NEAR(row.at("l2_hit_ratio").get<double>(), 0.5, 0.01);
    EXPECT_EQ(row.at("bytes_read"), 64 * row.at("l3_misses").get<double>());
    EXPECT_THAT(row.at("counter_notes").get<std::string>(),
                HasSubstr("l3_hit_ratio: libpfm4 knows no event"));
  }
}

// 0x3f24 counts hits too on Ivy Bridge and on Atom cores, and 0x0964 leaves out the prefetcher.
// libpfm4 takes one processor per process.
TEST(EventCodes, AreThoseOfTheProcessor) {
  const std::map<std::string, std::vector<std::uint64_t>> l2Misses = {
      {"skx", {0x3f24}},
      {"ivb_ep", {0x07f1}},
      {"tmt", {}},
      {"amd64_fam19h_zen3", {0x0964, 0x1f71, 0x1f72}}};
  const char* processor = std::getenv("LIBPFM_FORCE_PMU");
  if (processor == nullptr) GTEST_SKIP() << "LIBPFM_FORCE_PMU names no processor";
  std::vector<std::uint64_t> codes;
  const PerEvent<EventSum> events = cacheEvents();
  for (const EventCode code : events.l2Misses.terms) codes.push_back(code.config & 0xffff);
  EXPECT_EQ(codes, l2Misses.at(processor));
}
#endif

TEST(Watchdog, IsPutBackWhenProgrammingTheCountersFails) {
  const test::TemporaryFolder folder;
  const std::string path = folder / ("watchdog" + std::to_string(world().rank()));
  std::ofstream(path) << "1\n";
  const std::string error = test::errorOf([&] {
    const KeptSetting watchdog(path);
    std::ofstream(path) << "0\n";
    throw std::runtime_error("refused");
  });
  EXPECT_EQ(error, "refused");
  EXPECT_EQ(test::contentsOf(path), "1\n");
}

}  // namespace
}  // namespace bgcrodr::perf
