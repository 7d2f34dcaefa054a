// What each rule is for. The controller is told of made-up solves, and no constant is repeated.
#include <gmock/gmock.h>

#include <cmath>
#include <functional>

#include "bgcrodr/policy/Controller.hpp"
#include "bgcrodr/policy/CopyCheckPolicy.hpp"
#include "bgcrodr/policy/Sizes.hpp"
#include "bgcrodr/solver/Guess.hpp"

namespace bgcrodr::detail {
namespace {

OperatorCost copied(bool isMatrix, double entries) {
  return {isMatrix, entries, ApplyCost::ofRows(entries)};
}

CostModel costsWith(std::optional<double> entriesOfPreconditioner) {
  CostModel costs(1, 8, 1e5);
  costs.add(copied(true, 7));
  costs.add(entriesOfPreconditioner ? copied(false, *entriesOfPreconditioner) : OperatorCost{});
  return costs.assuming(OpaquePolicy().cost({}));
}

class Policy : public testing::Test {
 protected:
  static constexpr int kRows = 100000;
  static constexpr int kCapacity = 20;

  // Returns whether the basis is in single precision.
  bool begin(int inherited = 0, int history = 0) {
    controller->beginSolve({options, costs, 1, 1, kRows, inherited > 0});
    const bool isSingle = controller->precision.startsSingle(kRows);
    controller->beginGroup(1);
    guess = planGuess(history);
    controller->beginCycle(inherited);
    return isSingle;
  }
  GuessPlan planGuess(int history, bool hasMatrixChanged = false) {
    return controller->guess.planGroup({history, kCapacity, hasMatrixChanged},
                                       controller->lastSteps());
  }
  // Returns whether the space stays.
  bool end(double steps, double work = 100, const std::optional<GuessEffect>& effect = std::nullopt,
           Reason reason = Reason::Converged) {
    controller->guess.noteGroup(guess.draws, effect);
    const bool stays = controller->endGroup({reason, 1, steps, steps, 8, work, true});
    const CopyUse matrix{true, true, areCopiesNew, copied(true, 7)};
    const CopyUse preconditioner{true, true, false, copied(false, 7)};
    return controller->endSolve({reason, {matrix, preconditioner}}) && stays;
  }
  RestartPlan restart(Pause pause, double steps, int recycled = 0, double ratio = 0.01) {
    return controller->planRestart(
        {pause, steps, 0, ratio, static_cast<std::int64_t>(steps), recycled, kCapacity});
  }
  Sizes sizes() const { return controller->sizes.wantedSizes(1); }

  std::optional<Controller> controller{std::in_place};
  Options options;
  CostModel costs = costsWith(7);
  GuessPlan guess;
  bool areCopiesNew = false;
  const Sizes first = startingSizes(1);
};

// Made-up cycles whose steps cost in proportion to m, and gain `rate(m)` each. Returns the m that
// most steps were made with, and the largest.
std::pair<int, int> usualAndLongestCycle(const std::function<double(int)>& rate, double share = 1,
                                         std::int64_t rows = 100000, int limit = 1000000) {
  GrowthTrials trials(rows, limit);
  FullCycle cycle{startingSizes(1), 0, share, 0, 0, 0, 18};
  std::map<int, int> steps;
  while (cycle.distance > 0) {
    const int m = cycle.sizes.steps;
    steps[m] += m;
    cycle.steps += m;
    cycle.work += m * m;
    cycle.distance -= cycle.logGain = m * rate(m);
    cycle.stepsAhead = std::max(cycle.distance / rate(m), 0.0);
    const GrowthTrials::Verdict verdict = trials.judge(cycle, true);
    if (verdict == GrowthTrials::Verdict::Undo) cycle.sizes = trials.smaller();
    if (verdict != GrowthTrials::Verdict::Grow || 2 * m > kStockSteps) continue;
    trials.begin();
    cycle.sizes.steps *= 2;
  }
  const auto isRarer = [](const auto& a, const auto& b) { return a.second < b.second; };
  return {std::max_element(steps.begin(), steps.end(), isRarer)->first, steps.rbegin()->first};
}

TEST_F(Policy, LongerCyclesStayOnlyIfTheyGainMoreForTheirWork) {
  using testing::Gt;
  using testing::Pair;
  const int m = first.steps;
  const auto steady = [](double rate) { return [rate](int /*steps*/) { return rate; }; };
  EXPECT_THAT(usualAndLongestCycle(steady(0.1)), Pair(m, m)) << "healthy";
  EXPECT_THAT(usualAndLongestCycle(steady(0.002)), Pair(m, 2 * m)) << "tried, and undone";
  EXPECT_THAT(usualAndLongestCycle([](int steps) { return 2e-6 * steps * steps; }),
              Pair(Gt(2 * m), Gt(2 * m)));
  EXPECT_THAT(usualAndLongestCycle(steady(0.002), 1, 2000), Pair(Gt(m), Gt(m)))
      << "more steps than rows";
  EXPECT_THAT(usualAndLongestCycle(steady(0.1), 50), Pair(Gt(m), Gt(m))) << "a costly operator";
  EXPECT_THAT(usualAndLongestCycle(steady(0.002), 1, kRows, 2000), Pair(Gt(m), Gt(m)))
      << "the limit is near";
}

TEST_F(Policy, AnEarlyPlateauIsNoStallUnlessTheMatrixIsSmall) {
  const FullCycle standstill{first, 0, 1, 2.0 * first.steps, HUGE_VAL, 1, 18};
  EXPECT_EQ(GrowthTrials(kRows, 1000).judge(standstill, false), GrowthTrials::Verdict::Stay);
  EXPECT_EQ(GrowthTrials(100, 1000).judge(standstill, false), GrowthTrials::Verdict::Grow);
}

TEST_F(Policy, OnlyAFirstCycleWithoutASpaceGoesOnAcrossAPlateau) {
  const auto putsOff = [](const FullCycle& cycle, bool prefersShortCycles) {
    return GrowthTrials(kRows, 1000).judge(cycle, prefersShortCycles) ==
           GrowthTrials::Verdict::PutOffRestart;
  };
  FullCycle cycle{first, 0.5, 3, 1.0 * first.steps, 800, 1, 18};
  EXPECT_TRUE(putsOff(cycle, false));
  EXPECT_FALSE(putsOff(cycle, true));
  cycle.recycled = 5;
  EXPECT_FALSE(putsOff(cycle, false));
}

TEST_F(Policy, TheUsualSizesResumeAfterALongFirstCycle) {
  GrowthTrials trials(kRows, 1000);
  FullCycle cycle{first, 0.5, 3, 0, 800, 1, 18};
  for (; 2 * cycle.sizes.steps <= kStockSteps; cycle.sizes.steps *= 2) {
    cycle.steps = cycle.sizes.steps;
    cycle.work = cycle.steps;
    cycle.distance -= 0.1;
    ASSERT_EQ(trials.judge(cycle, false), GrowthTrials::Verdict::PutOffRestart);
    trials.begin();
    cycle.distance -= 4;
  }
  cycle.work = cycle.steps = cycle.sizes.steps;
  EXPECT_EQ(trials.judge(cycle, false), GrowthTrials::Verdict::Resume);
  EXPECT_EQ(trials.smaller().steps, first.steps);
}

TEST_F(Policy, TheUsualSizesResumeInTheGroupAfterALongFirstCycle) {
  GrowthTrials trials(kRows, 1000);
  FullCycle cycle{first, 0.5, 3, 1.0 * first.steps, 800, 1, 18};
  ASSERT_EQ(trials.judge(cycle, false), GrowthTrials::Verdict::PutOffRestart);
  trials.begin();
  trials.startOver();
  cycle.steps = cycle.sizes.steps *= 2;
  cycle.recycled = first.recycled;
  cycle.stepsAhead = 10;
  EXPECT_EQ(trials.judge(cycle, false), GrowthTrials::Verdict::Resume);
  EXPECT_EQ(trials.smaller().steps, first.steps);
}

TEST_F(Policy, AnUncheckedCopyIsNotSuspectedForAnEarlyPlateau) {
  EXPECT_FALSE(CopyCheckPolicy::isOverdue(6, 500, 30));
  EXPECT_TRUE(CopyCheckPolicy::isOverdue(15, 500, 30));
  EXPECT_FALSE(CopyCheckPolicy::isOverdue(30, 5, 30));
  EXPECT_TRUE(CopyCheckPolicy::isOverdue(50, 0, 30));
}

TEST_F(Policy, AStallCallsForMoreRecycledVectorsWhileTheyAreAffordable) {
  const auto recycled = [&](Sizes sizes, double logGain, double share) {
    return largerSizes({sizes, logGain, share, 1000}, 1, false).front().recycled;
  };
  EXPECT_GT(recycled(first, 0.5, 1), first.recycled);
  EXPECT_EQ(recycled({44, 60}, 0.5, 1), 60);
  EXPECT_GT(recycled({44, 60}, 0.5, 50), 60);
}

TEST_F(Policy, ASpaceFillsSlowlyBesideACheapOperator) {
  begin();
  const int early = restart(Pause::CycleFull, first.steps).kept;
  EXPECT_THAT(restart(Pause::CycleFull, 1000).kept,
              testing::AllOf(testing::Gt(early), testing::Lt(kCapacity)));
  costs = costsWith(std::nullopt);
  begin();
  EXPECT_EQ(restart(Pause::CycleFull, first.steps).kept, kCapacity);
}

TEST_F(Policy, GrowthEndsAtTheCycleAndMemoryOfStockGmresUnlessBudgeted) {
  for (const int width : {1, 2, 8, 32}) {
    Sizes sizes = startingSizes(width);
    const auto next = [&](bool isBudgeted) {
      return largerSizes({sizes, 0, 1, 1e4}, width, isBudgeted);
    };
    while (!next(false).empty()) {
      sizes = next(false).front();
      EXPECT_LE(sizes.steps * width + 2 * (sizes.recycled - startingSizes(width).recycled),
                kStockSteps * width);
    }
    EXPECT_EQ(sizes.steps, kStockSteps);
    EXPECT_FALSE(next(true).empty());
  }
}

TEST_F(Policy, OnlyASolveThatConvergesHandsOnItsGrowth) {
  for (const Reason reason : {Reason::Stagnation, Reason::Converged}) {
    begin();
    controller->noteGrowth({{88, 40}, 200, {1}});
    EXPECT_EQ(end(500, 100, std::nullopt, reason), reason == Reason::Converged);
    EXPECT_EQ(sizes(), (reason == Reason::Converged ? Sizes{88, 40} : first));
  }
}

TEST_F(Policy, ShortCyclesAreForCheapOperatorsThatConvergeFast) {
  EXPECT_LT(costsWith(7).quickestCycle(6, 10, 1), costsWith(300).quickestCycle(6, 10, 1));
  EXPECT_LT(costsWith(7).quickestCycle(6, 10, 1), costsWith(7).quickestCycle(6, 10, 0.05));
  begin();
  end(15);
  const Sizes light = sizes();
  EXPECT_LT(light.steps, first.steps);
  begin();
  EXPECT_EQ(restart(Pause::CycleFull, light.steps).kept, 0);
  EXPECT_THAT(controller->sizesAfter({light, 5, 1, 5, 5}), testing::IsEmpty());
  EXPECT_THAT(controller->sizesAfter({light, 1, 1, 5, 500}), testing::Contains(first));
}

TEST_F(Policy, AShortSolveThatCrossesAPlateauKeepsItsLongCycle) {
  begin();
  controller->endGroup({Reason::Converged, 1, 15, 15, 8, 100, false, 1.6});
  controller->endSolve({});
  EXPECT_EQ(sizes(), first);
}

TEST_F(Policy, AFirstCycleGoesOnAcrossAPlateauAndLeavesTheSizesAsTheyWere) {
  using testing::ElementsAre;
  const double m = first.steps;
  const Sizes twice{2 * first.steps, first.recycled};
  begin();
  EXPECT_THAT(controller->sizesAfter({first, 10, 3, m, 20}), ElementsAre()) << "no plateau";
  begin();
  EXPECT_THAT(controller->sizesAfter({first, 0.1, 0.5, m, 400}), ElementsAre()) << "cheap steps";
  begin();
  EXPECT_THAT(controller->sizesAfter({first, 0.1, 3, m, 400}), ElementsAre(twice, first));
  controller->noteGrowth({twice, m, {1}});
  EXPECT_THAT(controller->sizesAfter({twice, 5, 2, 2 * m, 100}), ElementsAre(testing::_, first));
  EXPECT_THAT(controller->sizesAfter({twice, 5, 2, 4 * m, 100}), ElementsAre(first)) << "no room";
  end(150);
  EXPECT_EQ(sizes(), first);
}

TEST_F(Policy, ASketchNeedsLongVectorsAndACheapOperator) {
  const int rows = sketchRowsFor(50);
  EXPECT_EQ(automaticBasis(false, kRows, rows, 1), BasisType::Generic);
  EXPECT_EQ(automaticBasis(true, kRows, rows, 1), BasisType::Sketched);
  EXPECT_EQ(automaticBasis(true, rows, rows, 1), BasisType::Fused);
  EXPECT_EQ(automaticBasis(true, kRows, rows, costsWith(std::nullopt).firstOperatorShare(1)),
            BasisType::Fused);
  EXPECT_TRUE(sketchHolds(sketchRowsFor(200), 300));
  EXPECT_FALSE(sketchHolds(sketchRowsFor(200), 800));
}

TEST_F(Policy, FateOfASpace) {
  struct Row {
    const char* what;
    Probe probe;
    SpaceFate automatic, fixed;
  };
  using F = SpaceFate;
  for (const Row& row :
       std::vector<Row>{{"unchanged", {1e-14, 1e-12, 1, 1, 0.01}, F::Keep, F::Keep},
                        {"changed a little", {1e-6, 1e-12, 1, 1, 0.01}, F::Rebuild, F::Rebuild},
                        {"lost in rounding", {0.1, 1, 1, 1, 0.01}, F::Rebuild, F::Rebuild},
                        {"rescaled", {99, 1e-12, -1, 100, 1}, F::Rebuild, F::Rebuild},
                        {"still shrunk", {2, 1e-12, 0.1, 1, 0.001}, F::Rebuild, F::Rebuild},
                        {"transposed", {2, 1e-12, 0.1, 1, 0.5}, F::Drop, F::Rebuild},
                        {"stretched", {50, 1e-12, 0.7, 50, 1}, F::Drop, F::Drop}}) {
    for (const bool isFixed : {false, true}) {
      options.numRecycled = isFixed ? std::optional(kCapacity) : std::nullopt;
      begin(kCapacity);
      EXPECT_EQ(controller->space.fateAfter(row.probe), isFixed ? row.fixed : row.automatic)
          << row.what;
    }
  }
}

TEST_F(Policy, ASpaceThatSavesNothingRestsAndIsTriedAgain) {
  const auto solve = [&](int inherited, double work) {
    begin(inherited);
    return end(100, work);
  };
  EXPECT_TRUE(solve(0, 100));
  EXPECT_TRUE(solve(kCapacity, 50));
  EXPECT_TRUE(solve(kCapacity, 105)) << "its savings cover that";
  int rest = 0;
  for (int failures = 0; failures < 3; ++failures) {
    EXPECT_FALSE(solve(kCapacity, 110));
    const int before = std::exchange(rest, 1);
    while (!solve(0, 100) && rest < 1000) ++rest;
    EXPECT_GT(rest, before);
    EXPECT_LT(rest, 1000);
  }
}

TEST_F(Policy, OnlyAYoungSpaceMayDraw) {
  begin();
  end(100, 100);
  for (const bool isYoung : {true, false}) {
    begin(kCapacity);
    EXPECT_EQ(end(100, 95), isYoung);
  }
}

TEST_F(Policy, ASpaceIsNotBlamedForAnOldPreconditioner) {
  const auto solve = [&](int inherited, double work, bool isKnownOld) {
    controller->renewal.beginSolve({true, false, isKnownOld, 1000});
    begin(inherited);
    return end(100, work);
  };
  EXPECT_TRUE(solve(0, 100, false));
  for (int age = 1; age <= 5; ++age) EXPECT_TRUE(solve(kCapacity, 100 + 20 * age, true)) << age;
  ASSERT_FALSE(controller->renewal.advisesRenewal());
  EXPECT_FALSE(solve(kCapacity, 120, false)) << "the program may have renewed against the advice";
}

TEST_F(Policy, AChangeToFullPrecisionDoesNotCountAgainstTheSpace) {
  begin();
  GroupEnd inFloat{Reason::Converged, 1, 100, 100, 8, 100, true};
  inFloat.savedByFloat = 80;
  controller->endGroup(inFloat);
  controller->endSolve({});
  begin(kCapacity);
  controller->endGroup({Reason::Converged, 1, 60, 60, 8, 120, true});
  EXPECT_TRUE(controller->endSolve({}));
}

TEST_F(Policy, FewVectorsAreHandedOnWhereEachCostsAnApply) {
  costs = costsWith(std::nullopt);
  begin();
  EXPECT_EQ(restart(Pause::Suggested, 5).kept, 0);
  EXPECT_THAT(restart(Pause::Suggested, 30).kept,
              testing::AllOf(testing::Gt(0), testing::Lt(kCapacity / 2)));
  begin(kCapacity);
  controller->space.fateAfter({});
  EXPECT_EQ(restart(Pause::Suggested, 30).kept, kCapacity);
}

TEST_F(Policy, OnlyAMatureSpaceThatWorksWellSkipsUpdates) {
  const auto updates = [&](double alignment, double ratio) {
    begin(kCapacity);
    controller->space.fateAfter({0.1, 0, alignment});
    int count = 0;
    for (int cycle = 0; cycle < 20; ++cycle)
      count += restart(Pause::CycleFull, 100, kCapacity, ratio).updates ? 1 : 0;
    return count;
  };
  begin();
  end(100);
  EXPECT_EQ(updates(1, 0.01), 20) << "after one solve";
  end(100, 50);
  EXPECT_THAT(updates(1, 0.01), testing::AllOf(testing::Gt(0), testing::Le(10)));
  EXPECT_EQ(updates(1, 0.95), 20);
  EXPECT_EQ(updates(0.6, 0.01), 20);
}

TEST_F(Policy, WhoGetsAHistory) {
  EXPECT_GT(controller->guess.wantedHistory(options, 1), 0);
  EXPECT_LT(controller->guess.wantedHistory(options, 100), 100);
  options.numBlocks = options.numRecycled = 10;
  EXPECT_EQ(controller->guess.wantedHistory(options, 1), 0);
  options.selection = Selection::Solutions;
  EXPECT_GT(controller->guess.wantedHistory(options, 1), 0);
  options.history = 5;
  EXPECT_EQ(controller->guess.wantedHistory(options, 1), 5);
}

TEST_F(Policy, AHistoryIsCompressedRarelyAndIsShortIfTheMatrixChanges) {
  begin(0, kCapacity + 1);
  const int kept = guess.kept;
  EXPECT_LT(kept, kCapacity - 1);
  controller->guess.noteMatrix(true);
  end(100);
  begin(0, kCapacity);
  EXPECT_LT(guess.kept, kept / 2);
}

TEST_F(Policy, ImagesOfAnotherMatrixAreNotTrusted) {
  begin();
  controller->guess.noteImages(true);
  end(5);
  for (const bool hasChanged : {false, true}) {
    planGuess(3, hasChanged);
    EXPECT_EQ(controller->guess.imagesHeld(), !hasChanged);
  }
}

TEST_F(Policy, AGuessMustSaveMoreThanItTakes) {
  begin();
  end(8, 80);  // A digit per step.
  EXPECT_TRUE(controller->guess.isWorthTaking({{1e-4}, {8}, 3, 10}));
  EXPECT_FALSE(controller->guess.isWorthTaking({{1e-4}, {1}, 6, 15}))
      << "only the last step was left";
  EXPECT_TRUE(controller->guess.isWorthTaking({{1e-4}, {8}, 12, 20}))
      << "products are cheaper than steps";
  EXPECT_FALSE(controller->guess.isWorthTaking({{1e-4}, {8}, 3, 1000})) << "too much work";
  EXPECT_FALSE(controller->guess.isWorthTaking({{0.9}, {8}, 0, 0})) << "hardly a gain";
  for (const double ratio : {1e-4, 0.1}) {
    controller.emplace();
    begin();
    end(8, 80);
    begin(0, 3);
    end(8, 80, GuessEffect{{ratio}, {8}, 3, 10});
    EXPECT_EQ(planGuess(3).draws, ratio < 0.1);
  }
}

TEST_F(Policy, AHistoryThatNeverHelpsIsNotKeptUpInShortSolves) {
  for (const double steps : {5, 500}) {
    controller.emplace();
    int records = 0;
    for (int solve = 0; solve < 20; ++solve) {
      begin(0, 3);
      records += guess.records ? 1 : 0;
      end(steps);
    }
    EXPECT_EQ(records == 20, steps > 5);
  }
}

TEST_F(Policy, AGuessThatDoesHarmIsNoticed) {
  EXPECT_FALSE(hasDoneHarm({1, 0}, {1.001, 0}));
  EXPECT_TRUE(hasDoneHarm({1, 1}, {0.1, 2}));
  EXPECT_TRUE(hasDoneHarm({1}, {NAN}));
}

TEST_F(Policy, CopiesRestWhileEachSolveNeedsANewOneAndIsTooShortForIt) {
  areCopiesNew = true;
  for (const double steps : {1, 100}) {
    controller.emplace();
    for (int solve = 0; solve < 2; ++solve) {
      begin();
      end(steps);
    }
    EXPECT_EQ(controller->copies.whyNoCopy(options, 0) == nullptr, steps > 1);
    EXPECT_EQ(controller->copies.whyNoCopy(options, 1), nullptr);
  }
}

TEST_F(Policy, SinglePrecisionIsForLongSolvesWithACheapOperator) {
  EXPECT_FALSE(begin());
  end(first.steps);
  EXPECT_FALSE(begin());
  controller->sizesAfter({first, 1, 1, 200, 1000});
  EXPECT_TRUE(controller->precision.turnsSingle());
  end(1000);
  EXPECT_TRUE(begin());
  costs = costsWith(std::nullopt);
  EXPECT_FALSE(begin());
}

TEST_F(Policy, StagnationIsTheLastAnswer) {
  begin();
  Shortfall stagnant;
  stagnant.pause = Pause::Stagnant;
  stagnant.isSingle = stagnant.isSketched = true;
  const Remedy safer = controller->remedyFor(stagnant);
  EXPECT_TRUE(safer.fullPrecision && safer.exactProducts && !safer.failure);
  stagnant.isSingle = stagnant.isSketched = false;
  EXPECT_EQ(controller->remedyFor(stagnant).failure.value_or(Outcome{}).reason, Reason::Stagnation);
}

TEST_F(Policy, EachRetryIsMadeOnceAndOnlyIfItCanHelp) {
  const auto retriesAfter = [&](const AttemptEnd& end) {
    controller.emplace();
    begin();
    std::vector<Retry> made;
    while (const std::optional<Retry> retry = controller->attempts.next(end, {})) {
      controller->beginRetry(*retry, end);
      made.push_back(*retry);
    }
    return made;
  };
  using testing::ElementsAre;
  Aids aids;
  EXPECT_THAT(retriesAfter({Reason::Stagnation, aids}), ElementsAre(Retry::RemovingNullVectors));
  aids.space = true;
  EXPECT_THAT(retriesAfter({Reason::IterationLimit, aids}), ElementsAre());
  EXPECT_THAT(retriesAfter({Reason::NonFinite, aids}), ElementsAre(Retry::WithoutAids));
  EXPECT_THAT(
      retriesAfter({Reason::Stagnation, aids, false, true}),
      ElementsAre(Retry::RemovingNullVectors, Retry::WithoutAids, Retry::KeepingNullVectors));
}

TEST_F(Policy, AGuessThatHasMisledASolveIsTriedAgainSoon) {
  begin();
  end(8, 80);
  begin(0, 3);
  Aids aids;
  aids.guess = true;
  controller->beginRetry(Retry::WithoutAids, {Reason::Stagnation, aids, false, false, 80});
  guess.draws = false;
  end(16, 160);
  int rest = 0;
  for (begin(0, 3); !guess.draws && rest < 100; begin(0, 3), ++rest) end(8, 80);
  EXPECT_THAT(rest, testing::AllOf(testing::Ge(1), testing::Le(3)));
}

TEST_F(Policy, ZIsKeptOnlyForASpaceThatANewPreconditionerHasSpoilt) {
  begin(kCapacity);
  EXPECT_TRUE(controller->space.needsPreconditionedVectors({1, 1e-12, 0.3}));
  EXPECT_FALSE(controller->space.needsPreconditionedVectors({1, 1e-12, 0.99}));
  EXPECT_FALSE(controller->space.needsPreconditionedVectors({1, 1e-12, 0.3, 1, 0, 0.1}))
      << "the adjoint";
}

TEST_F(Policy, AResidualThatRunsAwayShowsNoLimitOfTheAccuracy) {
  for (const double growth : {1.0, 50.0}) {
    begin();
    Shortfall gap;
    gap.pause = Pause::Suggested;
    gap.hasGap = true;
    gap.isInexact = false;
    gap.digitsToGo = 8;
    gap.growth = growth;
    EXPECT_FALSE(controller->remedyFor(gap).failure);
    EXPECT_EQ(controller->remedyFor(gap).failure.value_or(Outcome{}).reason,
              growth > 1 ? Reason::Stagnation : Reason::LossOfAccuracy);
  }
}

TEST_F(Policy, PatienceIsCountedInSteps) {
  const auto stepsUntilGivenUp = [&](int cycle, double ratePerStep, int limit) {
    options.maxIterations = limit;
    begin();
    double steps = cycle;
    while (steps < 20000 &&
           controller->recovery.progress.reasonToCheck(
               {steps, 0, {std::exp(-ratePerStep * steps)}, {0}, 18}) != Pause::Stagnant)
      steps += cycle;
    return steps;
  };
  for (const int cycle : {10, 300}) {
    EXPECT_LT(stepsUntilGivenUp(cycle, 1e-5, 10000), 1000);
    EXPECT_GE(stepsUntilGivenUp(cycle, 1e-3, 10000), 20000);
    EXPECT_GE(stepsUntilGivenUp(cycle, 1e-5, 1000000), 20000);
  }
  EXPECT_LT(stepsUntilGivenUp(5, 0, 10000), 100);
}

TEST_F(Policy, RestoresWhatItLearntByNameAndIgnoresNonsense) {
  begin();
  controller->noteGrowth({{88, 40}, 200, {1}});
  end(500);
  Controller::Learnt learnt = controller->learnt();
  learnt["of a later release"] = 1;
  EXPECT_EQ(Controller(learnt).learnt(), controller->learnt());
  for (const double nonsense : {double{NAN}, -1.0, 0.0}) {
    for (auto& entry : learnt) entry.second = nonsense;
    EXPECT_EQ(Controller(learnt).sizes.wantedSizes(1), first);
  }
}

}  // namespace
}  // namespace bgcrodr::detail
