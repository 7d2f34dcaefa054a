#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "bgcrodr/manager/Storage.hpp"
#include "bgcrodr/policy/Policy.hpp"

namespace bgcrodr::detail {

/// What outlives a solve: the storage, and the recycle space through every change of shape.
template <class Scalar, class MV, class OP>
class Workspace {
  using MVT = Belos::MultiVecTraits<Scalar, MV>;
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;

 public:
  Storage<Scalar, MV, OP>& storage() { return *storage_; }
  Policy& policy() { return policy_; }
  const Timers& timers(const std::string& label) {
    if (!timers_ || label != label_) timers_ = Timers(label);
    label_ = label;
    return *timers_;
  }

  /// Makes the storage fit a solve of `rightHandSides` columns. Collective.
  void beginSolve(const Teuchos::RCP<Problem>& problem, const Settings& settings,
                  int rightHandSides) {
    const Rows rows = Rows::of<Scalar>(*problem->getRHS());
    if (storage_ && !rows.matches(storage_->rows)) {
      storage_.reset();
      policy_ = {};
    }
    if (!pending_.is_null() && !rows.matches(Rows::of<Scalar>(*pending_))) reset();
    fit(*problem->getRHS(), rows, settings.options,
        {rows.global, rows.local(), rightHandSides, supplied_, sizeof(Scalar),
         rows.layout && rows.layout->onHost(), problem->isRightPrec(), rows.comm()});
    const Agreement agreement = storage_->agree();
    storage_->beginSolve(problem, settings);
    if (pendingExperience_) {
      storage_->recycler.reset();
      policy_ = {*std::exchange(pendingExperience_, std::nullopt), {}, {}};
    }
    if (!pending_.is_null()) storage_->importSpace(*std::exchange(pending_, Teuchos::null));
    storage_->recycler.beginSolve(settings.options);
    policy_.pace.begin(storage_->recycler.space().size() > 0);
    const bool canShrink = kEpsilon<Scalar> < kEpsilon<float>;
    policy_.precision.beginSolve(
        settings.options, canShrink && storage_->pool.shape.basisType == BasisType::Sketched);
    changePrecision(*storage_->columns, storage_->recycler, policy_.precision.wantsSingle());
  }

  void reset() {
    pending_ = Teuchos::null;
    pendingExperience_.reset();
    supplied_ = 0;
    policy_ = {};
    // Without a layout a new spread of rows goes unnoticed, so a reset is the way to announce it.
    if (storage_ && !storage_->rows.layout) storage_.reset();
    if (storage_) storage_->recycler.reset();
  }

  /// The next solve starts from these vectors, which may be null.
  void supply(const Teuchos::RCP<const MV>& vectors, const Experience& experience) {
    pending_ = vectors;
    pendingExperience_ = experience;
    supplied_ = vectors.is_null() ? 0 : MVT::GetNumberVecs(*vectors) - 1;  // U has room for k + 1.
  }

  /// A copy of U; null if it is empty.
  Teuchos::RCP<MV> copySpace() const {
    if (!pending_.is_null()) return MVT::CloneCopy(*pending_);
    return storage_ && !pendingExperience_ ? storage_->exportSpace() : Teuchos::null;
  }

  Experience experience() const { return pendingExperience_.value_or(policy_.experience); }

  Eigenvalues ritzValues() const {
    if (!storage_ || pendingExperience_) return {};
    const Agreement agreement = storage_->agree();
    return storage_->recycler.space().ritzValues();
  }

 private:
  void fit(const MV& like, const Rows& rows, const Options& options, const ProblemSize& size) {
    const Timers& counters = timers(options.timerLabel);
    const bool reusable = storage_ && storage_->rows.comm().raw() == size.comm.raw();
    if (reusable && inputs_ == shapeInputs(options, size)) return;
    const Shape shape = chooseShape(options, size);
    inputs_ = shapeInputs(options, size);
    if (reusable && shape.key() == storage_->pool.shape.key()) return;
    if (storage_ && !pendingExperience_) {
      pending_ = storage_->exportSpace();
      pendingExperience_ = policy_.experience;
    }
    storage_.reset();
    storage_ = std::make_unique<Storage<Scalar, MV, OP>>(like, rows, shape,
                                                         workspaceBytes(shape, size), counters);
  }

  Policy policy_;
  std::string label_;
  std::optional<Timers> timers_;
  std::unique_ptr<Storage<Scalar, MV, OP>> storage_;
  decltype(shapeInputs(Options(), ProblemSize())) inputs_;

  // Set while a space, possibly an empty one, waits to replace that of the storage.
  std::optional<Experience> pendingExperience_;
  Teuchos::RCP<const MV> pending_;
  int supplied_ = 0;
};

}  // namespace bgcrodr::detail
