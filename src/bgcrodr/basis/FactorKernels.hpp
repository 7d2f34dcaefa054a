#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "bgcrodr/interface/System.hpp"
#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/policy/CopyPolicy.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// What may be done with an operator that brings no block kernels of its own.
struct CopyRequest {
  const char* whyNot = nullptr;  ///< Null if it is to be copied.
  bool mayRound = false;
  double memory = 0;             ///< Free on this rank, in bytes.
  bool mayWait = false;          ///< An exact copy is put off until a later `bind`.
  bool mayRoundEntries = false;  ///< See BlockOperator::roundedForOneColumn.
};

/// The block kernels of the matrix, or of one preconditioner, from solve to solve.
template <class Scalar>
class FactorKernels {
 public:
  /// For vectors of so many local rows. `obstacle` rules out any kernels. Collective.
  void bind(System<Scalar>& system, Factor factor, const Communicator& comm, int rows,
            const char* obstacle, const CopyRequest& request) {
    const bool wasAbsent = std::exchange(isAbsent_, !system.has(factor));
    std::uint64_t last = std::exchange(kernels_, {}).edition;
    entries_.reset();
    copiedBytes_ = 0;
    isUnchanged_ = wasAbsent;
    hasChanged_ = isWaiting_ = false;
    if (isAbsent_) return;
    kernels_ = find(system.offer(factor, kept_), comm, obstacle, request);
    const bool wasRounded = std::exchange(unrounded_, nullptr) != nullptr;
    if (request.mayRoundEntries && canRoundEntries()) {
      unrounded_ = std::exchange(kernels_.op, kernels_.op->roundedForOneColumn());
      kernels_.isApproximate = true;
    }
    if (wasRounded != hasRoundedEntries()) last = 0;
    const BlockOperator<Scalar>* op = kernels_.op;
    const auto [misfits, entries, others, unknown, setUp, unproved, unchecked] =
        comm.sums(op != nullptr && op->rows() != rows, op != nullptr ? op->entries() : 0,
                  kernels_.edition != last, kernels_.edition == 0 || last == 0,
                  kernels_.setUpEntries, kernels_.isUnproved, kernels_.edition != checkedEdition_);
    isUnproved_ = unproved > 0 && unchecked > 0;
    if (unproved > 0 && unchecked == 0 && hasFailedCheck_) giveUp(kCopyDiffers);
    setUpEntries_ = setUp;
    if (misfits > 0) kernels_ = {nullptr, "its rows are not spread like the vectors'"};
    if (kernels_.op != nullptr) entries_ = entries;
    isUnchanged_ = misfits + unknown == 0 && others == 0;
    hasChanged_ = misfits + unknown == 0 && others > 0;
  }

  /// For the rest of the solve.
  void giveUp(const char* why) { kernels_ = {nullptr, why}; }
  /// Whether the copy has never been compared with its original.
  bool isUnproved() const { return isUnproved_ && kernels_.op != nullptr; }
  /// The result of that comparison holds for as long as the original stays.
  void noteCheck(bool agrees) {
    checkedEdition_ = kernels_.edition;
    hasFailedCheck_ = !agrees;
    isUnproved_ = false;
    if (!agrees) giveUp(kCopyDiffers);
  }
  void stopRoundingEntries() {
    if (hasRoundedEntries()) kernels_.op = std::exchange(unrounded_, nullptr);
  }

  bool canRoundEntries() const {
    return kernels_.op != nullptr && kernels_.op->roundedForOneColumn() != nullptr;
  }
  /// On this rank.
  bool gainsByRounding() const { return canRoundEntries() && !kernels_.op->isOnGrid(); }
  bool hasRoundedEntries() const { return unrounded_ != nullptr; }

  /// See BlockKernels; summed over the ranks.
  double setUpEntries() const { return setUpEntries_; }
  double copiedBytes() const { return copiedBytes_; }
  bool isWaiting() const { return isWaiting_; }
  bool isAbsent() const { return isAbsent_; }
  const BlockKernels<Scalar>& kernels() const { return kernels_; }
  /// Nonzeros that one apply reads, summed over the ranks, if that is known.
  const std::optional<double>& entries() const { return entries_; }
  /// Whether it is known to be the operator of the last `bind`.
  bool isUnchanged() const { return isUnchanged_; }
  /// Whether it is known to be another.
  bool hasChanged() const { return hasChanged_; }

 private:
  BlockKernels<Scalar> find(const KernelOffer<Scalar>& offer, const Communicator& comm,
                            const char* obstacle, const CopyRequest& request) {
    const double local = offer.entries.value_or(-1);
    const double bytes = CopyPolicy::bytesOfCopy(
        offer.storedEntries.value_or(offer.entries.value_or(0)), sizeof(Scalar));
    const bool mayCopy = offer.copy && obstacle == nullptr && request.whyNot == nullptr;
    const auto [notOwn, uncounted, entries, uncopied, crowded, urgent] = comm.sums(
        offer.own == nullptr, local < 0, local, !offer.copy,
        !CopyPolicy::fits(bytes, request.memory), !(mayCopy && request.mayWait && offer.isExact()));
    if (notOwn == 0 && offer.own != nullptr)
      return obstacle != nullptr ? BlockKernels<Scalar>{nullptr, obstacle}
                                 : offer.own->currentKernels();
    if (uncounted == 0) entries_ = entries;
    if (obstacle != nullptr) return {nullptr, obstacle};
    if (uncopied > 0)
      return {nullptr, offer.own == nullptr ? offer.whyNone : "it has none on another rank"};
    if (request.whyNot != nullptr)
      return {nullptr, !refusal_.empty() ? refusal_ : entries_ ? request.whyNot : offer.whyNone};
    if (crowded > 0) return {nullptr, refusal_ = "a copy would take too much of the free memory"};
    copiedBytes_ = bytes;
    isWaiting_ = urgent == 0;
    if (isWaiting_) return {nullptr, "the first solve was too short to repay a copy"};
    BlockKernels<Scalar> copy = offer.copy(request.mayRound);
    refusal_ = copy.whyNot;
    if (copy.op == nullptr) copiedBytes_ = 0;
    return copy;
  }

  std::shared_ptr<void> kept_;
  BlockKernels<Scalar> kernels_;
  std::optional<double> entries_;
  double setUpEntries_ = 0;
  double copiedBytes_ = 0;
  std::string refusal_;  ///< Why the last attempt at a copy failed, if it did.
  const BlockOperator<Scalar>* unrounded_ = nullptr;  ///< While the entries are read as floats.
  std::uint64_t checkedEdition_ = 0;
  bool hasFailedCheck_ = false;
  bool isUnproved_ = false;
  bool isAbsent_ = false;
  bool isUnchanged_ = false;
  bool hasChanged_ = false;
  bool isWaiting_ = false;
};

}  // namespace bgcrodr::detail
