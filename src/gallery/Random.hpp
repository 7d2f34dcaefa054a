#pragma once

#include <cstdint>

namespace bgcrodr::gallery {

/// O'Neill's PCG64, started where NumPy's default_rng(1) starts, so that a generated problem can be
/// checked against a script.
class Random {
 public:
  double uniform(double low = 0, double high = 1) {
    state_ = state_ * wide(0x2360ed051fc65da4ULL, 0x4385df649fccf645ULL) +
             wide(0x922af2da2645f895ULL, 0xa19857b95740937bULL);
    const auto folded =
        static_cast<std::uint64_t>(state_ >> 64U) ^ static_cast<std::uint64_t>(state_);
    const auto turn = static_cast<unsigned>(state_ >> 122U);
    const std::uint64_t word = folded >> turn | folded << (-turn & 63U);
    return low + (high - low) * (static_cast<double>(word >> 11U) * 0x1p-53);
  }

 private:
  using Wide = __uint128_t;
  static constexpr Wide wide(std::uint64_t high, std::uint64_t low) {
    return Wide{high} << 64U | low;
  }

  Wide state_ = wide(0x9c5b484bfedb756cULL, 0x2a6e7d6f320fbc7eULL);
};

}  // namespace bgcrodr::gallery
