// Runs under AddressSanitizer alone.
#include <sanitizer/asan_interface.h>
#include <sanitizer/lsan_interface.h>

#include "bgcrodr/support/Memory.hpp"
#include "core/Harness.hpp"

// What MPI allocates as it starts is its own affair, so the search for leaks begins with the tests.
namespace {

class LeakSearch final : public testing::Environment {
 public:
  LeakSearch() { __lsan_disable(); }
  void SetUp() override { __lsan_enable(); }
  void TearDown() override { EXPECT_EQ(__lsan_do_recoverable_leak_check(), 0); }
};
[[maybe_unused]] const auto* const kSearch = testing::AddGlobalTestEnvironment(new LeakSearch);

TEST(MappedWorkspace, IsGuardedAtItsEndAndOnceItIsFreed) {
  const char* data = nullptr;
  {
    bgcrodr::detail::PageBuffer buffer(5000);
    buffer.grow(8192);
    data = buffer.as<char>();
    EXPECT_FALSE(__asan_address_is_poisoned(data + 8191));
    EXPECT_TRUE(__asan_address_is_poisoned(data + 8192));
  }
  EXPECT_TRUE(__asan_address_is_poisoned(data));
}

}  // namespace
