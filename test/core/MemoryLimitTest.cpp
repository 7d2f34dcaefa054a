#include "bgcrodr/support/MemoryLimit.hpp"

#include <sys/resource.h>

#include "core/Convection.hpp"

namespace bgcrodr::test {
namespace {

double addressSpace() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

class MemoryLimit : public testing::Test {
 protected:
  void write(const std::string& path, const std::string& text) const {
    std::filesystem::create_directories(std::filesystem::path(root + path).parent_path());
    std::ofstream(root + path) << text;
  }
  double limit() const { return detail::freeMemory(world(), detail::sharedLimits(root)); }

  const TemporaryFolder folder;
  const std::string task = "task" + std::to_string(world().rank());
  const std::string root = folder / task;
};

TEST_F(MemoryLimit, JobIsSharedAndATaskIsNot) {
  write("/proc/self/cgroup", "0::/slurm/job/" + task + "\n");
  write("/proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n");
  write("/sys/fs/cgroup/slurm/job/memory.max", "12000\n");
  write("/sys/fs/cgroup/slurm/job/" + task + "/memory.max", "max\n");
  EXPECT_EQ(limit(), 12000 / world().size());
  write("/sys/fs/cgroup/slurm/job/" + task + "/memory.max", "1000\n");
  EXPECT_EQ(limit(), 1000);
}

TEST_F(MemoryLimit, Version1InAContainer) {
  write("/proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/box/job/" + task + "\n");
  write("/proc/self/mountinfo",
        "31 23 0:27 /box /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n");
  write("/sys/fs/cgroup/memory/job/memory.limit_in_bytes", "12000\n");
  write("/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  EXPECT_EQ(limit(), 12000 / world().size());
}

TEST_F(MemoryLimit, WhatIsInUseIsNotFreeButCachedFilesAre) {
  write("/proc/meminfo", "MemTotal: 900 kB\nMemFree: 1 kB\nMemAvailable: 48 kB\n");
  EXPECT_EQ(limit(), 48 * 1024 / world().size());
  write("/proc/self/cgroup", "0::/job\n");
  write("/proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n");
  write("/sys/fs/cgroup/job/memory.max", "12000\n");
  write("/sys/fs/cgroup/job/memory.stat", "anon 4800\nfile 7000\n");
  EXPECT_EQ(limit(), 7200 / world().size());
}

// The limit comes before the solver has measured the memory, or after.
TEST(LimitOnMemory, AutomaticSizesShrinkToWhatIsLeft) {
  const Convection grid(400, 0, 1, 4);
  const HostMatrix<double> a = grid.matrix();
  const Convection::MV zero(grid.layout, 2);
  const double vector = 8.0 * grid.layout.localRows();
  for (const bool isLate : {false, true}) {
    Harness<double>::Manager manager(Teuchos::null,
                                     toList({{"Num Blocks", "2"}, {"Num Recycled Blocks", "0"}}));
    if (isLate) solveWith(manager, a, nullptr, zero, grid.random(2, 1));
    manager.setParameters(toList({{"Num Blocks", "auto"}, {"Num Recycled Blocks", "auto"}}));
    rlimit before{};
    getrlimit(RLIMIT_AS, &before);
    const rlimit lowered{static_cast<rlim_t>(addressSpace() + 70 * vector), before.rlim_max};
    ASSERT_EQ(setrlimit(RLIMIT_AS, &lowered), 0);
    const std::string error =
        errorOf([&] { solveWith(manager, a, nullptr, zero, grid.random(2, 2)); });
    setrlimit(RLIMIT_AS, &before);
    ASSERT_THAT(error, HasSubstr("nothing was thrown"));
    EXPECT_LE(grid.residual(*manager.getProblem().getLHS(), grid.random(2, 2)), 1.01e-8);
    EXPECT_LT(manager.getReport().workspaceBytes, 90 * vector);
  }
}

TEST(LimitOnMemory, AddressSpaceIsEachRanksOwn) {
  rlimit before{};
  getrlimit(RLIMIT_AS, &before);
  const rlimit lowered{std::min<rlim_t>(before.rlim_cur, rlim_t{1} << 46U), before.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_AS, &lowered), 0);
  const double found = detail::freeMemory(world(), {{"", 0x1p50}});
  setrlimit(RLIMIT_AS, &before);
  EXPECT_NEAR(found, static_cast<double>(lowered.rlim_cur) - addressSpace(), 1e7);
}

}  // namespace
}  // namespace bgcrodr::test
