#include "bgcrodr/policy/Sizes.hpp"

#include <algorithm>

namespace bgcrodr::detail {

Sizes startingSizes(int width) { return {6 + 32 / (width + 1), std::min(14 + 6 * width, 48)}; }

int sketchRowsFor(int vectors) {
  constexpr int kRowsPerVector = 8;
  constexpr int kLeastRows = 512;
  constexpr int kQuantum = 64;  // The kernels have no remainder loops.
  return (std::max(kLeastRows, kRowsPerVector * vectors) + kQuantum - 1) / kQuantum * kQuantum;
}

BasisType automaticBasis(bool hasHostAccess, std::int64_t rowsPerRank, int sketchRows) {
  constexpr int kRowsPerSketchRow = 6;
  if (!hasHostAccess) return BasisType::Generic;
  return rowsPerRank / kRowsPerSketchRow >= sketchRows ? BasisType::Sketched : BasisType::Fused;
}

}  // namespace bgcrodr::detail
