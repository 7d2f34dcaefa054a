#pragma once

#include <memory>

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/support/Communicator.hpp"
#include "io/Matrices.hpp"

namespace bgcrodr::perf {

/// Single columns compete with blocks here, so each gets its best layout.
inline constexpr detail::Plan kEvenHandedPlan{detail::kernels::kMaxLanes, true};

/// Our copy of MueLu's default hierarchy for a real matrix, in double. Collective. Throws if MueLu
/// keeps all of it.
std::shared_ptr<const detail::BlockOperator<double>> copiedVCycle(const io::SparseMatrix& a,
                                                                  const detail::Communicator& comm);

}  // namespace bgcrodr::perf
