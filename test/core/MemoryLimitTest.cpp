#include "bgcrodr/support/MemoryLimit.hpp"

#include <sys/resource.h>

#include "Support.hpp"

namespace bgcrodr::test {
namespace {

class MemoryLimit : public testing::Test {
 protected:
  void write(const std::string& path, const std::string& text) const {
    std::filesystem::create_directories(std::filesystem::path(root + path).parent_path());
    std::ofstream(root + path) << text;
  }
  double limit() const { return detail::memoryLimit(world(), detail::sharedLimits(root)); }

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

TEST(LimitOnMemory, AddressSpaceIsEachRanksOwn) {
  rlimit before{};
  getrlimit(RLIMIT_AS, &before);
  const rlimit lowered{std::min<rlim_t>(before.rlim_cur, rlim_t{1} << 40U), before.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_AS, &lowered), 0);
  const double found = detail::memoryLimit(world(), {{"", 0x1p50}});
  setrlimit(RLIMIT_AS, &before);
  EXPECT_EQ(found, static_cast<double>(lowered.rlim_cur));
}

}  // namespace
}  // namespace bgcrodr::test
