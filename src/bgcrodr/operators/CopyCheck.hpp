#pragma once

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/operators/Description.hpp"

namespace bgcrodr::detail {

/// Whether a prepared copy gives the original's result on a random vector. One that `isRounded` is
/// a hierarchy that is stored in float. Collective.
template <class Scalar>
bool checkAgainstOriginal(const Communicator& comm, const BlockOperator<Scalar>& copy,
                          const Trial<Scalar>& trial, bool isRounded);

}  // namespace bgcrodr::detail
