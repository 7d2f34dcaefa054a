#include "bgcrodr/solver/SetUp.hpp"

namespace bgcrodr::detail {
namespace {

bool hasRoomToBeFlexible(const Task& task, double memory, const CostModel& costs) {
  return Capacity(task.options, task.size, memory, costs, true).exactly(task.wanted).has_value();
}

// X must be made of what such a copy gave, and cannot be preconditioned once more. A status test
// would do that with the user's own preconditioner, so then any copy that differs from it counts.
template <class Scalar>
bool needsPreconditionedVectors(const BlockKernels<Scalar>& right, const Options& options) {
  return right.op != nullptr &&
         (right.isRounded || right.varies || (right.isApproximate && options.isWatched));
}

// A status test that watches the solve expects to find the preconditioner in the problem.
template <class Scalar>
bool mayBeFlexible(const Task& task, const Staging<Scalar>& staging) {
  return staging.has(OperatorRole::RightPreconditioner) && task.isWhole &&
         !task.options.isWatched && !staging.system().isCustom();
}

template <class Scalar>
bool gainsByPreconditionedVectors(const Task& task, const CostModel& costs, Controller& controller,
                                  Storage<Scalar>& storage) {
  Staging<Scalar>& staging = storage.staging();
  if (!mayBeFlexible(task, staging)) return false;
  // What is left once a huge null vector is removed has lost digits, so even our copy varies.
  const bool removes = controller.attempts.removesNullVectors();
  if (task.options.followsThePaper() && !removes) return false;
  const bool isOwn = staging.runsOwnApply(OperatorRole::RightPreconditioner);
  OpaquePolicy& policy = controller.opaque;
  const auto pays = [&] {
    return removes || (isOwn && policy.keepsVectors(costs, task.width)) ||
           controller.space.keepsPreconditionedVectors();
  };
  if (isOwn && !pays() && policy.needsTest()) policy.noteTest(staging.preconditionerVaries());
  // Asking for the memory takes reductions, which a workspace that has the room can spare.
  const auto fits = [&] {
    return (storage.hasWorkspace() && storage.workspace().shape.flexible) ||
           hasRoomToBeFlexible(task, storage.memory() - staging.copiedBytes(), costs);
  };
  if (!pays() || !fits()) return false;
  if (isOwn) policy.noteKeptVectors();
  return true;
}

}  // namespace

// A right preconditioner in float makes the solve flexible, which doubles the workspace. Its size
// is taken for operators that cost nothing, which get the largest basis. On the left, rounding
// would show in the residual that is minimized.
std::array<CopyRequest, kRoles.size()> copyRequests(const Task& task, const Controller& controller,
                                                    double memory) {
  const Options& options = task.options;
  const PrecisionPolicy& precision = controller.precision;
  const bool isOneColumn = task.isWhole && task.size.rightHandSides == 1 && task.width == 1;
  const bool mayRound = precision.mayRoundCopy(options) && hasRoomToBeFlexible(task, memory, {});
  const bool mayRoundFactors = isOneColumn && !options.isWatched &&
                               precision.mayRoundFactors(options, controller.lastSteps());
  std::array<CopyRequest, kRoles.size()> requests;
  for (const OperatorRole role : kRoles) {
    const auto i = static_cast<int>(role);
    const bool computesInFloat = mayRound && role == OperatorRole::RightPreconditioner;
    const Plan plan{task.width, task.width == 1 || task.size.rightHandSides == 1,
                    mayRoundFactors && role != OperatorRole::Matrix,
                    computesInFloat ? CyclePrecision::Float : CyclePrecision::Full};
    requests[i] = {plan, controller.copies.whyNoCopy(options, i), memory,
                   CopyPolicy::mayWait(options, controller.systems(), isOneColumn)};
  }
  return requests;
}

template <class Scalar>
SetUp decideSetUp(const Task& task, Controller& controller, Storage<Scalar>& storage) {
  const Staging<Scalar>& staging = storage.staging();
  const CostModel costs =
      staging.costs(storage.rows()).assuming(controller.opaque.cost(task.options));
  const bool isFlexible = task.options.flexible ||
                          needsPreconditionedVectors(
                              staging.kernels(OperatorRole::RightPreconditioner), task.options) ||
                          gainsByPreconditionedVectors(task, costs, controller, storage);
  return {costs, isFlexible,
          !isFlexible && mayBeFlexible(task, staging) && !task.options.followsThePaper() &&
              !staging.isUnchanged(OperatorRole::RightPreconditioner)};
}

#define BGCRODR_INSTANTIATE(S) template SetUp decideSetUp(const Task&, Controller&, Storage<S>&);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
