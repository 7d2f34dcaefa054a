#include <gmock/gmock.h>

#include "bgcrodr/policy/Policy.hpp"
#include "bgcrodr/policy/Progress.hpp"
#include "bgcrodr/policy/Recovery.hpp"
#include "bgcrodr/policy/Singularity.hpp"

namespace bgcrodr::detail {
namespace {

Tally solveOf(double work, double digits, int inherited) {
  Tally tally;
  tally.columns = 1;
  tally.longestGroup = 100;
  tally.work = work;
  tally.digits = digits;
  tally.inherited = inherited;
  return tally;
}

TEST(Policy, CyclesGrowWhenTheyStallOrTheOperatorDominates) {
  struct Row {
    const char* what;
    double logGain, operatorShare, stepsTaken;
    Sizes best;
  };
  for (const Row& row : std::vector<Row>{{"healthy", 3, 1, 500, {}},
                                         {"an early plateau", 0.1, 1, 44, {}},
                                         {"a lasting plateau", 0.5, 1, 200, {44, 40}},
                                         {"a deep one", 0.1, 1, 200, {44, 60}},

                                         {"a costly operator", 3, 50, 22, {44, 40}}}) {
    const auto larger =
        largerSizes({{22, 20}, 1, row.logGain, row.operatorShare, row.stepsTaken, 1e4}, false);
    EXPECT_EQ(larger.empty() ? Sizes{} : larger.front(), row.best) << row.what;
  }
}

TEST(Policy, GrowthEndsAtTheMemoryOfStockGmresUnlessBudgeted) {
  for (const int width : {1, 2, 8, 32}) {
    Sizes sizes = startingSizes(width);
    for (auto larger = std::vector{sizes}; !larger.empty();
         larger = largerSizes({sizes, width, 0, 1, 1000}, false)) {
      sizes = larger.front();
      EXPECT_LE(sizes.steps * width + 2 * (sizes.recycled - startingSizes(width).recycled),
                300 * width);
    }
    EXPECT_EQ(sizes.steps, 300);
    EXPECT_EQ(largerSizes({sizes, width, 0, 1, 1000}, true).front().steps, 600);
  }
}

TEST(Policy, ChoiceOfBasis) {
  EXPECT_EQ(automaticBasis(false, 100000, 512, 1), BasisType::Generic);
  EXPECT_EQ(automaticBasis(true, 100000, 512, 1), BasisType::Sketched);
  EXPECT_EQ(automaticBasis(true, 2000, 512, 1), BasisType::Fused);
  EXPECT_EQ(automaticBasis(true, 100000, 512, 50), BasisType::Fused);
}

TEST(Policy, FateOfASpace) {
  for (const auto& [probe, fate] :
       std::vector<std::pair<Probe, SpaceFate>>{{{1e-14, 1e-12, 1, 0.01}, SpaceFate::Keep},
                                                {{1e-6, 1e-12, 1, 0.01}, SpaceFate::Rebuild},
                                                {{0.1, 1, 1, 0.01}, SpaceFate::Rebuild},
                                                {{2, 1e-12, -0.9, 0.5}, SpaceFate::Rebuild},
                                                {{2, 1e-12, 0.1, 0.01}, SpaceFate::Rebuild},
                                                {{2, 1e-12, 0.1, 0.5}, SpaceFate::Drop}}) {
    EXPECT_EQ(judgeSpace(probe), fate) << probe.error << ' ' << probe.alignment;
  }
}

TEST(Policy, ASpaceThatSavesNothingRestsAndIsTriedAgain) {
  Payback payback;
  EXPECT_TRUE(payback.endSolve(solveOf(100, 8, 0)));
  EXPECT_TRUE(payback.endSolve(solveOf(50, 8, 20)));
  EXPECT_FALSE(payback.endSolve(solveOf(110, 8, 20)));
  EXPECT_TRUE(payback.endSolve(solveOf(100, 8, 0)));
  EXPECT_FALSE(payback.endSolve(solveOf(110, 8, 20)));
  EXPECT_EQ(payback.handedOn({}, solveOf(100, 8, 0), 1000, 20), 0);
  EXPECT_FALSE(payback.endSolve(solveOf(100, 8, 0)));
  EXPECT_FALSE(payback.endSolve(solveOf(100, 8, 0)));
  EXPECT_EQ(payback.handedOn({}, solveOf(100, 8, 0), 1000, 20), 20);
}

TEST(Policy, FewVectorsAreHandedOnWhereEachCostsAnApply) {
  Payback payback;
  EXPECT_EQ(payback.handedOn({}, solveOf(1, 8, 20), 30, 20), 6);
  Options fixed;
  fixed.numRecycled = 20;
  EXPECT_EQ(payback.handedOn(fixed, solveOf(1, 8, 20), 30, 20), 20);
  payback.operatorChanges = false;
  EXPECT_EQ(payback.handedOn({}, solveOf(1, 8, 20), 30, 20), 20);
}

TEST(Policy, RoomForEarlierSolutions) {
  Options options;
  EXPECT_EQ(historyCapacity(options, 1), 24);
  EXPECT_EQ(historyCapacity(options, 100), 48);
  options.numBlocks = options.numRecycled = 10;
  EXPECT_EQ(historyCapacity(options, 1), 0);
  options.history = 5;
  EXPECT_EQ(historyCapacity(options, 1), 5);
}

TEST(Policy, AChangingMatrixKeepsTheDirectionsThatASolveCanAfford) {
  Guessing guessing;
  EXPECT_EQ(guessing.kept({}, 24, 1), 24);
  guessing.matrixChanges = true;
  EXPECT_EQ(guessing.kept({}, 24, 1), 6);
}

TEST(Policy, AGuessMustSaveMoreThanItTakes) {
  for (const auto& [digits, rests] : {std::pair(2.0, false), {0.5, true}}) {
    Tally tally = solveOf(80, 8, 0);
    tally.guessVectors = 3;
    tally.guessWork = 10;
    tally.stepsSaved = digits;
    Guessing guessing;
    guessing.digitsPerStep = 1;
    guessing.workPerStep = tally.work / tally.digits;
    guessing.endSolve(tally);
    EXPECT_EQ(guessing.backoff.isResting(), rests);
  }
}

TEST(Policy, AnUnknownPreconditionerRulesOutSinglePrecision) {
  for (const auto& [cost, single] : {std::pair(FactorCost{5, true}, true), {FactorCost{}, false}}) {
    Policy policy;
    policy.costs = CostModel(1, 8, 1e5);
    policy.costs.addMatrix({5, true});
    policy.costs.addPreconditioner(cost);
    policy.precision.isSuited = true;
    policy.beginSolve({}, {1, 1, 100000, false});
    EXPECT_EQ(policy.precision.wantsSingle(), single);
  }
}

TEST(Policy, StagnationIsTheLastAnswer) {
  Shortfall stagnant;
  stagnant.pause = Pause::Stagnant;
  stagnant.isSingle = stagnant.isSketched = true;
  Recovery recovery;
  const Remedy safer = recovery.answer(stagnant);
  EXPECT_TRUE(safer.fullPrecision && safer.exactProducts && !safer.failure);
  stagnant.isSingle = stagnant.isSketched = false;
  const Outcome outcome = recovery.answer(stagnant).failure.value_or(Outcome{});
  EXPECT_EQ(outcome.reason, Reason::Stagnation);
  EXPECT_FALSE(recovery.goesBack(outcome));
  recovery.aids.space = true;
  EXPECT_TRUE(recovery.goesBack(outcome));
  EXPECT_FALSE(recovery.goesBack({Reason::IterationLimit, {}}));
}

TEST(Policy, PatienceIsCountedInSteps) {
  const auto stepsUntilGivenUp = [](int cycle, double ratePerStep, int limit) {
    Progress progress(limit);
    int steps = cycle;
    while (steps < 20000 && progress.record(steps, {std::exp(-ratePerStep * steps)}, {0}, 18))
      steps += cycle;
    return steps;
  };
  for (const int cycle : {10, 300}) {
    EXPECT_LT(stepsUntilGivenUp(cycle, 1e-5, 10000), 1000);
    EXPECT_GE(stepsUntilGivenUp(cycle, 1e-3, 10000), 20000);
    EXPECT_GE(stepsUntilGivenUp(cycle, 1e-5, 1000000), 20000);
  }
}

TEST(Policy, WhoIsToBlame) {
  EXPECT_TRUE(spaceRepeatsTheBasis({1, 1}, 1));
  EXPECT_FALSE(spaceRepeatsTheBasis({1e-9, 1}, 1));
  EXPECT_FALSE(spaceRepeatsTheBasis({}, 1));
  EXPECT_FALSE(hasDoneHarm({1, 0}, {1.001, 0}));
  EXPECT_TRUE(hasDoneHarm({1, 1}, {0.1, 2}));
  EXPECT_TRUE(hasDoneHarm({1}, {NAN}));
}

TEST(Policy, TheRateOfACycleIsThatOfItsSecondHalf) {
  EXPECT_DOUBLE_EQ(lateLogGain({10, 6, 5, 4.5, 4}), 2);
  EXPECT_EQ(lateLogGain({10}), 0);
}

TEST(Policy, RestoresWhatItLearntAndIgnoresNonsense) {
  Policy first;
  first.growth.adopt({88, 40}, 1);
  first.payback.backoff.fail();
  Policy second;
  second.restore(first.learnt());
  EXPECT_EQ(second.growth.of(1), (Sizes{88, 40}));
  EXPECT_TRUE(second.payback.backoff.isResting());
  second.restore({NAN, -1});
  EXPECT_EQ(second.growth.of(1), (Sizes{88, 40}));
}

TEST(Policy, ShortCyclesAreForCheapOperatorsThatConvergeSteadily) {
  const auto cycleFor = [](double entriesOfPreconditioner, double rate) {
    CostModel costs(1, 8, 1e5);
    costs.addMatrix({7, true});
    costs.addPreconditioner({entriesOfPreconditioner, true});
    return costs.quickestCycle(6, 10, rate);
  };
  EXPECT_LT(cycleFor(7, 1), cycleFor(300, 1));
  EXPECT_LT(cycleFor(7, 1), cycleFor(7, 0.05));
}

TEST(Policy, AHistoryThatNeverHelpsIsNotKeptUpInShortSolves) {
  for (const double steps : {5, 500}) {
    Guessing guessing;
    guessing.lastSteps = steps;
    for (int group = 0; group < 4; ++group) guessing.noteUse(false, steps);
    EXPECT_EQ(guessing.records(24), steps > 5);
  }
}

}  // namespace
}  // namespace bgcrodr::detail
