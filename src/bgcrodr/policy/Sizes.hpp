// Rules without memory: the sizes of cycles, sketch and history, and the kind of basis.
#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/policy/Constants.hpp"
#include "bgcrodr/policy/Events.hpp"

namespace bgcrodr::detail {

/// For a block of this width. `bgcrodr-perf bench defaults` holds them against a grid of settings.
Sizes startingSizes(int width);

/// How much of its capacity the space fills if the operator is cheap. Every step reads it, which
/// the columns of a block share.
double shareKept(int width);

/// The sizes to grow to, the best first. With `isBudgeted` the user's memory budget takes the place
/// of stock GMRES's memory.
std::vector<Sizes> largerSizes(const FullCycle& cycle, int width, bool isBudgeted);

/// The size of a sketch that preserves the norms in a space of so many vectors. Half of it is
/// enough for a cycle to go on.
int sketchRowsFor(int vectors);
inline bool sketchHolds(int sketchRows, int vectors) {
  return 2 * sketchRows >= kSketchRowsPerVector * vectors;
}

/// A sketch saves a pass over the basis and costs a few steps. That pays once a rank has several
/// rows per row of it, unless the operator dominates.
BasisType automaticBasis(bool hasHostAccess, std::int64_t rowsPerRank, int sketchRows,
                         double operatorShare);

/// A user who sizes the cycles wants them whole, and rounding would spoil a frozen space or a null
/// vector. A refinement has another right-hand side to choose vectors by.
bool leavesPrecisionOpen(const Options& options);

/// The history of a block is shared, and passes over it should stay cheap beside a cycle.
int directionsFor(int perColumn, int columns);
/// A user who sets both m and k gets Algorithm 1 as it stands, unless the strategy asks for more.
int historyCapacity(const Options& options, int columns);

/// Which of the automatic sequences a system joins, given how far its matrix is from the last of
/// each; their count for a new one. Entries that differ by a fifth make another system. Matrices
/// that are all unrelated must not take a workspace each, so one kind gets half of them at most.
std::size_t sequenceFor(const std::vector<double>& distances);

/// The most that a copy of so many entries takes, with its second layout for one column.
inline double bytesOfCopy(double entries, int scalarBytes) {
  return 2.0 * (scalarBytes + sizeof(int)) * entries;
}
/// A copy leaves two thirds of the free memory, for another copy and for the workspace.
inline bool copyFits(double bytes, double memory) { return bytes <= memory / 3; }

}  // namespace bgcrodr::detail
