#pragma once

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

#include "bgcrodr/basis/GenericColumns.hpp"
#include "bgcrodr/basis/TunedColumns.hpp"
#include "bgcrodr/belos/Rows.hpp"
#include "bgcrodr/belos/Vote.hpp"
#include "bgcrodr/belos/WorkingCopies.hpp"
#include "bgcrodr/dense/Agreement.hpp"
#include "bgcrodr/recycle/EarlierSolutions.hpp"
#include "bgcrodr/recycle/Recycler.hpp"
#include "bgcrodr/solver/BroadcastRanks.hpp"
#include "bgcrodr/solver/Capacity.hpp"
#include "bgcrodr/solver/ScaleCheck.hpp"
#include "bgcrodr/support/MemoryLimit.hpp"
#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail {

/// The vectors that a sequence hands on, outside any workspace. Either may be null.
template <class Scalar, class MV>
struct RecycledState {
  Teuchos::RCP<const MV> space;    ///< U
  Teuchos::RCP<const MV> earlier;  ///< [D E]; see EarlierSolutions.
  Snapshots<Native<Scalar>> snapshots;
};

/// Every long vector of a solve, for one block width and one spread of rows.
template <class Scalar, class MV, class OP>
class Storage {
  using Core = Native<Scalar>;
  using V = Views<Scalar, MV>;
  using Generic = GenericColumns<Scalar, MV, OP>;

 public:
  /// `allocate` must follow.
  Storage(const MV& like, const Rows& rows, int width)
      : rows(rows),
        memory(memoryLimit(rows.comm())),
        staging(like, width, rows.layout),
        best(V::clone(like, width)),
        broadcastRanks(rows.layout ? BroadcastRanks(rows.comm())
                                   : BroadcastRanks(voteThrough<Scalar>(like))) {}

  /// A new workspace, without any vector of the old one.
  void allocate(const Shape& shape, const Timers& timers) {
    earlier.reset();
    recycler.reset();
    workspace.reset();
    columns.reset();
    columns = makeColumns(shape, shape.columns(), shape.u().count + shape.width, shape.sketchRows);
    if (const int history = capacity->history(); history > 0) {
      const int count = EarlierSolutions<Core>::columnsFor(history, shape.width);
      earlier.emplace(makeColumns(shape, count, shape.width, 0), staging, history, shape.width);
    }
    recycler.emplace(workspace.emplace(shape, *columns, staging, timers));
  }

  /// Replaces the vectors of the user's type by clones of `like`, without communicating on the old.
  void cloneAnew(const MV& like) {
    staging.cloneAnew(like);
    best = V::clone(like, staging.width());
    copies = {};
    if (!workspace || workspace->shape.basisType != BasisType::Generic) return;
    workspace->basis.truncate(std::min(workspace->basis.size(), recycler->space().size()));
    recycler->reshape(Shape(workspace->shape));
    if (earlier) earlier->reallocate();
  }

  /// Whether the workspace can change to this shape where it stands.
  bool canBecome(const Shape& shape) const {
    if (!workspace || (earlier ? earlier->capacity() : 0) != capacity->history()) return false;
    const Shape& now = workspace->shape;
    return now.flexible == shape.flexible &&
           (now.basisType == BasisType::Generic) == (shape.basisType == BasisType::Generic) &&
           (now.sketchRows > 0 || shape.sketchRows == 0) &&
           recycler->space().size() <= shape.u().count;
  }

  void beginSolve(const Settings& settings) {
    workspace->op.beginSolve();
    if (auto* generic = dynamic_cast<Generic*>(columns.get())) generic->configure(settings);
    if (workspace->shape.sketchRows > 0 && !columns->isSketched()) recycler->space().invalidate();
    columns->useSketch(true);
  }

  /// The small algebra and the kernels need this while they run.
  struct Scope {
    Agreement agreement;
    Threads threads;
    OwnModes modes;
  };
  [[nodiscard]] Scope enter() const {
    return {Agreement(broadcastRanks.comm()), Threads(threads), OwnModes()};
  }

  /// Collective.
  void chooseThreads(const Options& options) {
    const int wanted = options.threads.value_or(rows.layout ? rows.layout->threads() : 1);
    if (rows.comm().all(wanted == wantedThreads_)) return;
    wantedThreads_ = wanted;
    threads = availableThreads(rows.comm(), wanted);
  }

  /// A copy of U; null if it is empty.
  Teuchos::RCP<MV> exportSpace() {
    if (!workspace) return Teuchos::null;
    const Range u = recycler->space().vectors();
    return collect(u.count, staging.width(),
                   [&](Range block) { columns->store(u.part(block.first, block.count)); });
  }

  RecycledState<Scalar, MV> exportAll() {
    if (!earlier) return {exportSpace(), Teuchos::null, {}};
    return {exportSpace(),
            collect(2 * earlier->size(), 1, [&](Range one) { earlier->storeVector(one.first); }),
            earlier->snapshots()};
  }

  void import(const RecycledState<Scalar, MV>& recycledState) {
    recycler->reset();
    if (!recycledState.space.is_null()) {
      recycler->space().beginImport();
      changePrecision(*columns, *recycler, false);  // The vectors may have any scale.
      deal(*recycledState.space, staging.width(),
           [&](Range block) { recycler->space().importBlock(block.count); });
    }
    if (earlier) importEarlier(recycledState);
  }

  const Rows rows;
  const double memory;  ///< This rank's limit.
  BelosStaging<Scalar, MV, OP> staging;
  Teuchos::RCP<MV> best;
  WorkingCopies<Scalar, MV, OP> copies;
  ScaleCheck scaleCheck;
  const BroadcastRanks broadcastRanks;
  int threads = 1;
  std::optional<Capacity> capacity;
  std::unique_ptr<Columns<Core>> columns;
  std::optional<Workspace<Core>> workspace;
  std::optional<Recycler<Core>> recycler;
  std::optional<EarlierSolutions<Core>> earlier;

 private:
  std::unique_ptr<Columns<Core>> makeColumns(const Shape& shape, int count, int widest,
                                             int sketchRows) {
    if (shape.basisType == BasisType::Generic)
      return std::make_unique<Generic>(count, widest, staging);
    std::unique_ptr<Columns<Core>> tuned;
    const std::string error = rows.comm().firstError(
        [&] { tuned = makeTunedColumns<Core>(*rows.layout, count, sketchRows, staging); });
    if (error.empty()) return tuned;
    throw std::length_error("Block GCRODR: " + error + "; the workspace needs " +
                            describeBytes(rows.comm().max(capacity->bytes(shape))) + " per rank");
  }

  // A history with more directions than there is room for is compressed in a workspace of its own.
  void importEarlier(const RecycledState<Scalar, MV>& recycledState) {
    earlier->clear();
    if (recycledState.earlier.is_null()) return;
    const int size = recycledState.snapshots.size();
    std::optional<EarlierSolutions<Core>> wide;
    if (size > earlier->capacity() + staging.width()) {
      wide.emplace(makeColumns(workspace->shape, EarlierSolutions<Core>::columnsFor(size, 1), 1, 0),
                   staging, size, 1);
    }
    EarlierSolutions<Core>& first = wide ? *wide : *earlier;
    first.beginImport(recycledState.snapshots);
    deal(*recycledState.earlier, 1, [&](Range one) { first.loadVector(one.first); });
    if (!wide) return;
    wide->keep(earlier->capacity());
    earlier->beginImport(wide->snapshots());
    for (int j = 0; j < 2 * wide->size(); ++j) {
      wide->storeVector(j);
      earlier->loadVector(j);
    }
  }

  // `store` puts each block in the staging block.
  template <class Store>
  Teuchos::RCP<MV> collect(int count, int width, Store store) {
    if (count == 0) return Teuchos::null;
    const Teuchos::RCP<MV> copy = V::clone(staging.front(), count);
    for (int first = 0; first < count; first += width) {
      const Range block{first, std::min(width, count - first)};
      store(block);
      V::copy(staging.front(), {0, block.count}, *copy, first);
    }
    return copy;
  }

  // `load` finds each block in the staging block.
  template <class Load>
  void deal(const MV& vectors, int width, Load load) {
    const int count = V::MVT::GetNumberVecs(vectors);
    for (int first = 0; first < count; first += width) {
      const Range block{first, std::min(width, count - first)};
      V::copy(vectors, block, staging.front(), 0);
      load(block);
    }
  }

  int wantedThreads_ = 1;
};

}  // namespace bgcrodr::detail
