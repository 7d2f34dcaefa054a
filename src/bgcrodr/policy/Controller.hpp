#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bgcrodr/policy/Attempts.hpp"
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
  void beginRound();
  /// With so many recycled vectors.
  void beginCycle(int recycled);
  /// Tells what the probe of the recycle space has shown of the operator.
  SpaceFate fateAfter(const Probe& probe);
  /// See SizePolicy.
  std::vector<Sizes> sizesAfter(const FullCycle& cycle);
  void noteGrowth(const Growth& growth);
  RestartPlan planRestart(const CycleEnd& end);
  Remedy remedyFor(const Shortfall& shortfall);
  /// For a retry that `attempts` has proposed. Returns what to give up.
  Remedy beginRetry(Retry retry, const AttemptEnd& end);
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
  Attempts attempts;

 private:
  template <class Visit>
  void forEachLearnt(Visit visit);
  void beginAttempt();
  void reviseWork();
  Remedy noted(Remedy remedy, double work);

  double systems_ = 0;
  double lastSteps_ = 0;
};

}  // namespace bgcrodr::detail
