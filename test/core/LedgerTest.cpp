// The account that every aid keeps, and the prices that go into it.
#include <gmock/gmock.h>

#include <cmath>

#include "bgcrodr/policy/Cost.hpp"
#include "bgcrodr/policy/Ledger.hpp"

namespace bgcrodr::detail {
namespace {

constexpr double kWorkOfSolve = 100;

// Books one solve, and returns how many the aid then sits out.
int restAfter(Ledger& ledger, double gain) {
  ledger.save(gain);
  ledger.endSolve(kWorkOfSolve);
  int rest = 0;
  for (; ledger.isResting() && rest < 1000; ++rest) ledger.endSolve(kWorkOfSolve);
  return rest;
}

TEST(Ledger, AnAidThatHasLostOnceIsTriedAgainSoon) {
  for (const double loss : {0.01, 10.0, 1e9}) {
    Ledger ledger;
    EXPECT_THAT(restAfter(ledger, -loss), testing::AllOf(testing::Ge(1), testing::Le(3))) << loss;
  }
}

TEST(Ledger, RestsGrowButAlwaysEnd) {
  Ledger ledger;
  std::vector<int> rests(12);
  for (int& rest : rests) rest = restAfter(ledger, -10);
  EXPECT_LT(rests[0], rests[1]);
  EXPECT_LT(rests[1], rests[2]);
  EXPECT_LT(rests.back(), 50);
}

TEST(Ledger, RecentSavingsCoverALossAndOldOnesDoNot) {
  Ledger ledger;
  for (int solve = 0; solve < 1000; ++solve) ASSERT_EQ(restAfter(ledger, 10), 0);
  EXPECT_EQ(restAfter(ledger, -5), 0);
  EXPECT_GT(restAfter(ledger, -20), 0);
}

TEST(Ledger, ARepaidDebtIsForgotten) {
  Ledger ledger;
  const int first = restAfter(ledger, -10);
  EXPECT_GT(restAfter(ledger, -10), first);
  EXPECT_EQ(restAfter(ledger, 21), 0);
  EXPECT_LE(restAfter(ledger, -10), first);
}

TEST(Ledger, AFailureRestsTheAidAtOnce) {
  Ledger ledger;
  restAfter(ledger, 1000);
  ledger.fail(1);
  EXPECT_TRUE(ledger.isResting());
  ledger.endSolve(kWorkOfSolve);
  EXPECT_FALSE(ledger.isResting());
}

TEST(Ledger, BooksNoNumberThatIsNotFinite) {
  Ledger ledger;
  EXPECT_EQ(restAfter(ledger, NAN), 0);
  EXPECT_EQ(restAfter(ledger, HUGE_VAL), 0);
  EXPECT_GT(restAfter(ledger, -1), 0);
}

TEST(Prices, AColumnCostsLessInABlockOnlyOnOurKernels) {
  CostModel copied;
  CostModel original;
  copied.add({true, 27, ApplyCost::ofLayout(27)});
  original.add({true, 27});
  EXPECT_LT(copied.apply(1), original.apply(1));
  EXPECT_LT(copied.apply(8), 4 * copied.apply(1));
  EXPECT_DOUBLE_EQ(original.apply(8), 8 * original.apply(1));
  EXPECT_EQ(copied.plainProduct(), original.plainProduct());
}

}  // namespace
}  // namespace bgcrodr::detail
