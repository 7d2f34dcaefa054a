#pragma once

#include "bgcrodr/operators/OperatorCopy.hpp"

namespace bgcrodr::detail {

/// Whether a copy gives the original's result on a random vector. One that `isRounded` computes in
/// float. Collective.
template <class Scalar>
bool agrees(const Communicator& comm, const BlockOperator<Scalar>& copy, const Trial<Scalar>& trial,
            bool isRounded);

}  // namespace bgcrodr::detail
