// What a solve decides before its first step.
#pragma once

#include <array>

#include "bgcrodr/policy/Controller.hpp"
#include "bgcrodr/solver/Storage.hpp"

namespace bgcrodr::detail {

/// The solve in hand, as far as it is known without a look at the operators.
struct Task {
  const Options& options;
  ProblemSize size;
  int width;
  Sizes wanted;
  bool isWhole;  ///< Else the user runs the cycles.
};

/// What follows from the operators. It holds for the whole solve.
struct SetUp {
  CostModel costs;
  bool isFlexible = false;  ///< The preconditioned vectors are kept.
  /// They may be from the probe of the recycle space on, since the preconditioner may be new.
  bool mayTurnFlexible = false;
};

/// Which copies the operators may have, in which precision. `memory` is what is free on this rank.
/// Collective.
std::array<CopyRequest, kRoles.size()> copyRequests(const Task& task, const Controller& controller,
                                                    double memory);

/// Once the storage's staging has been bound to the operators. Collective.
template <class Scalar>
SetUp decideSetUp(const Task& task, Controller& controller, Storage<Scalar>& storage);

}  // namespace bgcrodr::detail
