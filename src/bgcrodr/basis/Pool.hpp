#pragma once

#include "bgcrodr/basis/Basis.hpp"
#include "bgcrodr/basis/Operator.hpp"

namespace bgcrodr::detail {

/// The long vectors of a workspace, with the operator that acts on them and the basis among them.
template <class Scalar>
struct Pool {
  Pool(const Shape& shape, Columns<Scalar>& columns, Port<Scalar>& port, const Timers& timers)
      : shape(shape),
        columns(columns),
        op(this->shape, columns, port, timers),
        basis(columns, shape.basis()) {}
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;
  ~Pool() = default;

  /// For search vectors, whose mirrors must follow them.
  void combineMirrored(Combination<Scalar> combination) {
    columns.combine(mirrored(shape, std::move(combination)));
  }

  /// Keeps the basis, the update, and so many vectors of U and of earlier solutions. Returns false,
  /// and changes nothing, if memory is short.
  bool reshape(const Shape& next, int recycled, int snapshots) {
    std::vector<Move> moves = {{shape.u().head(recycled), next.u().first},
                               {shape.update(), next.update().first},
                               {shape.solutions().head(snapshots), next.solutions().first},
                               {basis.all(), next.basis().first}};
    for (std::size_t i = 0, count = moves.size(); shape.flexible && i < count; ++i) {
      moves.push_back({shape.mirror(moves[i].from), next.mirror({moves[i].to, 0}).first});
    }
    if (!columns.resize(next.columns(), next.sketchRows, moves)) return false;
    shape = next;
    basis.relocate(next.basis());
    return true;
  }

  Shape shape;
  Columns<Scalar>& columns;
  Operator<Scalar> op;
  Basis<Scalar> basis;
};

}  // namespace bgcrodr::detail
