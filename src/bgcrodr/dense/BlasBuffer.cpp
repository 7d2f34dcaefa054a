#include "bgcrodr/dense/BlasBuffer.hpp"

#include <new>

#include "bgcrodr/dense/Agreement.hpp"
#include "bgcrodr/dense/Algebra.hpp"
#include "bgcrodr/support/Memory.hpp"

namespace bgcrodr::detail {

void reserveBlasBuffer() {
  constexpr std::size_t kBufferBytes = std::size_t{129} << 20U;  // The most in the usual builds.
  // A small product may need no buffer, but a triangular solve takes it at any size.
  const auto takeBuffer = [] {
    { const PageBuffer room(kBufferBytes); }
    const Agreement alone;
    const auto identity = Matrix<double>::identity(2);
    return solveUpper<double>(Side::Left, identity.view(), identity).isFinite();
  };
  try {
    [[maybe_unused]] static const bool kHasBuffer = takeBuffer();
  } catch (const std::bad_alloc&) {
    return;  // The program's own calls may have made the buffer already.
  }
}

}  // namespace bgcrodr::detail
