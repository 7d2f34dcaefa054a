// A binary PETSc file does not name its scalar, and a double is as long as a complex float.
#pragma once

#include <algorithm>
#include <cstdint>
#include <set>

namespace bgcrodr::io {

/// Tells the two apart by their second halves. In a double these are the last digits, which are 0
/// or random. In a complex float they are an imaginary part, whose size is near the real part's.
class DoubleOrComplexFloat {
 public:
  enum class Verdict { Double, ProbablyDouble, Undecided, ComplexFloat };

  void add(std::uint64_t word) {
    const auto first = static_cast<std::uint32_t>(word >> 32U);
    const auto second = static_cast<std::uint32_t>(word);
    hasOne_ = hasOne_ || word << 1U == 0x7FE0000000000000U;
    if (first << 1U != 0) {
      const int exponent = static_cast<int>(first >> 20U & 0x7FFU) - 1023;
      least_ = std::min(least_, exponent);
      most_ = std::max(most_, exponent);
    }
    if (second << 1U == 0 || !halves_.insert(second).second) return;
    const int gap = floatExponent(second) - floatExponent(first);
    imaginary_ += first << 1U == 0 || (gap >= -24 && gap <= 12) ? 1 : 0;
  }
  bool hasSeenEnough() const { return halves_.size() >= 4 * kFewestHalves; }

  // Random digits pass for an imaginary part one time in seven. With few distinct values, floats
  // still show as doubles of wild sizes: a factor of 2 becomes 2^8, and 1 becomes 2^-7.
  Verdict verdict() const {
    if (halves_.size() >= kFewestHalves)
      return 4 * imaginary_ >= 3 * halves_.size() ? Verdict::ComplexFloat : Verdict::Double;
    if (imaginary_ < halves_.size() || most_ - least_ < 8 || hasOne_) return Verdict::Double;
    if (imaginary_ > 0) return Verdict::Undecided;
    return least_ <= -7 ? Verdict::ProbablyDouble : Verdict::Double;
  }

 private:
  static constexpr std::size_t kFewestHalves = 16;
  static int floatExponent(std::uint32_t bits) { return static_cast<int>(bits >> 23U & 0xFFU); }

  std::set<std::uint32_t> halves_;  ///< The distinct second halves, other than 0.
  std::size_t imaginary_ = 0;       ///< How many of them look like imaginary parts.
  int least_ = 2048;                ///< Exponents as doubles.
  int most_ = -2048;
  bool hasOne_ = false;  ///< As a double. The same bits are the far rarer float 1.875.
};

}  // namespace bgcrodr::io
