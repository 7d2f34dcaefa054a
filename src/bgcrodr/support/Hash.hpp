// Random numbers that depend only on a key, and so not on the rank count or the back end.
#pragma once

#include <cstdint>
#include <string_view>

namespace bgcrodr::detail {

/// The SplitMix64 generator of Steele, Lea and Flood, at position `index` of stream `seed`.
inline std::uint64_t hash(std::uint64_t seed, std::uint64_t index) {
  const auto mix = [](std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31U);
  };
  return mix(mix(seed) + (index + 1) * 0x9e3779b97f4a7c15ULL);
}

inline std::uint64_t hashOf(std::string_view text) {
  std::uint64_t value = 0;
  for (const char letter : text) value = hash(value, static_cast<unsigned char>(letter));
  return value;
}

/// Uniform in [0, 1).
inline double uniform(std::uint64_t seed, std::uint64_t index) {
  return static_cast<double>(hash(seed, index) >> 11U) * 0x1p-53;
}

}  // namespace bgcrodr::detail
