#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bgcrodr/policy/Events.hpp"
#include "bgcrodr/policy/GrowthTrials.hpp"
#include "bgcrodr/policy/Recovery.hpp"

namespace bgcrodr::detail {

/// Makes every automatic choice of a sequence. It is told what happened, in the order of
/// Events.hpp, and answers with a plan. It sees numbers only and reads no clock, so all ranks
/// decide alike.
class Controller {
 public:
  using Learnt = std::map<std::string, double>;

  Controller() = default;
  /// Names that it does not know, and numbers that make no sense, are left out.
  explicit Controller(const Learnt& learnt);
  Learnt learnt() const;
  /// What was chosen in the solve in hand, and why.
  const std::vector<std::string>& choices() const { return choices_; }

  void explain(const std::string& choice);

  Setup plan(const Outlook& outlook) const;
  bool plan(const SolveStart& start);
  GuessPlan plan(const GroupStart& start);
  bool plan(const GuessEffect& forecast) const;
  CyclePlan plan(const CycleStart& start) const;
  SpaceFate plan(const Probe& probe);
  void plan(const SpaceReady& space);
  static bool plan(const Wait& wait);
  std::vector<Sizes> plan(const FullCycle& cycle);
  void plan(const Growth& growth);
  RestartPlan plan(const CycleEnd& end);
  std::optional<Pause> plan(const Restarted& cycle) { return recovery_.reasonToCheck(cycle); }
  Remedy plan(const Singularity& singularity) { return recovery_.answer(singularity); }
  Remedy plan(const Shortfall& shortfall);
  std::optional<Remedy> plan(const AttemptEnd& end);
  bool plan(const GroupEnd& end);
  bool plan(const SolveEnd& end);

 private:
  /// An aid that fails rests, about twice as long for every failure in a row.
  struct Rest {
    bool isOn() const { return left > 0; }
    void judge(bool hasPaid);
    /// A solve has gone by.
    void pass() { left = std::max(left - 1, 0.0); }

    double span = 0;
    double left = 0;
  };

  /// What outlives a solve.
  struct Memory {
    double systems = 0;
    double cycles = 0;
    double stepsFactor = 1;  ///< Of m over the first one; below 1 the cycles are light.
    double recycledFactor = 1;
    double lastSteps = 0;  ///< Of the last solve's longest group.
    double digitsPerStep =
        0;  ///< Per column, in the last solve that made steps; 0 if there was none.
    double workPerStep = 0;
    double coldWork = 0;    ///< Per digit, in the last solve without a space; 0 if there was none.
    double idleGroups = 0;  ///< In a row, in which the history promised nothing.
    double spaceAge = 0;    ///< Groups that the space has been through, with much this operator.
    bool operatorChanges = true;
    bool suitsSingle = false;
    bool singleHasFailed = false;
    bool wasMisled = false;  ///< By a guess.
    GuessPlan findings;
    Rest space;
    Rest guess;
    std::array<Rest, 3> copies;
    std::array<bool, 3> wasNew{};
  };

  /// What the solve in hand has cost and gained.
  struct Tally {
    int columnsLeft = 0;  ///< Of the groups that have not begun.
    int inherited = -1;   ///< Recycled vectors that the first cycle took over.
    double longestGroup = 0;
    double columnSteps = 0;
    double digits = 0;
    double work = 0;
    bool hasGuessed = false;
    double stepsSaved = 0;
    double guessApplies = 0;
    double guessWork = 0;
    std::optional<Sizes> grown;
  };

  template <class M, class Visit>
  static void forEachLearnt(M& memory, Visit visit);

  Sizes sizes(int width) const;
  void adopt(Sizes sizes);
  double lightSteps() const;
  bool isLight(double steps) const;
  void chooseNextSizes();
  int handedOn(const CycleEnd& end) const;
  int affordable(const CycleEnd& end, bool isLast) const;
  bool spaceHasPaid();
  double stepsSaved(const GuessEffect& guess) const;
  void judgeGuess();
  bool singlePays() const {
    return singleMayPay_ && memory_.suitsSingle && !memory_.singleHasFailed;
  }
  Remedy noted(Remedy remedy);

  Memory memory_;

  // Of the solve in hand.
  Options options_;
  CostModel costs_;
  int columns_ = 1;
  int width_ = 1;
  std::int64_t rows_ = 0;
  bool singleMayPay_ = false;
  int skippedUpdates_ = 0;
  Tally tally_;
  GrowthTrials trials_;
  Recovery recovery_;
  std::optional<Aids> blamed_;  ///< What the group has started again without.
  std::vector<std::string> choices_;
};

}  // namespace bgcrodr::detail
