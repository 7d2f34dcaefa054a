#pragma once

#include <memory>
#include <stdexcept>
#include <string>

#include "bgcrodr/basis/GenericColumns.hpp"
#include "bgcrodr/basis/TunedColumns.hpp"
#include "bgcrodr/dense/Agreement.hpp"
#include "bgcrodr/manager/Followers.hpp"
#include "bgcrodr/manager/Rows.hpp"
#include "bgcrodr/manager/ScaleCheck.hpp"
#include "bgcrodr/manager/WorkingCopies.hpp"
#include "bgcrodr/recycle/Recycler.hpp"
#include "bgcrodr/support/Memory.hpp"

namespace bgcrodr::detail {

/// Every long vector of a solve, allocated once for one shape and one spread of rows.
template <class Scalar, class MV, class OP>
class Storage {
  using Core = Native<Scalar>;
  using V = Views<Scalar, MV>;
  using Generic = GenericColumns<Scalar, MV, OP>;

 public:
  Storage(const MV& like, const Rows& rows, const Shape& shape, double bytes, const Timers& timers)
      : rows(rows),
        bytes(bytes),
        port(like, shape.width, rows.layout),
        best(V::zeros(like, shape.width)),
        followers(findFollowers()),
        columns(allocate(shape)),
        pool(shape, *columns, port, timers),
        recycler(pool) {}

  void beginSolve(const Teuchos::RCP<Belos::LinearProblem<Scalar, MV, OP>>& problem,
                  const Settings& settings) {
    port.bind(problem);
    pool.op.beginSolve();
    if (auto* generic = dynamic_cast<Generic*>(columns.get())) generic->configure(settings);
    if (pool.shape.sketchRows > 0 && !columns->isSketched()) recycler.space().invalidate();
    columns->useSketch(true);
  }

  /// The small algebra needs this while it runs.
  [[nodiscard]] Agreement agree() const { return Agreement(followers.comm()); }

  /// A copy of U; null if it is empty.
  Teuchos::RCP<MV> exportSpace() {
    const Range u = recycler.space().vectors();
    if (u.count == 0) return Teuchos::null;
    const Teuchos::RCP<MV> copy = V::zeros(port.front(), u.count);
    forEachBlock(u.count, [&](Range block) {
      columns->store(u.part(block.first, block.count));
      V::copy(port.front(), {0, block.count}, *copy, block.first);
    });
    return copy;
  }

  void importSpace(const MV& vectors) {
    recycler.space().beginImport();
    changePrecision(*columns, recycler, false);  // The vectors may have any scale.
    forEachBlock(V::MVT::GetNumberVecs(vectors), [&](Range block) {
      V::copy(vectors, block, port.front(), 0);
      recycler.space().importBlock(block.count);
    });
  }

  const Rows rows;
  const double bytes;
  BelosPort<Scalar, MV, OP> port;
  const Teuchos::RCP<MV> best;
  WorkingCopies<Scalar, MV, OP> copies;
  ScaleCheck scaleCheck;
  const Followers followers;
  const std::unique_ptr<Columns<Core>> columns;
  Pool<Core> pool;
  Recycler<Core> recycler;

 private:
  Followers findFollowers() {
    if (rows.layout) return Followers(rows.comm());
    return Followers([&](bool holds) {
      const Teuchos::RCP<MV> ballot = V::write(port.front(), {0, 1});
      V::MVT::MvInit(*ballot, Scalar(holds ? 1 : 0));
      std::vector<Real<Scalar>> norm(1);
      V::MVT::MvNorm(*ballot, norm);
      return norm[0] > 0;
    });
  }

  std::unique_ptr<Columns<Core>> allocate(const Shape& shape) {
    if (shape.basisType == BasisType::Generic) return std::make_unique<Generic>(shape, port);
    std::unique_ptr<Columns<Core>> tuned;
    const std::string error = rows.comm().firstError([&] {
      tuned = makeTunedColumns<Core>(*rows.layout, shape.columns(), shape.sketchRows, port);
    });
    if (error.empty()) return tuned;
    throw std::length_error("Block GCRODR: " + error + "; the workspace needs " +
                            describeBytes(rows.comm().max(bytes)) + " per rank");
  }

  template <class Visit>
  void forEachBlock(int count, Visit visit) const {
    for (int first = 0; first < count; first += pool.shape.width) {
      visit(Range{first, std::min(pool.shape.width, count - first)});
    }
  }
};

}  // namespace bgcrodr::detail
