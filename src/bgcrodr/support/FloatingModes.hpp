// Our own arithmetic runs in floating-point modes that the user's program never sees.
#pragma once

#include <cfenv>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace bgcrodr::detail {

/// Turns traps off while it lives, and then puts back the program's modes and flags. Overflow in
/// float and in sums of squares is expected here: it is detected afterwards, and mended.
class OwnModes {
 public:
  OwnModes();
  OwnModes(const OwnModes&) = delete;
  OwnModes& operator=(const OwnModes&) = delete;
  ~OwnModes();

  /// For tests, in which a trap then shows the use of memory that was never written.
  static void keepTraps(bool on);

 private:
  std::fenv_t program_{};
  bool isOutermost_;
};

/// Within OwnModes, brings back the program's: for its operators, and for threads that start now
/// and would inherit ours.
class ProgramModes {
 public:
  ProgramModes();
  ProgramModes(const ProgramModes&) = delete;
  ProgramModes& operator=(const ProgramModes&) = delete;
  ~ProgramModes();

 private:
  std::fenv_t own_{};
  std::fenv_t* program_;
};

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
