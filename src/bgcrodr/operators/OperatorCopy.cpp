#include "bgcrodr/operators/OperatorCopy.hpp"

#include <atomic>
#include <stdexcept>
#include <utility>

#include "bgcrodr/operators/CopyCheck.hpp"
#include "bgcrodr/operators/Tree.hpp"
#include "bgcrodr/policy/Ledger.hpp"
#include "bgcrodr/support/FloatingModes.hpp"

namespace bgcrodr::detail {

std::uint64_t newEdition() {
  static std::atomic<std::uint64_t> last{0};
  return ++last;
}

template <class Scalar>
class OperatorCopy<Scalar>::State {
 public:
  // After a failure, full precision tells first whether there can be a copy at all, and whether the
  // hierarchy is a new one. Rounding is to blame only if the same hierarchy passes in full
  // precision.
  BlockKernels<Scalar> refresh(const Communicator& comm, const Recipe<Scalar>& recipe, Plan plan) {
    Plan full = plan;
    full.cycles = CyclePrecision::Full;
    const bool mayRound = plan.cycles != full.cycles && std::is_same_v<Real<Scalar>, double>;
    if (!mayRound) return renewOrRebuild(comm, recipe, full);
    if (fault_ != Fault::None) {
      const std::uint64_t last = edition_;
      BlockKernels<Scalar> kernels = renewOrRebuild(comm, recipe, full);
      if (kernels.op == nullptr) return kernels;
      if (fault_ == Fault::Rounding && !triesRoundingAgain(comm.all(edition_ == last)))
        return inFullPrecision(kernels);
    }
    fault_ = Fault::None;
    BlockKernels<Scalar> kernels = renewOrRebuild(comm, recipe, plan);
    if (!survey_.hasHierarchy) return kernels;
    kernels.details += "; stored in float";
    if (kernels.op != nullptr) return kernels;
    kernels = renewOrRebuild(comm, recipe, full);
    fault_ = kernels.op != nullptr ? Fault::Rounding : Fault::Copy;
    if (fault_ == Fault::Copy) return kernels;
    rounding_.fail(1);
    rounding_.endSolve(1);
    return inFullPrecision(kernels);
  }

 private:
  enum class Verdict { Open, Passed, Failed };
  enum class Fault { None, Rounding, Copy };

  bool triesRoundingAgain(bool isUnchanged) {
    if (isUnchanged) return false;
    const bool hasRested = !rounding_.isResting();
    rounding_.endSolve(1);
    return hasRested;
  }

  BlockKernels<Scalar> inFullPrecision(BlockKernels<Scalar> kernels) const {
    if (survey_.hasHierarchy)
      kernels.details += "; in full precision, because rounding changed its result too much";
    return kernels;
  }

  // A face may have taken a new original for the old one at the same address. So a copy that was
  // right before it was renewed is built afresh before it is given up.
  BlockKernels<Scalar> renewOrRebuild(const Communicator& comm, const Recipe<Scalar>& recipe,
                                      const Plan& plan) {
    const bool wasPassed = verdict_ == Verdict::Passed && survey_.plan.cycles == plan.cycles;
    BlockKernels<Scalar> kernels = renewAndCheck(comm, recipe, plan);
    if (!wasPassed || verdict_ != Verdict::Failed) return kernels;
    tree_.reset();
    return renewAndCheck(comm, recipe, plan);
  }

  BlockKernels<Scalar> renewAndCheck(const Communicator& comm, const Recipe<Scalar>& recipe,
                                     const Plan& plan) {
    const OwnModes modes;
    const Verdict last = std::exchange(verdict_, Verdict::Open);
    BlockOperator<Scalar>* op = nullptr;
    const std::string obstacle = comm.firstError([&] { op = &renew(recipe, plan); });
    if (!obstacle.empty()) {
      tree_.reset();
      return {nullptr, obstacle};
    }
    const Findings<Scalar> findings = std::exchange(survey_.findings, {});
    const bool isRounded = survey_.hasHierarchy && plan.cycles != CyclePrecision::Full;
    const bool isInFloat = isRounded && plan.cycles == CyclePrecision::Float;
    const Change change = changeToCheck(findings, isInFloat, op->rows());
    if (change != Change::Nothing || last == Verdict::Open) edition_ = newEdition();
    const bool stands =
        last != Verdict::Open &&
        (change == Change::Nothing || (change == Change::Values && last == Verdict::Passed));
    const auto check = [&] {
      Trial<Scalar> trial = findings.trial;
      trial.original = recipe.original;
      checkedEdition_ = edition_;
      return checkAgainstOriginal(comm, *op, trial, isRounded) ? Verdict::Passed : Verdict::Failed;
    };
    verdict_ = comm.all(stands) ? last : check();
    if (verdict_ == Verdict::Failed) return {nullptr, kCopyDiffers};
    return {op,
            {},
            findings.mayChangeUnseen ? 0 : edition_,
            findings.isApproximate,
            isInFloat || findings.hasRoundedPart,
            findings.varies,
            findings.details,
            findings.setUpEntries,
            (isInFloat && edition_ != checkedEdition_) || findings.hasUncheckedPart,
            survey_.hasHierarchy || findings.hasBorrowedHierarchy};
  }

  // Throws on the ranks that have met an obstacle.
  BlockOperator<Scalar>& renew(const Recipe<Scalar>& recipe, Plan plan) {
    survey_ = {plan};
    if (!tree_) tree_.emplace(survey_);
    recipe.describe(*tree_);
    if (!survey_.findings.obstacle.empty()) throw std::domain_error(survey_.findings.obstacle);
    BlockOperator<Scalar>* op = tree_->link();
    if (op == nullptr || op->rows() != recipe.rows || op->domainRows() != recipe.domainRows)
      throw std::domain_error("its parts have other rows than it has");
    plan.roundsEntries = plan.roundsEntries && op->canRound();
    plan.dropsRows = survey_.largestMatrix >= kEntriesOfLargeCopy;
    op->prepare(plan);
    return *op;
  }

  // A hierarchy in float that the face trusts counts as new values of the last one.
  Change changeToCheck(const Findings<Scalar>& findings, bool isInFloat, int rows) {
    const std::uint64_t outline = isInFloat ? hash(survey_.outline, rows) : 0;
    const bool isLikeLast = std::exchange(outline_, outline) == outline && isInFloat;
    if (survey_.change == Change::Nothing || !findings.isTrialDue) return survey_.change;
    return findings.isTrialDue(isLikeLast) ? Change::All : Change::Values;
  }

  TreeSurvey<Scalar> survey_;  // Of the last description.
  std::optional<Tree<Scalar>> tree_;
  Verdict verdict_ = Verdict::Open;
  std::uint64_t edition_ = 0;
  std::uint64_t checkedEdition_ = 0;
  std::uint64_t outline_ = 0;  // Of the last copy, if that was in float.
  Fault fault_ = Fault::None;
  Ledger rounding_;  // It counts new hierarchies in place of solves, and work in copies.
};

template <class Scalar>
OperatorCopy<Scalar>::OperatorCopy() : state_(new State, [](State* state) { delete state; }) {}

template <class Scalar>
BlockKernels<Scalar> OperatorCopy<Scalar>::refresh(const Communicator& comm,
                                                   const Recipe<Scalar>& recipe, const Plan& plan) {
  const std::string obstacle = comm.firstError([&] {
    if (!recipe.describe) throw std::domain_error(recipe.whyNot);
  });
  if (!obstacle.empty()) return {nullptr, obstacle};
  return state_->refresh(comm, recipe, plan);
}

#define BGCRODR_INSTANTIATE(S) template class OperatorCopy<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
