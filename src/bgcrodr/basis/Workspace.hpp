#pragma once

#include "bgcrodr/basis/Basis.hpp"
#include "bgcrodr/basis/Operator.hpp"

namespace bgcrodr::detail {

/// The long vectors of a workspace, with the operator that acts on them and the basis among them.
template <class Scalar>
struct Workspace {
  Workspace(const Shape& shape, Columns<Scalar>& columns, Staging<Scalar>& staging)
      : shape(shape),
        columns(columns),
        staging(staging),
        op(this->shape, columns, staging),
        basis(columns, shape.basis()) {}
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace() = default;

  /// For search vectors. In a flexible solve their preconditioned vectors Z follow them.
  void combineWithZ(Combination<Scalar> combination) {
    columns.combine(withZ(shape, std::move(combination)));
  }

  /// Keeps the basis, the update, and so many vectors of U. Returns false, and changes nothing, if
  /// memory is short.
  bool reshape(const Shape& next, int recycled) {
    std::vector<Move> moves = {{shape.u().head(recycled), next.u().first},
                               {shape.update(), next.update().first},
                               {basis.all(), next.basis().first}};
    for (std::size_t i = 0, count = moves.size(); shape.flexible && i < count; ++i) {
      moves.push_back({shape.z(moves[i].from), next.z({moves[i].to, 0}).first});
    }
    if (!columns.resize(next.columns(), next.sketchRows, moves)) return false;
    shape = next;
    basis.relocate(next.basis());
    return true;
  }

  /// Between solves: gives up the basis but for so many vectors of C, and the pages of the rest.
  void discardCycle(int recycled) {
    basis.truncate(std::min(basis.size(), recycled));
    const Range rest = shape.basis().part(recycled, shape.basis().count - recycled);
    columns.discard(rest);
    if (shape.flexible) columns.discard(shape.z(rest));
  }

  Shape shape;
  Columns<Scalar>& columns;
  Staging<Scalar>& staging;
  Operator<Scalar> op;
  Basis<Scalar> basis;
};

}  // namespace bgcrodr::detail
