#include "bgcrodr/solver/Storage.hpp"

#include <stdexcept>
#include <string>

#include "bgcrodr/basis/GenericColumns.hpp"
#include "bgcrodr/basis/TunedColumns.hpp"
#include "bgcrodr/dense/BlasBuffer.hpp"
#include "bgcrodr/support/MemoryLimit.hpp"

namespace bgcrodr::detail {
namespace {

// Reading them takes as long as a small solve, and some programs make a solver for each.
const std::vector<SharedLimit>& limitsAtStart() {
  static const auto& kLimits = *new std::vector<SharedLimit>(sharedLimits());
  return kLimits;
}

// Where the address space is limited, the BLAS takes its share before we do.
double memoryBesideBlas(const Communicator& comm) {
  if (hasOwnMemoryLimit()) reserveBlasBuffer();
  return freeMemory(comm, limitsAtStart());
}

}  // namespace

template <class Scalar>
Storage<Scalar>::Storage(const Vectors<Scalar>& like, const Rows& rows, int width)
    : rows_(rows),
      memory_(memoryBesideBlas(rows.comm())),
      staging_(like, width, rows.layout),
      best_(like.clone(width)),
      broadcastRanks_(rows.layout ? BroadcastRanks(rows.comm())
                                  : BroadcastRanks(voteThrough(*best_, like))) {}

template <class Scalar>
void Storage<Scalar>::allocate(const Shape& shape, const Capacity& capacity) {
  earlier_.reset();
  recycler_.reset();
  workspace_.reset();
  columns_.reset();
  columns_ = makeColumns(shape, capacity, shape.columns(), shape.u().count + shape.width,
                         shape.sketchRows);
  if (const int history = capacity.history(); history > 0) {
    const int count = EarlierSolutions<Scalar>::columnsFor(history, shape.width);
    earlier_.emplace(makeColumns(shape, capacity, count, shape.width, 0), staging_, history,
                     shape.width);
  }
  recycler_.emplace(workspace_.emplace(shape, *columns_, staging_));
}

template <class Scalar>
std::unique_ptr<Columns<Scalar>> Storage<Scalar>::makeColumns(const Shape& shape,
                                                              const Capacity& capacity, int count,
                                                              int widest, int sketchRows) {
  if (shape.basisType == BasisType::Generic) return makeGenericColumns(count, widest, staging_);
  std::unique_ptr<Columns<Scalar>> tuned;
  const std::string error = rows_.comm().firstError(
      [&] { tuned = makeTunedColumns<Scalar>(*rows_.layout, count, sketchRows, staging_); });
  if (error.empty()) return tuned;
  throw std::length_error("Block GCRODR: " + error + "; the workspace needs " +
                          describeBytes(rows_.comm().max(capacity.bytes(shape))) + " per rank");
}

template <class Scalar>
bool Storage<Scalar>::reshape(const Shape& shape, const Capacity& capacity) {
  if (earlier_ && earlier_->capacity() < capacity.history()) earlier_->grow(capacity.history());
  if (!hasWorkspace() || (earlier_ ? earlier_->capacity() : 0) != capacity.history()) return false;
  const Shape& now = workspace_->shape;
  if (now.flexible != shape.flexible ||
      (now.basisType == BasisType::Generic) != (shape.basisType == BasisType::Generic) ||
      (now.sketchRows == 0 && shape.sketchRows > 0) || recycler_->space().size() > shape.u().count)
    return false;
  recycler_->useSketch(true);
  if (shape.key() == now.key()) return true;
  dropCycle();
  return recycler_->reshape(shape);
}

template <class Scalar>
void Storage<Scalar>::cloneAnew(const Vectors<Scalar>& like) {
  staging_.cloneAnew(like);
  best_ = like.clone(staging_.width());
  copies_ = {};
  if (!hasWorkspace() || workspace_->shape.basisType != BasisType::Generic) return;
  dropCycle();
  recycler_->reshape(Shape(workspace_->shape));
  if (earlier_) earlier_->reallocate();
}

template <class Scalar>
void Storage<Scalar>::chooseThreads(const Options& options) {
  const int wanted = options.threads.value_or(rows_.layout ? rows_.layout->threads() : 1);
  if (rows_.comm().all(wanted == wantedThreads_)) return;
  wantedThreads_ = wanted;
  threads_ = availableThreads(rows_.comm(), wanted);
}

template <class Scalar>
std::shared_ptr<Vectors<Scalar>> Storage<Scalar>::exportSpace() {
  if (!hasWorkspace()) return nullptr;
  const Range u = recycler_->space().vectors();
  return collect(staging_, u.count, staging_.width(), [&](Range block) {
    columns_->store(u.part(block.first, block.count));
    staging_.multiplyBy(&Weights<Scalar>::entering, block.count);
  });
}

template <class Scalar>
RecycledState<Scalar> Storage<Scalar>::exportAll() {
  if (!earlier_ || staging_.norm().isPreconditioned) return {exportSpace(), nullptr, {}};
  return {exportSpace(),
          collect(staging_, 2 * earlier_->size(), 1,
                  [&](Range one) { earlier_->storeVector(one.first); }),
          earlier_->snapshots()};
}

template <class Scalar>
void Storage<Scalar>::import(const RecycledState<Scalar>& state, const Capacity& capacity) {
  recycler_->reset();
  if (state.space) {
    recycler_->space().beginImport();
    recycler_->useSingle(false);  // The vectors may have any scale.
    deal(*state.space, staging_, staging_.width(), [&](Range block) {
      staging_.divideBy(&Weights<Scalar>::entering, block.count);
      recycler_->space().importBlock(block.count);
    });
  }
  if (earlier_) importEarlier(state, capacity);
}

// Moving the preconditioner to the other side gives the operator other invariant subspaces.
template <class Scalar>
void Storage<Scalar>::changeNorm(Norm<Scalar> norm, const Capacity& capacity) {
  if (norm.isPreconditioned != staging_.norm().isPreconditioned) recycler_->drop();
  const bool wasSingle = columns_->isSingle();
  const RecycledState<Scalar> state = exportAll();
  staging_.setNorm(std::move(norm));
  workspace_->op.forgetNorm();
  const auto dropAll = [&] { import({}, capacity); };
  try {
    import(state, capacity);
  } catch (const NonFiniteValue&) {
    dropAll();
  } catch (const RanksDiffer&) {
    dropAll();
  } catch (...) {
    dropAll();
    throw;
  }
  recycler_->useSingle(wasSingle);
}

template <class Scalar>
void Storage<Scalar>::forgetScales() {
  staging_.setNorm({});
  survey_.emplace(staging_);
  copies_.forgetOrigin();
}

// A history with more directions than this one can hold is compressed in vectors of its own.
template <class Scalar>
void Storage<Scalar>::importEarlier(const RecycledState<Scalar>& state, const Capacity& capacity) {
  earlier_->clear();
  if (!state.earlier) return;
  const int size = state.snapshots.size();
  std::optional<EarlierSolutions<Scalar>> wide;
  if (size > earlier_->capacity() + staging_.width()) {
    wide.emplace(makeColumns(workspace_->shape, capacity,
                             EarlierSolutions<Scalar>::columnsFor(size, 1), 1, 0),
                 staging_, size, 1);
  }
  EarlierSolutions<Scalar>& first = wide ? *wide : *earlier_;
  first.beginImport(state.snapshots);
  deal(*state.earlier, staging_, 1, [&](Range one) { first.loadVector(one.first); });
  first.endImport();
  if (!wide) return;
  wide->keep(earlier_->capacity());
  earlier_->beginImport(wide->snapshots());
  for (int j = 0; j < 2 * wide->size(); ++j) {
    wide->storeVector(j);
    earlier_->loadVector(j);
  }
}

#define BGCRODR_INSTANTIATE(S) template class Storage<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
