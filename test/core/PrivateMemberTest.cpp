#include <gmock/gmock.h>

#include "bgcrodr/access/PrivateMember.hpp"

namespace bgcrodr::test {
namespace {

class Today {
  [[maybe_unused]] int count_ = 7;
};
class Renamed {
  [[maybe_unused]] int number_ = 7;
};
class Retyped {
  [[maybe_unused]] double count_ = 7;
};
class Sealed final {
  [[maybe_unused]] int count_ = 7;
};

BGCRODR_PRIVATE_MEMBER(countOfToday, Today, int, count_);
BGCRODR_PRIVATE_MEMBER(countOfRenamed, Renamed, int, count_);
BGCRODR_PRIVATE_MEMBER(countOfRetyped, Retyped, int, count_);
BGCRODR_PRIVATE_MEMBER(countOfSealed, Sealed, int, count_);

TEST(PrivateMember, IsOutOfReachOnceItsClassHasChanged) {
  const Today today;
  EXPECT_THAT(countOfToday(today), testing::Pointee(7));
  EXPECT_EQ(countOfRenamed(Renamed()), nullptr);
  EXPECT_EQ(countOfRetyped(Retyped()), nullptr);
  EXPECT_EQ(countOfSealed(Sealed()), nullptr);
}

}  // namespace
}  // namespace bgcrodr::test
