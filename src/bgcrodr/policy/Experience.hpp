#pragma once

#include <cstdint>

namespace bgcrodr::detail {

/// What the solves since the last reset have shown, apart from the vectors themselves.
struct Experience {
  std::int64_t systems = 0;
  std::int64_t cycles = 0;
  std::int64_t peakApplies = 0;  ///< Of the costliest solve.
};

}  // namespace bgcrodr::detail
