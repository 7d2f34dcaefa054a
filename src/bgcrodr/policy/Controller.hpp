#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bgcrodr/policy/CopyPolicy.hpp"
#include "bgcrodr/policy/GuessPolicy.hpp"
#include "bgcrodr/policy/OpaquePolicy.hpp"
#include "bgcrodr/policy/PrecisionPolicy.hpp"
#include "bgcrodr/policy/Recovery.hpp"
#include "bgcrodr/policy/RenewalPolicy.hpp"
#include "bgcrodr/policy/SizePolicy.hpp"
#include "bgcrodr/policy/SpacePolicy.hpp"

namespace bgcrodr::detail {

/// Holds the policies of a sequence, one per decision. The solver asks each its own questions, and
/// the controller passes on the events that concern several. They see numbers only and read no
/// clock, so all ranks decide alike.
class Controller {
  SolveLog solve_;

 public:
  using Learnt = std::map<std::string, double>;

  /// Names that it does not know, and numbers that make no sense, are left out.
  explicit Controller(const Learnt& learnt = {});
  Controller(const Controller&) = delete;
  Controller& operator=(const Controller&) = delete;
  ~Controller() = default;
  Learnt learnt();

  const SolveLog& solve() const { return solve_; }
  /// Solves so far, and the steps of the longest group in the last one that converged.
  double systems() const { return systems_; }
  double lastSteps() const { return lastSteps_; }

  void beginSolve(const SolveStart& start);
  void beginGroup(int columns);
  /// A further round of the group, which is no failure of the last one.
  void beginRound() { recovery = Recovery(solve_.options, lastSteps_); }
  /// With so many recycled vectors.
  void beginCycle(int recycled);
  /// See SizePolicy.
  std::vector<Sizes> sizesAfter(const FullCycle& cycle);
  void noteGrowth(const Growth& growth);
  RestartPlan planRestart(const CycleEnd& end);
  Remedy remedyFor(const Shortfall& shortfall);
  /// How to start again from the user's guess; nothing if the outcome stands.
  std::optional<Remedy> secondAttemptAfter(const AttemptEnd& end);
  /// Whether the null vectors of the matrix are removed from what the preconditioner gives. That is
  /// tried after a failure, and stays for as long as it works.
  bool removesNullVectors() const { return removesNullVectors_; }
  /// Whether a group that has ended its attempt for this reason should look for some.
  bool looksForNullVectors(Reason reason) const;
  /// For a new attempt with them removed, or no longer.
  void beginAttemptRemoving(bool removes);
  /// Both return whether the recycle space stays.
  bool endGroup(const GroupEnd& end);
  bool endSolve(const SolveEnd& end);

  SpacePolicy space{solve_};
  SizePolicy sizes{solve_, space};
  GuessPolicy guess{solve_};
  PrecisionPolicy precision{solve_};
  CopyPolicy copies{solve_};
  RenewalPolicy renewal{solve_};
  OpaquePolicy opaque;
  Recovery recovery;  ///< Of the attempt in hand.

 private:
  template <class Visit>
  void forEachLearnt(Visit visit);
  void beginAttempt();
  Remedy noted(Remedy remedy);

  double systems_ = 0;
  double lastSteps_ = 0;
  bool removesNullVectors_ = false;
  int failedGroups_ = 0;        ///< In a row.
  int attempts_ = 0;            ///< At the group in hand.
  std::optional<Aids> blamed_;  ///< What the group has started again without.
};

}  // namespace bgcrodr::detail
