#pragma once

#include <memory>
#include <optional>

#include "bgcrodr/dense/Agreement.hpp"
#include "bgcrodr/solver/BroadcastRanks.hpp"
#include "bgcrodr/solver/Capacity.hpp"
#include "bgcrodr/solver/FieldSurvey.hpp"
#include "bgcrodr/solver/RecycledState.hpp"
#include "bgcrodr/solver/WorkingCopies.hpp"
#include "bgcrodr/support/FloatingModes.hpp"
#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail {

/// Every long vector of a solve, for one block width and one spread of rows. Calls are collective.
template <class Scalar>
class Storage {
 public:
  /// It has no workspace until `allocate`.
  Storage(const Vectors<Scalar>& like, const Rows& rows, int width);

  /// A new workspace, without any vector of the old one.
  void allocate(const Shape& shape, const Capacity& capacity);
  /// Changes the workspace where it stands. Returns false if it cannot.
  bool reshape(const Shape& shape, const Capacity& capacity);
  /// Replaces the vectors of the user's type by clones of `like`, without communicating on the old.
  void cloneAnew(const Vectors<Scalar>& like);
  void chooseThreads(const Options& options);

  /// The small algebra and the kernels need this while they run.
  struct Scope {
    Agreement agreement;
    Threads threads;
    OwnModes modes;
  };
  [[nodiscard]] Scope enter() {
    return {Agreement(broadcastRanks_.comm(), &drift_), Threads(threads_), OwnModes()};
  }

  /// What they export has no weights. The first is a copy of U; null if it is empty.
  std::shared_ptr<Vectors<Scalar>> exportSpace();
  RecycledState<Scalar> exportAll();
  void import(const RecycledState<Scalar>& state, const Capacity& capacity);
  /// Carries the recycle space and the history over to another norm.
  void changeNorm(Norm<Scalar> norm, const Capacity& capacity);
  /// For a new sequence, whose vectors are imported before they are used.
  void forgetScales();

  const Rows& rows() const { return rows_; }
  /// The bytes that were free on this rank before the workspace and the copies took any.
  double memory() const { return memory_; }
  /// An allocation has failed, so less is free than was thought.
  void lowerMemory(double bytes) { memory_ = std::min(memory_, bytes); }
  int threads() const { return threads_; }
  Staging<Scalar>& staging() { return staging_; }
  FieldSurvey<Scalar>& survey() { return *survey_; }
  Vectors<Scalar>& best() { return *best_; }
  WorkingCopies<Scalar>& copies() { return copies_; }
  bool hasWorkspace() const { return recycler_.has_value(); }
  Workspace<Scalar>& workspace() { return *workspace_; }
  Recycler<Scalar>& recycler() { return *recycler_; }
  /// Null if no history is kept.
  EarlierSolutions<Scalar>* earlier() { return earlier_ ? &*earlier_ : nullptr; }

 private:
  std::unique_ptr<Columns<Scalar>> makeColumns(const Shape& shape, const Capacity& capacity,
                                               int count, int widest, int sketchRows);
  void importEarlier(const RecycledState<Scalar>& state, const Capacity& capacity);
  void dropCycle() {
    workspace_->basis.truncate(std::min(workspace_->basis.size(), recycler_->space().size()));
  }

  Rows rows_;
  double memory_;
  Staging<Scalar> staging_;
  std::optional<FieldSurvey<Scalar>> survey_{std::in_place, staging_};
  std::unique_ptr<Vectors<Scalar>> best_;
  WorkingCopies<Scalar> copies_;
  BroadcastRanks broadcastRanks_;
  DriftWatch drift_{rows_.comm()};
  int wantedThreads_ = 1;
  int threads_ = 1;
  std::unique_ptr<Columns<Scalar>> columns_;
  std::optional<Workspace<Scalar>> workspace_;
  std::optional<Recycler<Scalar>> recycler_;
  std::optional<EarlierSolutions<Scalar>> earlier_;
};

}  // namespace bgcrodr::detail
