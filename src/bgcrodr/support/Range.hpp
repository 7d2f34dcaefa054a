#pragma once

namespace bgcrodr::detail {

/// Consecutive columns.
struct Range {
  int first = 0;
  int count = 0;

  int end() const { return first + count; }
  Range part(int offset, int length) const { return {first + offset, length}; }
  Range head(int length) const { return part(0, length); }
};

}  // namespace bgcrodr::detail
