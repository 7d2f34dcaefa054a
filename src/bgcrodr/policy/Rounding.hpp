// How far rounding lets two computations of the same thing differ.
#pragma once

namespace bgcrodr::detail {

/// Over many steps, rounding errors gather to this multiple of one.
inline constexpr double kRoundings = 100;
/// A residual is at the level of rounding up to this multiple of its own error, as measured once.
inline constexpr double kAboveRounding = 4;
/// A recomputed residual this far above its estimate has a residual gap.
inline constexpr double kResidualGap = 2;

}  // namespace bgcrodr::detail
