#include <gtest/gtest.h>
#include <sys/mman.h>

#include <algorithm>

#include "bgcrodr/support/Memory.hpp"

namespace bgcrodr::test {
namespace {

using detail::PageBuffer;

bool isMapped(void* page) { return msync(page, 1, MS_ASYNC) == 0; }

// Buffers of this size that live together and are then freed, in this order.
std::vector<void*> useAndFree(int count, std::size_t bytes) {
  std::vector<PageBuffer> buffers(count);
  std::vector<void*> places;
  places.reserve(count);
  for (PageBuffer& buffer : buffers) places.push_back((buffer = PageBuffer(bytes)).as<void>());
  for (PageBuffer& buffer : buffers) buffer = {};
  return places;
}

TEST(Pages, OfAFreedBufferServeTheNextOfItsSizeAndNoOther) {
  constexpr std::size_t kBytes = 123456;
  void* freed = useAndFree(1, kBytes)[0];
  EXPECT_NE(PageBuffer(kBytes + 8192).as<void>(), freed);
  const PageBuffer next(kBytes);
  EXPECT_EQ(next.as<void>(), freed);
  EXPECT_NE(PageBuffer(kBytes).as<void>(), freed);
}

TEST(Pages, BeyondTheSpareBytesGoBackToTheSystem) {
  const std::vector<void*> thirds = useAndFree(4, PageBuffer::kSpareBytes / 3);
  EXPECT_FALSE(isMapped(thirds[0]));
  EXPECT_FALSE(isMapped(useAndFree(1, PageBuffer::kSpareBytes + 1)[0]));
  EXPECT_TRUE(std::all_of(thirds.begin() + 1, thirds.end(), isMapped));
  const std::vector<void*> many = useAndFree(100, 4096);
  EXPECT_FALSE(isMapped(many.front()));
  EXPECT_TRUE(isMapped(many.back()));
}

TEST(Pages, OfALargeArrayGoBackWithIt) {
  void* first = nullptr;
  {
    detail::UntouchedVector<double> array(1 << 20);
    first = array.data();
    array[0] = 1;
    detail::release(array);
    array.resize(1);
    EXPECT_EQ(array[0], 0);
  }
  EXPECT_FALSE(isMapped(first));
}

}  // namespace
}  // namespace bgcrodr::test
