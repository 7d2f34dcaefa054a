#pragma once

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace bgcrodr::detail {

/// If `on`, subnormal numbers count as zero while this lives. Many x86 processors take a hundred
/// times longer on them, and the tails of a localized vector are full of them in float.
class FlushSubnormals {
 public:
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

#if defined(__SSE2__)
  explicit FlushSubnormals(bool on) {
    if (on) _mm_setcsr(saved_ | kInputsAndResults);
  }
  ~FlushSubnormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned kInputsAndResults = 0x8040;
  unsigned saved_ = _mm_getcsr();
#else
  explicit FlushSubnormals(bool /*on*/) {}
  ~FlushSubnormals() = default;
#endif
};

}  // namespace bgcrodr::detail
