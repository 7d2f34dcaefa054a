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

  const Shape shape;
  Columns<Scalar>& columns;
  Operator<Scalar> op;
  Basis<Scalar> basis;
};

}  // namespace bgcrodr::detail
