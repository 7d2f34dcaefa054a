// Plain loops over the rows of a block.
#pragma once

#include <cstring>
#include <vector>

#include "bgcrodr/kernels/Sparse.hpp"

namespace bgcrodr::detail {

/// Calls `body` with the real numbers of a row as a type.
template <class Body>
void withPitch(int pitch, Body body) {
  constexpr int kWidest = 2 * kernels::kMaxLanes;
  pitch == kWidest ? body(std::integral_constant<int, kWidest>()) : kernels::withLanes(pitch, body);
}

/// to(i) = from(rows[i])
template <class T>
void gatherRows(const std::vector<int>& rows, const T* from, T* to, int pitch) {
  withPitch(pitch, [&](auto width) {
    const T* source = from;  // Locals, which no store can change.
    T* next = to;
    for (const std::ptrdiff_t row : rows) {
      std::memcpy(next, source + row * width(), width() * sizeof(T));
      next += width();
    }
  });
}

/// to(rows[i]) = from(i)
template <class T>
void scatterRows(const std::vector<int>& rows, const T* from, T* to, int pitch) {
  withPitch(pitch, [&](auto width) {
    const T* next = from;
    T* target = to;
    for (const std::ptrdiff_t row : rows) {
      std::memcpy(target + row * width(), next, width() * sizeof(T));
      next += width();
    }
  });
}

/// to += factor from, for two arrays that do not overlap. The compiler vectorizes whole groups.
template <class T>
void addMultiple(T factor, const T* __restrict from, std::ptrdiff_t count, T* __restrict to) {
  constexpr std::ptrdiff_t kGroup = 8;
  std::ptrdiff_t e = 0;
  for (; e + kGroup <= count; e += kGroup) {
    for (std::ptrdiff_t k = 0; k < kGroup; ++k) to[e + k] += factor * from[e + k];
  }
  for (; e < count; ++e) to[e] += factor * from[e];
}

}  // namespace bgcrodr::detail
