#pragma once

#include <cmath>
#include <optional>
#include <utility>

#include "bgcrodr/interface/System.hpp"
#include "bgcrodr/operators/OperatorCopy.hpp"
#include "bgcrodr/operators/Rounding.hpp"
#include "bgcrodr/policy/CopyPolicy.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// How an operator will be applied, and what may be done if it brings no block kernels of its own.
struct CopyRequest {
  Plan plan = {};
  const char* whyNot = nullptr;  ///< Null if it is to be copied.
  double memory = HUGE_VAL;      ///< Free on this rank, in bytes.
  bool mayWait = false;          ///< An exact copy is put off until a later `bind`.
};

/// The block kernels of the matrix, or of one preconditioner, from solve to solve.
template <class Scalar>
class RoleKernels {
 public:
  /// For vectors of so many local rows. `obstacle` rules out any kernels. Collective.
  void bind(System<Scalar>& system, OperatorRole role, const Communicator& comm, int rows,
            const char* obstacle, const CopyRequest& request) {
    const bool wasAbsent = std::exchange(isAbsent_, !system.has(role));
    std::uint64_t last = std::exchange(kernels_, {}).edition;
    entries_.reset();
    cost_.reset();
    copiedBytes_ = 0;
    isUnchanged_ = wasAbsent;
    hasChanged_ = isWaiting_ = hasTriedCopy_ = false;
    if (isAbsent_) return;
    kernels_ = find(system.recipe(role), comm, obstacle, request);
    const bool isInexactMatrix = role == OperatorRole::Matrix && kernels_.isApproximate;
    const bool wasRounded = hasRoundedEntries_;
    prepare(request.plan);
    if (wasRounded != hasRoundedEntries_) last = 0;
    const bool hasKernelsHere = kernels_.op != nullptr;
    const OverRanks all = sumOverRanks(comm, rows, last, isInexactMatrix);
    // An operator whose parts know only their own rank may have fared differently on each.
    kernels_.varies = all.varying > 0;
    kernels_.hasHierarchy = all.hierarchies > 0;
    if (all.absent > 0 && hasKernelsHere) giveUp("it has none on another rank");
    isUnchecked_ = all.trusted > 0 && all.unchecked > 0;
    if (all.trusted > 0 && all.unchecked == 0 && hasFailedCheck_) giveUp(kCopyDiffers);
    setUpEntries_ = all.setUpEntries;
    if (all.misfits > 0) kernels_ = {nullptr, "its rows are not spread like the vectors'"};
    if (all.inexact > 0)
      kernels_ = {nullptr, refusal_ = "it holds a preconditioner, whose copy is not exact"};
    if (kernels_.op != nullptr) cost_ = all.cost;
    isUnchanged_ = all.misfits + all.unknown == 0 && all.changed == 0;
    hasChanged_ = all.misfits + all.unknown == 0 && all.changed > 0;
  }

  /// If it runs its own apply: why, and what the user can change.
  std::string advice() const {
    return isAbsent_ || kernels_.op != nullptr ? "" : kernels_.whyNot + ". " + remedy_;
  }

  /// For the rest of the solve.
  void giveUp(const char* why) {
    kernels_ = {nullptr, why};
    hasRoundedEntries_ = false;
  }
  /// Whether the copy has never been compared with its original.
  bool isUnchecked() const { return isUnchecked_ && kernels_.op != nullptr; }
  /// The result of that comparison holds for as long as the original stays.
  void noteCheck(bool agrees) {
    checkedEdition_ = kernels_.edition;
    hasFailedCheck_ = !agrees;
    isUnchecked_ = false;
    if (!agrees) giveUp(kCopyDiffers);
  }

  /// For an apply to more columns than the solve has.
  void prepareForWidth(int columns) {
    Plan wider = plan_;
    wider.columns = std::clamp(columns, plan_.columns, std::max(plan_.columns, kernels::kMaxLanes));
    if (kernels_.op != nullptr) kernels_.op->prepare(wider);
  }

  const Plan& plan() const { return plan_; }
  /// See BlockKernels; summed over the ranks.
  double setUpEntries() const { return setUpEntries_; }
  double copiedBytes() const { return copiedBytes_; }
  bool isWaiting() const { return isWaiting_; }
  bool isAbsent() const { return isAbsent_; }
  const BlockKernels<Scalar>& kernels() const { return kernels_; }
  /// Per row of so many on all ranks. A copy that has been put off counts as made.
  OperatorCost cost(bool isMatrix, double rows) const {
    std::optional<double> entries = entries_;
    std::optional<ApplyCost> kernels = cost_;
    if (!entries && kernels) entries = kernels->block + kernels->lane;
    if (entries && isWaiting_)
      kernels = kIsComplex<Scalar> ? ApplyCost::ofRows(*entries) : ApplyCost::ofLayout(*entries);
    if (entries) *entries /= rows;
    if (kernels) kernels = 1 / rows * *kernels;
    return {isMatrix, entries, kernels};
  }
  /// Whether the last `bind` has made a copy or brought one up to date, with success or not.
  bool hasTriedCopy() const { return hasTriedCopy_; }
  /// Whether it is known to be the operator of the last `bind`.
  bool isUnchanged() const { return isUnchanged_; }
  /// Whether it is known to be another.
  bool hasChanged() const { return hasChanged_; }

 private:
  // The kernels' work, and the number of ranks on which each condition holds.
  struct OverRanks {
    ApplyCost cost;
    double setUpEntries = 0;
    double absent = 0;
    double misfits = 0;  // Their rows are not the vectors'.
    double changed = 0;
    double unknown = 0;  // Whether they have changed.
    double trusted = 0;
    double unchecked = 0;
    double inexact = 0;
    double varying = 0;
    double hierarchies = 0;
  };

  OverRanks sumOverRanks(const Communicator& comm, int rows, std::uint64_t lastEdition,
                         bool isInexactMatrix) const {
    const BlockOperator<Scalar>* op = kernels_.op;
    OverRanks here;
    if (op != nullptr) here.cost = op->cost();
    here.setUpEntries = kernels_.setUpEntries;
    here.absent = op == nullptr;
    here.misfits = op != nullptr && (op->rows() != rows || op->domainRows() != rows);
    here.changed = kernels_.edition != lastEdition;
    here.unknown = kernels_.edition == 0 || lastEdition == 0;
    here.trusted = kernels_.isUnchecked;
    here.unchecked = kernels_.edition != checkedEdition_;
    here.inexact = isInexactMatrix;
    here.varying = kernels_.varies;
    here.hierarchies = kernels_.hasHierarchy;
    return comm.sumOfMembers(here);
  }

  BlockKernels<Scalar> find(const Recipe<Scalar>& recipe, const Communicator& comm,
                            const char* obstacle, const CopyRequest& request) {
    const double local = recipe.entries.value_or(-1);
    const double bytes = CopyPolicy::bytesOfCopy(
        recipe.storedEntries.value_or(recipe.entries.value_or(0)), sizeof(Scalar));
    const auto [notOwn, uncounted, entries, uncopied, crowded, urgent] =
        comm.sums(recipe.own == nullptr, local < 0, local, !recipe.describe,
                  !CopyPolicy::fits(bytes, request.memory), !(request.mayWait && recipe.isExact));
    const auto none = [&](const std::string& why, const char* remedy) {
      remedy_ = remedy;
      return BlockKernels<Scalar>{nullptr, why};
    };
    constexpr const char* kOtherSettings = "Choose settings that have block kernels";
    constexpr const char* kInsist = "Set \"Block Operators\" to true";
    remedy_ = kOtherSettings;
    if (uncounted == 0) entries_ = entries;
    if (obstacle != nullptr)
      return none(obstacle, "Use a plain LinearProblem, and vectors with HostAccess");
    if (notOwn == 0 && recipe.own != nullptr) return recipe.own->currentKernels(request.plan);
    if (uncopied > 0) {
      return none(recipe.whyNot.empty() ? "it has none on another rank" : recipe.whyNot,
                  "Choose a kind that has block kernels, or wrap the operators that it calls in "
                  "bgcrodr::accelerate");
    }
    if (request.whyNot != nullptr)
      return refusal_.empty() ? none(request.whyNot, kInsist) : none(refusal_, kOtherSettings);
    if (crowded > 0)
      return none(refusal_ = "a copy would take too much of the free memory", "Free some memory");
    isWaiting_ = urgent == 0;
    copiedBytes_ = bytes;
    if (isWaiting_) return none("the first solve was too short to repay a copy", kInsist);
    hasTriedCopy_ = true;
    BlockKernels<Scalar> copy = copy_.refresh(comm, recipe, request.plan);
    refusal_ = copy.whyNot;
    copiedBytes_ = copy.op != nullptr ? copy.op->bytes() : 0;
    return copy;
  }

  void prepare(const Plan& plan) {
    plan_ = plan;
    hasRoundedEntries_ = plan_.roundsEntries =
        plan.roundsEntries && kernels_.op != nullptr && kernels_.op->canRound();
    if (hasRoundedEntries_) {
      rounded_.hold({kernels_.op});
      kernels_.op = &rounded_;
      kernels_.isApproximate = true;
    }
    if (kernels_.op != nullptr) kernels_.op->prepare(plan_);
  }

  OperatorCopy<Scalar> copy_;
  Plan plan_;
  RoundedEntries<Scalar> rounded_;
  BlockKernels<Scalar> kernels_;
  std::optional<double> entries_;  ///< That its own apply reads, on all ranks.
  std::optional<ApplyCost> cost_;  ///< Of its kernels, on all ranks.
  double setUpEntries_ = 0;
  double copiedBytes_ = 0;
  const char* remedy_ = "";
  std::string refusal_;  ///< Why the last attempt at a copy failed, if it did.
  std::uint64_t checkedEdition_ = 0;
  bool hasRoundedEntries_ = false;
  bool hasFailedCheck_ = false;
  bool isUnchecked_ = false;
  bool isAbsent_ = false;
  bool isUnchanged_ = false;
  bool hasChanged_ = false;
  bool isWaiting_ = false;
  bool hasTriedCopy_ = false;
};

}  // namespace bgcrodr::detail
