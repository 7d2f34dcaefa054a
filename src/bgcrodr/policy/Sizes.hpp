// How long the cycles are, how many vectors are recycled, and whether the basis is sketched.
#pragma once

#include <cstdint>

#include "bgcrodr/config/Options.hpp"

namespace bgcrodr::detail {

struct Sizes {
  int steps = 0;     ///< m
  int recycled = 0;  ///< k
};

/// For a block of this width. `bgcrodr-perf bench defaults` holds them against a grid of settings.
Sizes startingSizes(int width);

/// The size of a sketch that preserves the norms in a space of so many vectors.
int sketchRowsFor(int vectors);

/// A sketch pays once a rank has several rows per row of it.
BasisType automaticBasis(bool hasHostAccess, std::int64_t rowsPerRank, int sketchRows);

}  // namespace bgcrodr::detail
