#pragma once

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

#include "bgcrodr/basis/GenericColumns.hpp"
#include "bgcrodr/basis/TunedColumns.hpp"
#include "bgcrodr/config/Room.hpp"
#include "bgcrodr/dense/Agreement.hpp"
#include "bgcrodr/manager/Followers.hpp"
#include "bgcrodr/manager/Rows.hpp"
#include "bgcrodr/manager/ScaleCheck.hpp"
#include "bgcrodr/manager/Vote.hpp"
#include "bgcrodr/manager/WorkingCopies.hpp"
#include "bgcrodr/recycle/EarlierSolutions.hpp"
#include "bgcrodr/recycle/Recycler.hpp"
#include "bgcrodr/support/MemoryLimit.hpp"
#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail {

/// The vectors that a sequence hands on, outside any pool. Either may be null.
template <class Scalar, class MV>
struct Heritage {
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
        port(like, width, rows.layout),
        best(V::clone(like, width)),
        followers(rows.layout ? Followers(rows.comm()) : Followers(voteThrough<Scalar>(like))) {}

  /// A new pool, without any vector of the old one.
  void allocate(const Shape& shape, const Timers& timers) {
    earlier.reset();
    recycler.reset();
    pool.reset();
    columns.reset();
    columns = makeColumns(shape, shape.columns(), shape.u().count + shape.width, shape.sketchRows);
    if (const int history = room->history(); history > 0) {
      const int count = EarlierSolutions<Core>::columnsFor(history, shape.width);
      earlier.emplace(makeColumns(shape, count, shape.width, 0), port, history, shape.width);
    }
    recycler.emplace(pool.emplace(shape, *columns, port, timers));
  }

  /// Replaces the vectors of the user's type by clones of `like`, without communicating on the old.
  void cloneAnew(const MV& like) {
    port.cloneAnew(like);
    best = V::clone(like, port.width());
    copies = {};
    if (!pool || pool->shape.basisType != BasisType::Generic) return;
    pool->basis.truncate(std::min(pool->basis.size(), recycler->space().size()));
    recycler->reshape(Shape(pool->shape));
    if (earlier) earlier->reallocate();
  }

  /// Whether the pool can change to this shape where it stands.
  bool canBecome(const Shape& shape) const {
    if (!pool || (earlier ? earlier->room() : 0) != room->history()) return false;
    const Shape& now = pool->shape;
    return now.flexible == shape.flexible &&
           (now.basisType == BasisType::Generic) == (shape.basisType == BasisType::Generic) &&
           (now.sketchRows > 0 || shape.sketchRows == 0) &&
           recycler->space().size() <= shape.u().count;
  }

  void beginSolve(const Settings& settings) {
    pool->op.beginSolve();
    if (auto* generic = dynamic_cast<Generic*>(columns.get())) generic->configure(settings);
    if (pool->shape.sketchRows > 0 && !columns->isSketched()) recycler->space().invalidate();
    columns->useSketch(true);
  }

  /// The small algebra and the kernels need this while they run.
  struct Scope {
    Agreement agreement;
    Threads threads;
    OwnModes modes;
  };
  [[nodiscard]] Scope enter() const {
    return {Agreement(followers.comm()), Threads(threads), OwnModes()};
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
    if (!pool) return Teuchos::null;
    const Range u = recycler->space().vectors();
    return collect(u.count, port.width(),
                   [&](Range block) { columns->store(u.part(block.first, block.count)); });
  }

  Heritage<Scalar, MV> exportAll() {
    if (!earlier) return {exportSpace(), Teuchos::null, {}};
    return {exportSpace(),
            collect(2 * earlier->size(), 1, [&](Range one) { earlier->storeVector(one.first); }),
            earlier->snapshots()};
  }

  void import(const Heritage<Scalar, MV>& heritage) {
    recycler->reset();
    if (!heritage.space.is_null()) {
      recycler->space().beginImport();
      changePrecision(*columns, *recycler, false);  // The vectors may have any scale.
      deal(*heritage.space, port.width(),
           [&](Range block) { recycler->space().importBlock(block.count); });
    }
    if (earlier) importEarlier(heritage);
  }

  const Rows rows;
  const double memory;  ///< This rank's limit.
  BelosPort<Scalar, MV, OP> port;
  Teuchos::RCP<MV> best;
  WorkingCopies<Scalar, MV, OP> copies;
  ScaleCheck scaleCheck;
  const Followers followers;
  int threads = 1;
  std::optional<Room> room;
  std::unique_ptr<Columns<Core>> columns;
  std::optional<Pool<Core>> pool;
  std::optional<Recycler<Core>> recycler;
  std::optional<EarlierSolutions<Core>> earlier;

 private:
  std::unique_ptr<Columns<Core>> makeColumns(const Shape& shape, int count, int widest,
                                             int sketchRows) {
    if (shape.basisType == BasisType::Generic)
      return std::make_unique<Generic>(count, widest, port);
    std::unique_ptr<Columns<Core>> tuned;
    const std::string error = rows.comm().firstError(
        [&] { tuned = makeTunedColumns<Core>(*rows.layout, count, sketchRows, port); });
    if (error.empty()) return tuned;
    throw std::length_error("Block GCRODR: " + error + "; the workspace needs " +
                            describeBytes(rows.comm().max(room->bytes(shape))) + " per rank");
  }

  // A history with more directions than there is room for is compressed in a pool of its own.
  void importEarlier(const Heritage<Scalar, MV>& heritage) {
    earlier->clear();
    if (heritage.earlier.is_null()) return;
    const int size = heritage.snapshots.size();
    std::optional<EarlierSolutions<Core>> wide;
    if (size > earlier->room() + port.width()) {
      wide.emplace(makeColumns(pool->shape, EarlierSolutions<Core>::columnsFor(size, 1), 1, 0),
                   port, size, 1);
    }
    EarlierSolutions<Core>& first = wide ? *wide : *earlier;
    first.beginImport(heritage.snapshots);
    deal(*heritage.earlier, 1, [&](Range one) { first.loadVector(one.first); });
    if (!wide) return;
    wide->keep(earlier->room());
    earlier->beginImport(wide->snapshots());
    for (int j = 0; j < 2 * wide->size(); ++j) {
      wide->storeVector(j);
      earlier->loadVector(j);
    }
  }

  // `store` puts each block in the port.
  template <class Store>
  Teuchos::RCP<MV> collect(int count, int width, Store store) {
    if (count == 0) return Teuchos::null;
    const Teuchos::RCP<MV> copy = V::clone(port.front(), count);
    for (int first = 0; first < count; first += width) {
      const Range block{first, std::min(width, count - first)};
      store(block);
      V::copy(port.front(), {0, block.count}, *copy, first);
    }
    return copy;
  }

  // `load` finds each block in the port.
  template <class Load>
  void deal(const MV& vectors, int width, Load load) {
    const int count = V::MVT::GetNumberVecs(vectors);
    for (int first = 0; first < count; first += width) {
      const Range block{first, std::min(width, count - first)};
      V::copy(vectors, block, port.front(), 0);
      load(block);
    }
  }

  int wantedThreads_ = 1;
};

}  // namespace bgcrodr::detail
