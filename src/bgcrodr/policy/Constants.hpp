// The numbers that the rules use, each with its evidence. Sequences are named as in
// docs/performance.md, where the figures for turning each rule off stand too.
#pragma once

namespace bgcrodr::detail {

// The cost model, in the time that our kernels take for one matrix entry and one column.
// `bgcrodr-perf kernels` and `bench basis` measure the first five.
inline constexpr double kFurtherLane = 0.17;   // Eight columns cost 2.2 times one.
inline constexpr double kOwnApply = 1.5;       // A library's kernels, per column.
inline constexpr double kByte = 0.0694;        // Of a long vector.
inline constexpr double kColumnsPerPass = 10;  // Beyond this width, arithmetic bounds a pass.
inline constexpr double kEigenproblem = 4.44;  // Times the cube of its order.
inline constexpr double kUnknownMatrix = 27;   // Entries per row, as of a stencil in 3D.
inline constexpr double kUnknownPreconditioner = 1000;  // Taken to dominate.
/// An operator that costs so many times the rest of a step dominates: applies are all that counts.
inline constexpr double kDominant = 20;
/// From this share on, cheaper steps in float do not repay the few percent of further applies.
inline constexpr double kCostly = 4;
/// A copy and its proof, in applies of the original. `bench multigrid` measures it.
inline constexpr double kCopyAndProof = 2.5;

// Sizes.
/// The cycle of stock GMRES. We take no more memory, and show no less patience.
inline constexpr int kStockSteps = 300;
/// In fewer steps no small eigenvalue is in the way: survey and samples lose by recycling.
inline constexpr double kShortSolve = 16;
/// Restarts multiply the steps by about 1 + this / (the logarithm of a cycle's gain).
inline constexpr double kRestartLoss = 2;
/// Larger sizes are judged after so many cycles. The first one only fills the larger space.
inline constexpr int kTrialCycles = 3;
/// Beyond so many recycled vectors, a restart's eigenproblem takes longer than its cycle.
inline constexpr int kMostRecycled = 300;
/// Rows of the sketch per basis vector, and at least. They keep norms within a few percent.
inline constexpr int kSketchRowsPerVector = 8;
inline constexpr int kLeastSketchRows = 512;
/// Automatic names that are kept. A run that refines its mesh must not keep a workspace for each
/// size.
inline constexpr unsigned kAutomaticSequences = 8;

// Progress.
/// A residual that has fallen by this factor has clearly gained.
inline constexpr double kClearGain = 0.5;
/// One that has not fallen by this factor, or work that has not, is within the usual scatter.
inline constexpr double kScatter = 0.9;
/// The relative gain of a cycle that repeats the last one, as on a cyclic shift.
inline constexpr double kStandstill = 1e-7;
/// Failures in a row after which a solve is given up. Fewer lose badly scaled systems.
inline constexpr int kStrikes = 4;

// The recycle space.
/// The operator has to shrink a space by this much for it to be worth keeping when it is
/// misaligned. On cavity, dropping the others saves applies.
inline constexpr double kShrunk = 0.04;
/// Cosines between A u and what A U = C D predicts. Below the first, a space can double the steps,
/// as that of a transposed convection does. Below the second it needs updates: topology gains a
/// quarter.
inline constexpr double kMisaligned = 0.5;
inline constexpr double kWellAligned = 0.85;
/// A vector that must be rebuilt is handed on per so many applies of the solve; see pressure.
inline constexpr int kAppliesPerVector = 5;
/// A space is mature after so many groups. One Krylov space finds a single vector of a multiple
/// eigenvalue, and on a Laplacian a space that then skips updates saves no steps.
inline constexpr double kMatureAge = 2;
/// A mature space is updated in one of so many cycles; see shifts.
inline constexpr int kUpdatePeriod = 4;

// The guess.
/// Directions per column. Smooth time stepping gains digits up to 24, a changing matrix up to 6.
inline constexpr int kDirections = 24;
inline constexpr int kFewDirections = 6;
/// The longest rest of an aid that does not pay, in solves. It then wastes a few percent.
inline constexpr double kLongestRest = 31;

// Precision.
/// Shorter vectors stay in cache, where their precision makes little difference.
inline constexpr int kLongVectors = 3000;
/// After so many cycles a solve is long, and the cycle that refinement cuts short no longer
/// matters.
inline constexpr int kLongSolveCycles = 2;
/// A basis in float gains so many digits without a refinement.
inline constexpr double kDigitsOfFloat = 5.5;
/// A hierarchy in float may add this share of a smooth vector to the residual that it leaves. A
/// V-cycle leaves several times as much.
inline constexpr double kRoundedTolerance = 0.02;

// Trust in the estimates.
/// A recomputed residual this far above its estimate has a residual gap.
inline constexpr double kResidualGap = 2;
/// A true norm this far above its sketch shows that the sketch has failed.
inline constexpr double kMostDistortion = 1.6;
/// Rounding errors gather to this multiple of one over many steps.
inline constexpr double kRoundings = 100;

}  // namespace bgcrodr::detail
