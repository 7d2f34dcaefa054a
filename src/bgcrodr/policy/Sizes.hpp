// Rules without memory: the sizes of cycles and of the sketch, and the kind of basis.
#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/policy/Events.hpp"

namespace bgcrodr::detail {

/// The cycle of stock GMRES. We take no more memory, and show no less patience.
inline constexpr int kStockSteps = 300;
/// Automatic names that are kept. A run that refines its mesh must not keep a workspace for each
/// size.
inline constexpr unsigned kAutomaticSequences = 8;

/// For a block of this width. `bgcrodr-perf bench defaults` holds them against a grid of settings.
Sizes startingSizes(int width);

/// How much of its capacity the space fills if the operator is cheap. Every step reads it, which
/// the columns of a block share.
double shareKept(int width);

/// Whether cycles of twice the size would save more applies than their longer steps cost.
bool longerCyclesPay(const FullCycle& cycle);

/// The sizes to grow to, the best first. With `isBudgeted` the user's memory budget takes the place
/// of stock GMRES's memory.
std::vector<Sizes> largerSizes(const FullCycle& cycle, int width, bool isBudgeted);

/// The size of a sketch that preserves the norms in a space of so many vectors. Half of it is
/// enough for a cycle to go on.
int sketchRowsFor(int vectors);
bool sketchHolds(int sketchRows, int vectors);

/// A sketch saves a pass over the basis and costs a few steps. That pays once a rank has several
/// rows per row of it, unless the operator dominates.
BasisType automaticBasis(bool hasHostAccess, std::int64_t rowsPerRank, int sketchRows,
                         double operatorShare);

/// Which of the automatic sequences a system joins, given how far its matrix is from the last of
/// each; their count for a new one. Entries that differ by a fifth make another system. Matrices
/// that are all unrelated must not take a workspace each, so one kind gets half of them at most.
std::size_t sequenceFor(const std::vector<double>& distances);

}  // namespace bgcrodr::detail
