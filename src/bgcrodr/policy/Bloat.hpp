// Multigrid that solves a singular coarse matrix directly adds much of the null space to every
// solution, in proportion to the residual's rounding errors. A guess must not feed that back.
#pragma once

namespace bgcrodr::detail {

/// After a guess that left little of the residual, the cycles should have little to add.
inline bool isBloated(double residualLeft, double guessLength, double addedLength) {
  constexpr double kLittle = 0.03;
  return residualLeft < kLittle && addedLength > guessLength;
}

}  // namespace bgcrodr::detail
