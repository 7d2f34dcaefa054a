#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace bgcrodr {

/// Thrown on all ranks by an ILU(0) that cannot go on. Its factors then give NaN.
struct ZeroPivot : std::runtime_error {
  ZeroPivot(const std::string& message, std::int64_t row) : std::runtime_error(message), row(row) {}
  std::int64_t row;  ///< The global index.
};

}  // namespace bgcrodr
