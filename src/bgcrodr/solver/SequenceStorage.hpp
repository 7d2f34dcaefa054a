#pragma once

#include <memory>
#include <optional>

#include "bgcrodr/solver/Storage.hpp"

namespace bgcrodr::detail {

/// Carries a sequence's vectors through every change of block width, sizes and communicator.
/// Calls are collective. Those that return bool tell whether the sequence has ended.
template <class Scalar>
class SequenceStorage {
 public:
  /// Valid from `fitStaging` on.
  Storage<Scalar>* operator->() const { return storage_.get(); }
  Storage<Scalar>& operator*() const { return *storage_; }

  /// Ends the sequence unless it has these rows.
  bool followRows(const Rows& rows) {
    bool hasEnded = !rows.comm().all(storage_ && rows.looksLike(storage_->rows())) && startAfresh();
    if (suppliedRows_ && !rows.matches(*std::exchange(suppliedRows_, std::nullopt))) {
      reset();
      hasEnded = true;
    }
    return hasEnded;
  }

  /// A type without a layout hides its communicator, which the application may have freed since
  /// the last solve, or may have replaced on some ranks by a smaller one.
  bool rebindCommunicator(const Vectors<Scalar>& like) {
    if (like.layout()) return false;
    bool differs = !storage_ || !Rows::of(like).looksLike(storage_->rows());
    if (Communicator::world().size() > 1) differs = voteThrough(*like.clone(1), like)(differs);
    if (differs) return startAfresh();
    storage_->cloneAnew(like);
    return false;
  }

  void fitStaging(const Vectors<Scalar>& like, const Rows& rows, int width) {
    const bool isAtHome = storage_ && storage_->rows().handle() == rows.handle();
    if (isAtHome && storage_->staging().width() == width) return;
    if (storage_ && !isAtHome) storage_->cloneAnew(like);
    pending_ = state();
    storage_.reset();
    storage_ = std::make_unique<Storage<Scalar>>(like, rows, width);
  }

  /// An automatic k shrinks no further than the space that is there. Returns false if automatic
  /// sizes could not be allocated; the storage then counts on less memory.
  bool fitWorkspace(Sizes wanted, const Capacity& capacity) {
    if (storage_->hasWorkspace() && !pending_)
      wanted.recycled = std::max(wanted.recycled, storage_->recycler().space().size() - 1);
    const Shape shape = capacity.nearest(wanted);
    if (!storage_->reshape(shape, capacity)) {
      pending_ = state();
      try {
        storage_->allocate(shape, capacity);
      } catch (const std::length_error&) {
        if (capacity.isLeast(shape)) throw;
        storage_->lowerMemory(capacity.bytes(shape) * (capacity.isBudgeted() ? 0.5 : 1));
        return false;
      }
    }
    storage_->workspace().op.beginSolve();
    if (pending_) storage_->import(*std::exchange(pending_, std::nullopt), capacity);
    return true;
  }

  /// The next solve starts from these.
  void supply(const RecycledState<Scalar>& state) {
    pending_ = state;
    if (storage_) storage_->forgetScales();
    suppliedRows_ = state.any() != nullptr ? std::optional(Rows::of(*state.any())) : std::nullopt;
    suppliedVectors_ = state.space ? state.space->count() - 1 : 0;  // U can hold k + 1.
  }
  /// The least automatic k that holds them.
  int suppliedVectors() const { return suppliedVectors_; }

  void reset() {
    supply({});
    // Without a layout a new spread of rows goes unnoticed, so a reset is the way to announce it.
    if (storage_ && !storage_->rows().layout) storage_.reset();
  }

  RecycledState<Scalar> state() const {
    if (pending_) return *pending_;
    return storage_ ? storage_->exportAll() : RecycledState<Scalar>();
  }
  /// A copy of U; null if it is empty.
  std::shared_ptr<Vectors<Scalar>> copySpace() const {
    if (pending_) return pending_->space ? pending_->space->duplicate() : nullptr;
    return storage_ ? storage_->exportSpace() : nullptr;
  }
  Eigenvalues ritzValues() const {
    if (!storage_ || !storage_->hasWorkspace() || pending_) return {};
    const auto scope = storage_->enter();
    return storage_->recycler().space().ritzValues();
  }

 private:
  // What the user has supplied since the last solve stays.
  bool startAfresh() {
    storage_.reset();
    if (pending_) return false;
    reset();
    return true;
  }

  std::unique_ptr<Storage<Scalar>> storage_;
  std::optional<RecycledState<Scalar>> pending_;  ///< Waits to replace the vectors of the storage.
  std::optional<Rows> suppliedRows_;
  int suppliedVectors_ = 0;
};

}  // namespace bgcrodr::detail
